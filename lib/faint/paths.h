// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <Eigen/Core>
#include <vector>

namespace gr::dabradar::faint {

//! A peak of a map, which is most likely noise.
struct peak {
    float range_m, rate_mps;
    float snr;      //!< power over the local floor
    float clutter;  //!< see clutter()
    float log_odds; //!< that it is an echo, given the maps before; set by path_integrator
};

//! Peaks under this much of their floor are too many to keep.
constexpr float least_snr = 5;

struct map_scale {
    double time_s, interval_s;
    float width_m, width_mps; //!< of an echo's peak
    float area;               //!< of the map, in m times m/s
};

/*!
 * How thickly false peaks of this SNR lie, per m and m/s, over the probability density of
 * a faint echo's peak having it. Noise has had so many `tries` at each.
 */
float clutter(float snr, const map_scale& scale, float tries = 1);

/*!
 * Track-before-detect along range and Doppler: adds up the likelihood ratios of peaks
 * that lie, map after map, on one path whose range changes as its Doppler says.
 *
 * Each path is a Kalman filter on range, rate and acceleration. It goes on to every peak
 * in its gate and also past them, and of the paths that meet at a peak the likeliest
 * lives, as in Viterbi's algorithm. A bounded number is kept.
 */
class path_integrator
{
public:
    //! `peaks` must be in order of rate.
    void update(const map_scale& scale, std::vector<peak>& peaks);
    //! Ends the path through one of the latest peaks, which has been explained otherwise.
    void reject(int peak) { d_at_peak[peak].log_odds = -100; }

private:
    struct path {
        Eigen::Vector3f state;
        Eigen::Matrix3f covariance;
        float log_odds;
    };
    //! Leaves in d_predicted where the paths that live on are, so much later.
    void predict(float step_s);

    std::vector<path> d_at_peak, d_missed, d_predicted;
    double d_time_s = -1e9;
};

} // namespace gr::dabradar::faint
