// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

PYBIND11_MODULE(dabradar_python, m)
{
    pybind11::module::import("gnuradio.gr"); // registers the blocks' base classes
    gr::dabradar::bind_identity(m);
    gr::dabradar::bind_codes(m);
    gr::dabradar::bind_simulation(m);
    gr::dabradar::bind_blocks(m);
    gr::dabradar::bind_maps(m);
    gr::dabradar::bind_tracks(m);
    gr::dabradar::bind_arrays(m);
    gr::dabradar::bind_excerpts(m);
    gr::dabradar::bind_dvbt(m);
    gr::dabradar::bind_antennas(m);
    gr::dabradar::bind_lifetime(m);
    gr::dabradar::bind_locate(m);
}
