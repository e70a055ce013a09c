// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <Eigen/Core>

namespace gr::dabradar::tracks {

//! A range in m and its rate in m/s.
using point = Eigen::Vector2d;

constexpr double new_accel_mps2 =
    8; //!< a standard turn at 150 m/s gives up to twice this
//! After a break: samples may be lost, and start times are often rounded.
constexpr double clock_error_s = 0.4;

//! The covariance that unit white jerk adds to place, velocity and acceleration in time
//! t.
Eigen::Matrix3d white_jerk(double t);

/*!
 * A Kalman filter on bistatic range, its rate and its acceleration. A detection measures
 * the first two, since Doppler is the rate over minus the wavelength.
 */
struct kalman {
    kalman(double at_s, const point& seen, const point& variances);

    //! After a `broken` stretch, the time itself is uncertain.
    void predict(double to_s, bool broken);
    //! Takes in a measurement of the range (0) or the rate (1), whose errors are
    //! independent.
    void update(int axis, double value, double variance);
    //! What its acceleration adds to the variance of a detection's rate.
    double smear(double interval_s) const;
    //! ln of the probability density, per m and m/s, of measuring this with such `noise`.
    double log_density(const point& seen, const Eigen::Matrix2d& noise) const;
    //! A quick test that the density is worth working out: the range is within ten
    //! deviations.
    bool may_reach(double range_m, double variance) const
    {
        return (range_m - state[0]) * (range_m - state[0]) <
               100 * (covariance(0, 0) + variance);
    }

    double time_s;
    Eigen::Vector3d state;
    Eigen::Matrix3d covariance;
};

} // namespace gr::dabradar::tracks
