// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "array/snapshots.h"
#include "radar/integrator.h"

namespace gr::dabradar::array {

//! One coherent interval.
struct interval {
    //! Each is symbols x carriers: the eigen-beam's CSI, and then each antenna's.
    std::vector<dsp::buffer<cfloat>> csi;
    std::vector<double> times_s; //!< of each frame
    float noise_variance = 0;
};

struct report {
    radar::map cells; //!< the eigen-beam's, with the other beams' detections drawn in
    radar::findings found;
    std::vector<cfloat> direct;    //!< the path at range zero, at each antenna
    std::vector<cfloat> snapshots; //!< detections x antennas
};

/*!
 * Finds an interval's echoes in every direction.
 *
 * The eigen-beam has nulls. So N more beams are searched, which are an orthonormal basis
 * of the N antennas: one of them holds at least 1 / N of any echo's energy, which is what
 * one antenna holds. Each also gets about that share of the direct path, which its map
 * needs to tell transmitters from clutter.
 */
class beam_search
{
public:
    beam_search(const radar::csi_layout& layout,
                const map_settings& settings,
                int antennas,
                double false_alarms_per_map,
                double min_doppler_hz);

    void run(const interval& in, report& out);

private:
    //! `weights` has one for each of `in.csi`.
    void
    make_map(const interval& in, const std::vector<cfloat>& weights, radar::map& out);

    const int d_carriers, d_frame_symbols;
    radar::integrator d_integrator;
    const radar::cfar d_cfar;
    snapshot_meter d_snapshots;
    radar::map d_side;
};

} // namespace gr::dabradar::array
