// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"
#include <gnuradio/dabradar/map_settings.h>
#include <gnuradio/dabradar/sync_status.h>
#include <gnuradio/sync_block.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

namespace gr::dabradar {

namespace py = pybind11;
using namespace py::literals;
using complex_array = py::array_t<cfloat, py::array::c_style | py::array::forcecast>;
using table = py::array_t<double, py::array::c_style | py::array::forcecast>;

//! The GNU Radio blocks.
void bind_blocks(py::module& m);
//! Maps, on their way to Python and to the stack.
void bind_maps(py::module& m);
//! The classes inside them, on NumPy arrays.
void bind_arrays(py::module& m);
//! What it takes to look into a recording before it is streamed.
void bind_excerpts(py::module& m);
//! The FIC, and what tells who is broadcasting.
void bind_identity(py::module& m);
//! The list decoders of the coded sensing link.
void bind_codes(py::module& m);
//! The simulator's quick sum of many paths.
void bind_simulation(py::module& m);
//! The DVB-T front end: its blocks, and its estimators on arrays.
void bind_dvbt(py::module& m);
//! Several coherent antennas.
void bind_antennas(py::module& m);
//! The tracker.
void bind_tracks(py::module& m);
//! The locator, and the paths of faint peaks.
void bind_locate(py::module& m);
//! What keeps a Python block alive in a flowgraph.
void bind_lifetime(py::module& m);

//! A block's class, with error(). `Kind` is gr::sync_block for one of those.
template <class Block, class... Kind>
auto bind_block(py::module& m, const char* name, const char* doc = "")
{
    return py::class_<Block, Kind..., gr::block, gr::basic_block, std::shared_ptr<Block>>(
               m, name, doc)
        .def("error", &Block::error, "Why the block failed and ended its stream, or ''.");
}

template <class Synchroniser>
py::dict status_of(const Synchroniser& owner)
{
    const sync_status now = owner.status();
    return py::dict("locked"_a = now.locked,
                    "inverted"_a = now.inverted,
                    "frames"_a = now.frames,
                    "resyncs"_a = now.resyncs,
                    "samples"_a = now.samples,
                    "bad_samples"_a = now.bad_samples,
                    "clipped_samples"_a = now.clipped_samples,
                    "cfo_hz"_a = now.cfo_hz,
                    "sfo_ppm"_a = now.sfo_ppm);
}

//! A constructor that hands `make` a map_settings of its arguments.
template <class... Field, class Make>
auto init_from_fields(Make make)
{
    return py::init([make](Field... values) { return make(map_settings{ values... }); });
}

//! The map's settings as a constructor's arguments, for the block and the class on
//! arrays.
template <class Class, class Make>
void def_map_constructor(Class& bound, Make make)
{
    using text = std::string;
    const map_settings usual;
    bound.def(
        init_from_fields<double, int, int, text, text, text, double, int, text, int>(
            make),
        py::arg("freq_hz"),
        py::arg("cpi_frames") = usual.cpi_frames,
        py::arg("ranges") = usual.ranges,
        py::arg("range_taper") = usual.range_taper,
        py::arg("doppler_taper") = usual.doppler_taper,
        py::arg("clutter") = usual.clutter,
        py::arg("max_accel_mps2") = usual.max_accel_mps2,
        py::arg("overlap_frames") = usual.overlap_frames,
        py::arg("signal") = usual.signal,
        py::arg("early_ranges") = usual.early_ranges);
}

} // namespace gr::dabradar
