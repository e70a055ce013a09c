// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/buffer.h"
#include <vector>

namespace gr::dabradar::radar {

//! One axis of a map, and how an echo and noise spread along it. Widths are in cells.
struct axis {
    int size;
    double first; //!< metres or hertz
    double step;
    double resolution;     //!< the inverse of the bandwidth, or of the interval
    bool tapered;          //!< by a Hann window
    double sidelobe_floor; //!< amplitude ratio of far sidelobes, from gaps in the CSI

    double at(double cell) const { return first + cell * step; }
    double cell_of(double value) const { return (value - first) / step; }
    //! The distance over which noise stays alike.
    double noise_width() const { return resolution * (tapered ? 2.04 : 1); }
    //! An echo's power falls as exp(-curvature x^2), x cells from its peak.
    double curvature() const { return pi * pi / 3 / (noise_width() * noise_width()); }
    //! From a peak to its first null.
    double mainlobe() const { return resolution * (tapered ? 2 : 1); }
    //! How far from a path that is projected out an echo's peak is bent.
    double shadow() const { return 1.5 * mainlobe(); }
    //! A bound on an echo's amplitude this far from its peak, as a ratio.
    double sidelobes(double cells) const;
};

struct map_header {
    double time_s;  //!< the centre of the interval
    double freq_hz; //!< the carrier
    axis range, doppler;
    double trials = 1; //!< how many times more peaks its noise has than a plain map's
    double subtracted_snr =
        0;                  //!< echoes above this were drawn without sidelobes; 0 if none
    double ghost_share = 0; //!< see ghost_meter
    //! Where paths were projected out. Whatever moves near one shows at a wrong range.
    std::vector<double> blind_ranges_m = {};
    //! The echoes near those that were measured whole, and drawn at their right ranges.
    std::vector<double> clear_ranges_m = {}, clear_dopplers_hz = {};
    //! In a crowd, echoes up to this may have been left with their sidelobes.
    double unsubtracted_snr = 0;

    bool in_shadow(double range_m) const;
};

//! Power, relative to that of the static paths. Each Doppler's ranges are adjacent.
struct map : map_header {
    dsp::buffer<float> power;

    size_t cells() const { return size_t(range.size) * doppler.size; }
    const float* row(int d) const { return &power[size_t(d) * range.size]; }
    float* row(int d) { return &power[size_t(d) * range.size]; }
};

} // namespace gr::dabradar::radar
