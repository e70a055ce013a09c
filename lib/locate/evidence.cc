// SPDX-License-Identifier: GPL-3.0-or-later
#include "locate/evidence.h"

#include <Eigen/Cholesky>
#include <cmath>

namespace gr::dabradar::locate {

namespace {
using six = Eigen::Matrix<double, 6, 1>;
using six_by_six = Eigen::Matrix<double, 6, 6>;
using levels = Eigen::Array<double, 14, 1>;

constexpr double new_aircraft = 2; //!< expected to be in reach and not yet followed
//! Standard deviations of a new aircraft's place and velocity, east, north and up.
const six prior_spreads = (six() << 35e3, 35e3, 4000, 140, 140, 6).finished();
constexpr double usual_height_m = 3500;
constexpr double fading_db = 6.5; //!< between an echo's strength and the radar equation's
constexpr double usual_excess_db = 7; //!< of an echo over the threshold
//! A wrong pairing drifts apart as the aircraft moves, so one that lasts gains, up to a
//! limit.
constexpr double gain_per_s = 1, most_gain = 14;

//! ln of how many other states could have been tried. Also sets its bias.
double freedom_of(candidate& one, const Eigen::ArrayXd& trust)
{
    six_by_six information = six_by_six::Identity(); // in units of the prior
    double masts = 0;
    for (int m = 0; m < trust.size(); m++)
        if (const mast_record& own = one.by[m]; own.evidence > 0) {
            const double showing = trust[m] / (1 + std::exp(-own.evidence));
            const Eigen::Matrix<double, 2, 6> slopes =
                own.variances.cwiseInverse().cwiseSqrt().asDiagonal() *
                one.predicted[m].by_aircraft * prior_spreads.asDiagonal();
            information += showing * slopes.transpose() * slopes;
            masts += showing;
        }
    const Eigen::LLT<six_by_six> root(information);
    if (masts > 2.5)
        for (int axis = 0; axis < 3; axis++)
            one.bias.col(axis) =
                prior_spreads[axis] *
                root.solve(six::Unit(axis)).cwiseProduct(prior_spreads).head<3>();
    const six unusual =
        (one.mean.head<6>() - usual_height_m * six::Unit(2)).cwiseQuotient(prior_spreads);
    return std::log(root.matrixLLT().diagonal().prod()) + unusual.squaredNorm() / 2;
}
} // namespace

void weigh(candidate& one,
           const Eigen::ArrayXd& lighting_db,
           const Eigen::ArrayXd& trust,
           double threshold_db)
{
    const levels brightest_db =
        levels::LinSpaced(4, 56); // SNRs tried for its best-lit echo
    const double best_lit_db = lighting_db.maxCoeff();
    levels ratios = levels::Ones();
    double log_scale = 0; // taken out of the ratios, which would overflow
    for (int m = 0; m < trust.size(); m++) {
        const mast_record& own = one.by[m];
        if (trust[m] == 0 || !(own.in_view || own.evidence > 2))
            continue;
        const levels expected_db = brightest_db + (lighting_db[m] - best_lit_db);
        const levels chances =
            trust[m] *
            (0.02 +
             0.93 / (1 + ((threshold_db - expected_db) * (1.7 / fading_db)).exp()));
        levels shown = chances;
        if (own.evidence > 2) {
            // Its strength's density if it is this aircraft's, over that if it is any
            // echo.
            const double snr_db = std::isnan(own.snr_db) ? threshold_db : own.snr_db;
            const levels misfit = ((snr_db - expected_db) / fading_db).square();
            const double usual =
                std::exp(-std::max(snr_db - threshold_db, 0.0) / usual_excess_db) /
                usual_excess_db;
            shown = trust[m] / usual * ((-misfit / 2).exp() / (2.5 * fading_db) + 1e-3);
        }
        ratios *= 1 - chances * double(own.in_view) + shown * std::exp(own.evidence);
        const double largest = ratios.maxCoeff();
        ratios /= largest, log_scale += std::log(largest);
    }
    one.log_odds = std::log(new_aircraft * ratios.mean()) + log_scale -
                   freedom_of(one, trust) + std::min(gain_per_s * one.held_s, most_gain);
}

} // namespace gr::dabradar::locate
