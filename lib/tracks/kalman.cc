// SPDX-License-Identifier: GPL-3.0-or-later
#include "tracks/kalman.h"
#include "kernels/types.h"
#include <Eigen/LU>
#include <cmath>

namespace gr::dabradar::tracks {

namespace {
constexpr double jerk_m2_s5 = 2; //!< the acceleration wanders by 1.4 m/s^2 in a second
//! The peak of an echo that sweeps in Doppler may lie anywhere along the sweep.
constexpr double smear_share = 0.2;
} // namespace

Eigen::Matrix3d white_jerk(double t)
{
    const double t2 = t * t, t3 = t2 * t, t4 = t3 * t;
    Eigen::Matrix3d noise;
    noise.row(0) << t4 * t / 20, t4 / 8, t3 / 6;
    noise.row(1) << t4 / 8, t3 / 3, t2 / 2;
    noise.row(2) << t3 / 6, t2 / 2, t;
    return noise;
}

kalman::kalman(double at_s, const point& seen, const point& variances)
    : time_s(at_s),
      state(seen[0], seen[1], 0),
      covariance(
          Eigen::Vector3d(variances[0], variances[1], new_accel_mps2 * new_accel_mps2)
              .asDiagonal())
{
}

void kalman::predict(double to_s, bool broken)
{
    const double t = to_s - time_s;
    Eigen::Matrix3d motion;
    motion << 1, t, t * t / 2, 0, 1, t, 0, 0, 1;
    time_s = to_s;
    state = motion * state;
    const Eigen::Matrix3d moved = motion * covariance * motion.transpose();
    covariance = (moved + moved.transpose()) / 2 + jerk_m2_s5 * white_jerk(t);
    if (broken) {
        const Eigen::Vector3d slip =
            clock_error_s * Eigen::Vector3d(state[1], state[2], 0);
        covariance += slip * slip.transpose();
    }
}

void kalman::update(int axis, double value, double variance)
{
    const Eigen::Vector3d column = covariance.col(axis);
    const double total = column[axis] + variance;
    state += column * ((value - state[axis]) / total);
    covariance -= column * column.transpose() / total;
}

double kalman::smear(double interval_s) const
{
    return std::pow(smear_share * state[2] * interval_s, 2);
}

double kalman::log_density(const point& seen, const Eigen::Matrix2d& noise) const
{
    const point miss = seen - state.head<2>();
    const Eigen::Matrix2d total = covariance.topLeftCorner<2, 2>() + noise;
    const double distance2 = miss.dot(total.inverse() * miss);
    return -(distance2 + std::log(4 * pi * pi * total.determinant())) / 2;
}

} // namespace gr::dabradar::tracks
