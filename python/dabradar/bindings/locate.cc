// SPDX-License-Identifier: GPL-3.0-or-later
// The locator. targets/locator.py gives its masts their names, and its targets their
// places.
#include "locate/locator.h"
#include "sightings.h"

namespace gr::dabradar {

namespace {
//! A row is a mast's place, its height's error, its power, and its pattern.
std::unique_ptr<locate::locator> make_locator(const table& rows, int confirmed)
{
    require(rows.ndim() == 2 && rows.shape(1) == 41, "masts must be (any, 41)");
    std::vector<locate::listed_mast> masts;
    for (py::ssize_t m = 0; m < rows.shape(0); m++) {
        masts.push_back(
            { Eigen::Vector3d(rows.data(m)), rows.at(m, 3), rows.at(m, 4), {} });
        std::copy_n(rows.data(m, 5), 36, masts.back().pattern_db.begin());
    }
    return std::make_unique<locate::locator>(std::move(masts), confirmed);
}

using path_rows =
    std::vector<std::tuple<std::vector<int>, double, double, std::vector<double>>>;

std::vector<locate::heard_path> paths_from(const path_rows& rows,
                                           const locate::network& net)
{
    std::vector<locate::heard_path> paths;
    for (const auto& [masts, range_m, error_m, others_m] : rows) {
        for (const int m : masts)
            require(m >= 0 && m < net.size(), "a path must be one of the masts'");
        paths.push_back({ masts, range_m, error_m, others_m });
    }
    return paths;
}

locate::state state_in(const table& states, py::ssize_t row)
{
    require(states.ndim() == 2 && states.shape(1) == 6, "states must be (any, 6)");
    locate::state mean = locate::state::Zero();
    std::copy_n(states.data(row), 6, mean.data());
    return mean;
}

void update_locator(locate::locator& locator,
                    py::handle radar_map,
                    const py::iterable& detections,
                    const path_rows& path_list,
                    const std::vector<locate::witness_id>& names,
                    const table& states)
{
    const auto view = view_of(radar_map, number_in(radar_map, "min_doppler_hz"));
    const auto sightings = sightings_of(detections);
    const auto peaks = peaks_of(radar_map);
    const auto paths = paths_from(path_list, locator.masts());
    std::vector<locate::reported_aircraft> reported;
    for (size_t n = 0; n < names.size(); n++)
        reported.push_back({ names[n], state_in(states, n) });
    py::gil_scoped_release others_may_run;
    locator.update({ view, sightings, peaks }, paths, reported);
}

//! Rows of id, place and velocity, error, height's error, masts used, and faint.
py::list shown_rows(const locate::locator& locator)
{
    py::list rows;
    for (const auto& one : locator.shown())
        rows.append(
            py::make_tuple(one->id,
                           std::vector(one->mean.data(), one->mean.data() + 6),
                           one->error_m(),
                           one->height_error_m(),
                           one->count_masts([](auto& own) { return own.echo >= 0; }),
                           one->faint));
    return rows;
}

//! Rows of direct range, its error, origin, the shown targets' echoes, and proven.
py::list mast_rows(locate::locator& locator)
{
    const locate::network& net = locator.masts();
    const auto shown = locator.shown();
    py::list rows;
    for (int m = 0; m < net.size(); m++)
        rows.append(
            py::make_tuple(net.masts()[m].direct_m,
                           std::sqrt(net.masts()[m].covariance(0, 0)),
                           int(net.origin_of(m)),
                           std::count_if(shown.begin(),
                                         shown.end(),
                                         [&](auto& one) { return one->by[m].echo >= 0; }),
                           net.is_proven(m)));
    return rows;
}

//! [aircraft, mast, range or rate]
table predict_echoes(locate::locator& locator, const table& states)
{
    const auto& masts = locator.masts().masts();
    table all(std::vector<py::ssize_t>{ states.shape(0), py::ssize_t(masts.size()), 2 });
    for (py::ssize_t n = 0; n < states.shape(0); n++)
        for (size_t m = 0; m < masts.size(); m++)
            Eigen::Vector2d::Map(all.mutable_data(n, m)) =
                locate::prediction(state_in(states, n), masts[m]).value;
    return all;
}

//! Rows of range, rate and SNR, in order of rate, become rows of faint::peak.
py::array_t<float> weigh_peaks(faint::path_integrator& paths,
                               const table& rows,
                               double time_s,
                               double interval_s,
                               float width_m,
                               float width_mps,
                               float area)
{
    require(rows.ndim() == 2 && rows.shape(1) == 3, "peaks must be (any, 3)");
    const faint::map_scale scale{ time_s, interval_s, width_m, width_mps, area };
    std::vector<faint::peak> peaks;
    for (const double* at = rows.data(); at != rows.data() + rows.size(); at += 3)
        peaks.push_back({ float(at[0]),
                          float(at[1]),
                          float(at[2]),
                          faint::clutter(at[2], scale),
                          0 });
    paths.update(scale, peaks);
    return py::array_t<float>({ peaks.size(), sizeof(faint::peak) / sizeof(float) },
                              reinterpret_cast<const float*>(peaks.data()));
}
} // namespace

void bind_locate(py::module& m)
{
    py::class_<faint::path_integrator>(m, "PathIntegrator")
        .def(py::init())
        .def("update", &weigh_peaks);
    m.attr("MOVED_M") = locate::moved_m;
    py::class_<locate::locator>(m, "Locator")
        .def(py::init(&make_locator))
        .def("restart", &locate::locator::restart)
        .def("update", &update_locator)
        .def("recall",
             [](locate::locator& locator,
                std::map<int, double> remembered_m,
                const path_rows& paths) {
                 return locator.masts().recall(remembered_m,
                                               paths_from(paths, locator.masts()));
             })
        .def("confirmed", &locate::locator::confirmed)
        .def("ids",
             [](const locate::locator& locator) {
                 py::set ids;
                 for (const auto& one : locator.all())
                     ids.add(one->id);
                 return ids;
             })
        .def("shown", &shown_rows)
        .def("masts", &mast_rows)
        .def("echoes_of", &predict_echoes)
        .def("owners", [](const locate::locator& locator, const py::iterable& tracks) {
            std::vector<tracks::point> points;
            for (const auto& one : sightings_of(tracks))
                points.push_back(one.at);
            return locator.owners(points);
        });
}

} // namespace gr::dabradar
