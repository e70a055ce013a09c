// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "blocks/down_converter.h"
#include "blocks/iq_file_source.h"
#include "blocks/private_blocks.h"
#include <gnuradio/dabradar/detector.h>
#include <gnuradio/dabradar/frame_sync.h>
#include <gnuradio/dabradar/ofdm_demod.h>
#include <gnuradio/dabradar/range_doppler.h>
#include <gnuradio/dabradar/trackers.h>
#include <pybind11/numpy.h>

namespace gr::dabradar {

namespace {
std::shared_ptr<iq_file_source> open_source(int fd,
                                            const std::string& sample_type,
                                            bool big_endian,
                                            bool swap_iq,
                                            int64_t offset_bytes,
                                            int64_t length_bytes,
                                            bool repeat,
                                            const std::string& first_bytes)
{
    return gnuradio::make_block_sptr<iq_file_source>(
        fd,
        dsp::sample_decoder(sample_type, big_endian, swap_iq),
        offset_bytes,
        length_bytes,
        repeat,
        first_bytes);
}
} // namespace

void bind_blocks(py::module& m)
{
    bind_block<frame_sync>(
        m, "frame_sync", "Samples at 2.048 MS/s in; DAB symbols out, 76 to a frame.")
        .def(py::init(&frame_sync::make))
        .def("status",
             &status_of<frame_sync>,
             "Lock, counters and the radio's errors so far.")
        .def("_observations", &frame_sync::observations);

    py::class_<dab_demod, frame_sync, std::shared_ptr<dab_demod>>(
        m, "dab_demod", py::multiple_inheritance())
        .def(py::init(&dab_demod::make), "cancel_interference"_a)
        .def("decode_for", &dab_demod::decode_for, "source"_a.none(false))
        .def("snr_db", &dab_demod::snr_db)
        .def("interference", [](const dab_demod& block) {
            py::list found;
            for (const auto& one : block.findings())
                found.append(py::dict("kind"_a = one.kind,
                                      "level_db"_a = one.level_db,
                                      "gained_db"_a = one.gained_db,
                                      "cancelled"_a = one.cancelled));
            return found;
        });

    bind_block<ofdm_demod, gr::sync_block>(
        m, "ofdm_demod", "Symbols of 2048 samples in; 1536 carriers out.")
        .def(py::init(&ofdm_demod::make))
        .def("snr_db", &ofdm_demod::snr_db, "The mean SNR of a carrier so far.");

    bind_block<posterior_tracker, gr::sync_block>(
        m, "posterior_tracker", "Carriers in; CSI out, by Algorithm 1 of Wu et al.")
        .def(py::init(&posterior_tracker::make),
             "alpha"_a = 0.15,
             "map_direct"_a = false,
             "follow_receiver"_a = true);

    bind_block<open_loop_tracker, gr::sync_block>(
        m, "open_loop_tracker", "Carriers in; CSI out, by differential decisions.")
        .def(py::init(&open_loop_tracker::make));

    bind_block<coherent_tracker, gr::sync_block>(
        m,
        "coherent_tracker",
        "Carriers in; CSI out, by decisions against a static channel.")
        .def(py::init(&coherent_tracker::make), "cancel_limiting"_a = true);

    bind_block<csi_tracker, gr::sync_block>(m, "csi_tracker")
        .def(py::init(&csi_tracker::make), "tracker"_a.none(false));

    auto maps =
        bind_block<range_doppler>(m, "range_doppler", "CSI in; the map stream out.");
    def_map_constructor(maps, &range_doppler::make);

    bind_block<detector>(
        m, "detector", "The map stream in; the same with detections out.")
        .def(py::init(&detector::make),
             "false_alarms_per_map"_a = 0.1,
             "min_doppler_hz"_a = 5.0,
             "faint_search"_a = false);

    bind_block<down_converter>(m, "down_converter")
        .def(py::init([](int up, int down, double offset, bool wide) {
                 return gnuradio::make_block_sptr<down_converter>(up, down, offset, wide);
             }),
             "up"_a,
             "down"_a,
             "offset"_a,
             "wide"_a = false)
        .def("bad_share", &down_converter::bad_share)
        .def("clipped_share", &down_converter::clipped_share);

    bind_block<iq_file_source, gr::sync_block>(m, "iq_file_source")
        .def(py::init(&open_source),
             "fd"_a,
             "sample_type"_a,
             "big_endian"_a = false,
             "swap_iq"_a = false,
             "offset_bytes"_a = 0,
             "length_bytes"_a = -1,
             "repeat"_a = false,
             "first_bytes"_a = py::bytes())
        .def("samples_read", &iq_file_source::samples_read);
}

} // namespace gr::dabradar
