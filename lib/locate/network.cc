// SPDX-License-Identifier: GPL-3.0-or-later
#include "locate/network.h"

#include "dsp/median.h"
#include "dsp/require.h"
#include "kernels/types.h"
#include <Eigen/Cholesky>
#include <cmath>
#include <utility>

namespace gr::dabradar::locate {

namespace {
constexpr double place_error_m =
    110;                           //!< most lists are within 20 m, and some are 300 m off
constexpr double drift_m2_s = 0.3; //!< a mast's timing wanders a little
constexpr double witness_memory_s = 40;
// As so many echoes.
constexpr double heard_support = 7, remembered_support = 4.5, doubtful_support = 3;
constexpr double proving_echoes = 2;
constexpr double remembered_error_m = 40;

bool is_clear(const heard_path& path)
{
    return path.masts.size() == 1 && path.other_ranges_m.empty();
}

//! By how much most of the clear paths have moved, and whether most agree.
std::pair<double, bool> common_shift_m(const std::vector<heard_path>& paths,
                                       const Eigen::ArrayXd& earlier_m)
{
    std::vector<double> shifts_m, most, alike;
    for (const heard_path& path : paths)
        if (is_clear(path) && std::isfinite(path.range_m - earlier_m[path.masts[0]]))
            shifts_m.push_back(path.range_m - earlier_m[path.masts[0]]);
    for (const double shift_m : shifts_m) {
        alike.clear();
        for (const double other_m : shifts_m)
            if (std::abs(other_m - shift_m) < moved_m / 2)
                alike.push_back(other_m);
        if (alike.size() > most.size())
            most = alike;
    }
    if (2 * most.size() <= shifts_m.size())
        return { 0, shifts_m.empty() };
    return { dsp::median(most), true };
}
} // namespace

network::network(std::vector<listed_mast> listed) : d_listed(std::move(listed))
{
    require(size() > 0 && size() < 1024, "there must be from 1 to 1023 masts");
    d_masts.resize(size());
    d_records.resize(size());
    d_covariance.setZero(4 * size(), 4 * size());
    d_witnessed = d_heard_support = Eigen::ArrayXd::Zero(size());
    d_heard_m.setConstant(size(), NAN);
    for (int m = 0; m < size(); m++)
        set_delay(m, 0, 0, origin::none);
}

bool network::is_proven(int m) const { return d_witnessed[m] >= proving_echoes; }

Eigen::ArrayXd network::lighting_db(const Eigen::Vector3d& place) const
{
    Eigen::ArrayXd levels_db(size());
    for (int m = 0; m < size(); m++) {
        const Eigen::Vector3d way = place - d_masts[m].place;
        const double ground2 = way.head<2>().squaredNorm() + 1, up2 = way[2] * way[2];
        const long sector = std::lrint(std::atan2(way[0], way[1]) * 18 / pi);
        // A broadcast antenna sends little above some 6 degrees.
        const double beam = 1 / (1 + up2 / ground2 / 0.01) + 0.01;
        levels_db[m] = d_listed[m].power_db -
                       d_listed[m].pattern_db[(sector % 36 + 36) % 36] +
                       10 * std::log10(beam / (ground2 + up2));
    }
    return levels_db;
}

Eigen::ArrayXd network::support(witness_id without) const
{
    Eigen::ArrayXd all = d_heard_support + d_witnessed;
    if (const auto own = d_witnesses.find(without); own != d_witnesses.end())
        all -= own->second;
    return all;
}

void network::set_delay(int m, double direct_m, double error_m, origin source)
{
    const Eigen::Vector4d errors_m(
        error_m, place_error_m, place_error_m, d_listed[m].height_error_m);
    d_masts[m] = { direct_m, d_listed[m].place, errors_m.cwiseAbs2().asDiagonal() };
    d_covariance.middleRows<4>(4 * m).setZero();
    d_covariance.middleCols<4>(4 * m).setZero();
    d_covariance.block<4, 4>(4 * m, 4 * m) = d_masts[m].covariance;
    d_records[m] = { source, false };
    d_witnessed[m] = 0;
    for (auto& [who, counts] : d_witnesses)
        counts[m] = 0;
    d_heard_support[m] = source == origin::remembered ? remembered_support : 0;
}

void network::hear(const std::vector<heard_path>& paths)
{
    // After lost lock, range zero may lie on another mast.
    if (const double shift_m = common_shift_m(paths, d_heard_m).first;
        std::abs(shift_m) > moved_m) {
        for (mast& one : d_masts)
            one.direct_m += shift_m;
        d_heard_m += shift_m;
    }
    std::vector<char> heard(size()); // only a code's strongest path counts
    for (const heard_path& path : paths)
        for (const int m : path.masts)
            if (!std::exchange(heard[m], true))
                hear(path, m);
}

void network::hear(const heard_path& path, int m)
{
    const auto fits = [&](double at_m) {
        return std::abs(at_m - d_masts[m].direct_m) < moved_m;
    };
    const auto& others_m = path.other_ranges_m;
    const bool agrees =
        is_known(m) &&
        (fits(path.range_m) || std::any_of(others_m.begin(), others_m.end(), fits));
    const bool retimed = is_clear(path) && d_heard_support[m] == heard_support && !agrees;
    const bool news = !(std::abs(path.range_m - d_heard_m[m]) < moved_m);
    d_heard_m[m] = path.range_m;
    if (retimed || (!is_proven(m) && (news || origin_of(m) != origin::echoes)))
        set_delay(m, path.range_m, std::hypot(path.error_m, 25), origin::heard);
    else if (!agrees)
        return;
    d_records[m].source = origin::heard;
    d_heard_support[m] = is_clear(path) ? heard_support : doubtful_support;
}

std::map<int, double> network::recall(std::map<int, double> remembered_m,
                                      const std::vector<heard_path>& paths)
{
    Eigen::ArrayXd earlier_m = Eigen::ArrayXd::Constant(size(), NAN);
    for (const auto& [m, direct_m] : remembered_m) {
        require(m >= 0 && m < size(), "a remembered delay must be one of the masts'");
        earlier_m[m] = direct_m;
    }
    const auto [shift_m, agreed] = common_shift_m(paths, earlier_m);
    if (!agreed)
        return {};
    for (auto& [m, direct_m] : remembered_m) {
        direct_m += shift_m;
        if (!is_known(m))
            set_delay(m, direct_m, remembered_error_m, origin::remembered);
    }
    return remembered_m;
}

void network::age(double seconds)
{
    d_witnessed.setZero();
    for (auto one = d_witnesses.begin(); one != d_witnesses.end();)
        if (one->second.maxCoeff() > 0.2)
            d_witnessed += one++->second *= std::exp(-seconds / witness_memory_s);
        else
            one = d_witnesses.erase(one);
    for (int m = 0; m < size(); m++) {
        d_masts[m].covariance(0, 0) = d_covariance(4 * m, 4 * m) += drift_m2_s * seconds;
        if (origin_of(m) == origin::echoes && !d_records[m].seconded && !is_proven(m))
            set_delay(m, 0, 0, origin::none); // most likely it was another mast's echo
    }
}

void network::witness(int m, witness_id who, double echoes)
{
    double& count =
        d_witnesses.try_emplace(who, Eigen::ArrayXd::Zero(size())).first->second[m];
    const double added = std::min(echoes, most_echoes - count),
                 others = d_witnessed[m] - count;
    d_records[m].seconded |= count > most_echoes - 1 || std::min(others, count) > 3;
    count += added, d_witnessed[m] += added;
}

void network::correct(const std::vector<int>& used,
                      const std::vector<prediction>& predicted,
                      const Eigen::VectorXd& misses,
                      Eigen::MatrixXd noise)
{
    // The covariance of all masts' values with the misses.
    const int all = 4 * size(), count = used.size();
    Eigen::MatrixXd columns(all, 2 * count);
    for (int k = 0; k < count; k++) {
        const int first = 4 * used[k], later = all - first;
        const Eigen::Matrix<double, 4, 2> slopes = predicted[used[k]].by_mast.transpose();
        columns.block(0, 2 * k, first, 2) =
            d_covariance.block(first, 0, 4, first).transpose().lazyProduct(slopes);
        columns.block(first, 2 * k, later, 2) =
            d_covariance.block(first, first, later, 4).lazyProduct(slopes);
    }
    for (int k = 0; k < count; k++)
        noise.middleRows<2>(2 * k) +=
            predicted[used[k]].by_mast.lazyProduct(columns.middleRows<4>(4 * used[k]));

    // Whitened, the update is one symmetric product.
    const Eigen::LLT<Eigen::MatrixXd> root(noise);
    const Eigen::VectorXd whitened = root.matrixL().solve(misses);
    if (root.info() != Eigen::Success || !(whitened.squaredNorm() < 2 * misses.size()))
        return; // an echo is another's
    root.matrixU().solveInPlace<Eigen::OnTheRight>(columns);
    const Eigen::VectorXd steps = columns * whitened;
    d_covariance.selfadjointView<Eigen::Lower>().rankUpdate(columns, -1);
    for (int m = 0; m < size(); m++) {
        auto own = d_covariance.block<4, 4>(4 * m, 4 * m);
        d_masts[m].direct_m += steps[4 * m];
        d_masts[m].place += steps.segment<3>(4 * m + 1);
        own = d_masts[m].covariance = own.selfadjointView<Eigen::Lower>();
    }
}

} // namespace gr::dabradar::locate
