// SPDX-License-Identifier: GPL-3.0-or-later
#include "array/eigen_beam.h"
#include "bindings.h"
#include "blocks/array_radar.h"
#include "dsp/require.h"
#include <gnuradio/dabradar/eigen_beam.h>
#include <pybind11/numpy.h>

namespace gr::dabradar {

namespace {
using namespace py::literals;
using complex_array = py::array_t<cfloat, py::array::c_style | py::array::forcecast>;

complex_array combine(array::eigen_beam& beam, const complex_array& samples)
{
    require(samples.ndim() == 2 && samples.shape(0) == beam.channels(),
            "the array's shape must be (channels, samples)");
    const py::ssize_t n = samples.shape(1);
    complex_array out(n);
    std::vector<const cfloat*> in(beam.channels());
    for (py::ssize_t done = 0; done < n;) {
        for (int c = 0; c < beam.channels(); c++)
            in[c] = samples.data(c, done);
        const int taken = beam.feed(in.data(), std::min<py::ssize_t>(n - done, 1 << 22));
        beam.finish();
        done += beam.read(out.mutable_data(done), taken);
    }
    return out;
}
} // namespace

void bind_antennas(py::module& m)
{
    py::class_<array::eigen_beam>(m, "EigenBeam")
        .def(py::init<int, int, int>(),
             "channels"_a,
             "update_samples"_a = array::eigen_beam::usual_update_samples,
             "memory_updates"_a = array::eigen_beam::usual_memory_updates)
        .def("run", &combine, "samples"_a, "(channels, samples) in; as many samples out.")
        .def_property_readonly("weights", [](const array::eigen_beam& beam) {
            return py::array_t<cdouble>(beam.channels(), beam.weights().data());
        });

    py::class_<eigen_beam, gr::block, gr::basic_block, eigen_beam::sptr>(
        m, "eigen_beam", "Coherent channels in; their strongest combination out.")
        .def(py::init(&eigen_beam::make),
             "channels"_a,
             "update_samples"_a = array::eigen_beam::usual_update_samples,
             "memory_updates"_a = array::eigen_beam::usual_memory_updates);

    py::class_<map_settings> settings(m, "MapSettings");
    def_map_constructor(settings, [](const map_settings& given) { return given; });
    py::class_<array_radar, gr::block, gr::basic_block, std::shared_ptr<array_radar>>(
        m, "array_radar")
        .def(py::init(&array_radar::make))
        .def("status", [](const array_radar& block) { return to_dict(block.status()); })
        .def("snr_db", &array_radar::snr_db)
        .def("_clues", &array_radar::heard);
}

} // namespace gr::dabradar
