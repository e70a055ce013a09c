// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "array/antenna_csi.h"
#include "array/beam_search.h"

namespace gr::dabradar::array {

//! The whole DAB radar for an array: frame_reader -> antenna_csi -> beam_search.
class receiver
{
public:
    receiver(int antennas,
             std::unique_ptr<csi::tracker> tracker,
             const map_settings& settings,
             double false_alarms_per_map,
             double min_doppler_hz);

    //! Takes up to n samples of each antenna, and returns how many.
    int feed(const cfloat* const* in, int n) { return d_frames.feed(in, n); }
    void finish() { d_frames.finish(); }
    //! Works through the samples so far. True if it stopped early, with a map in `out`.
    bool next(report& out);

    const frame_reader& frames() const { return d_frames; }
    //! Of a carrier of the beam, as a mean over the frames; NaN before the first.
    double snr_db() const { return d_sum_db / d_frames.status().frames; }

private:
    const size_t d_cpi_frames, d_overlap_frames;
    frame_reader d_frames;
    antenna_csi d_csi;
    beam_search d_search;
    interval d_interval;
    double d_sum_db = 0;
};

} // namespace gr::dabradar::array
