// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <Eigen/Core>

namespace gr::dabradar::locate {

//! Place, velocity and acceleration: east, north and up from the receiver, in m and s.
using state = Eigen::Matrix<double, 9, 1>;

struct estimate {
    state mean;
    Eigen::Matrix<double, 9, 9> covariance;
};

struct mast {
    double direct_m; //!< where its direct path lies on the map's range axis
    Eigen::Vector3d place;
    Eigen::Matrix4d covariance; //!< of those four
};

struct echo {
    double range_m, rate_mps, range_variance, rate_variance;
    double clutter;     //!< how thickly others like it lie there, per m and m/s
    double bearing_rad; //!< clockwise from north; NaN without an array

    Eigen::Vector2d at() const { return { range_m, rate_mps }; }
    Eigen::Vector2d variances() const { return { range_variance, rate_variance }; }
};

/*!
 * The range of an aircraft at p by a mast at q, and its rate:
 *
 *     range = |p - q| + |p| - |q| + direct_m
 *
 * Written so, an error in the place of a distant mast nearly cancels.
 */
struct prediction {
    prediction(const state& aircraft, const mast& by);

    //! The covariance of `value` from the errors in the mast's delay and place.
    Eigen::Matrix2d mast_noise(const mast& by) const
    {
        return by_mast * by.covariance * by_mast.transpose();
    }

    Eigen::Vector2d value;
    Eigen::Matrix<double, 2, 6> by_aircraft; //!< derivatives by its place and velocity
    Eigen::Matrix<double, 2, 4> by_mast;     //!< by direct_m and the mast's place
};

} // namespace gr::dabradar::locate
