// SPDX-License-Identifier: GPL-3.0-or-later
#include "locate/candidate.h"

#include "kernels/types.h"
#include "locate/evidence.h"
#include <cmath>

namespace gr::dabradar::locate {

namespace {
using Eigen::Matrix3d;
using state_matrix = Eigen::Matrix<double, 9, 9>;

constexpr double earth_radius_m = 6.371e6;
//! Singer's model: an acceleration lasts about so long, and white jerk drives it.
constexpr double manoeuvre_s = 20, jerk_m2_s5 = 0.35, up_jerk_m2_s5 = 0.04;
//! Over the receiver. Its mirror image under the ground fits the echoes too.
constexpr double least_height_m = 120;
constexpr double least_chance = 0.12, most_chance = 0.85;
constexpr double past_share = 0.8, most_past = 35;
constexpr double curved = 60, most_height_error_m = 1200;
constexpr double learning = 0.25; //!< the share of each map in running means
constexpr double least_evidence = -3, kept_evidence = 0.9;
constexpr double swerve_cost = 5; //!< ln of the odds against one
//! An echo from within this is ten times likelier its own.
constexpr double own_bearing_rad = 10 * pi / 180;
//! What all echoes have in common, such as the receiver's own place.
constexpr double shared_error_m = 12;

//! A matrix on place, velocity and acceleration, for east and north alike and for up.
state_matrix on_each_axis(const Matrix3d& along, double level, double up)
{
    state_matrix all = state_matrix::Zero();
    for (int i = 0; i < 9; i++)
        for (int j = i % 3; j < 9; j += 3)
            all(i, j) = along(i / 3, j / 3) * (i % 3 == 2 ? up : level);
    return all;
}

//! When echoes go missing, a sudden 5 m/s^2 over the last two seconds is tried.
state_matrix swerve()
{
    const Eigen::Vector3d sudden(2, 2, 1), slack(4, 0.5, 0.5);
    return on_each_axis(
        sudden * sudden.transpose() + Matrix3d(slack.asDiagonal()), 5 * 5, 1);
}

void learn(double& mean, double news)
{
    mean = std::isnan(mean) ? news : mean + learning * (news - mean);
}
} // namespace

candidate::candidate(witness_id number, double at_s, const estimate& first, int masts)
    : estimate(first),
      serial(number),
      born_s(at_s),
      time_s(at_s),
      fixed_s(at_s),
      by(masts)
{
}

double candidate::height_m() const
{
    return mean[2] + mean.head<2>().squaredNorm() / (2 * earth_radius_m);
}

double candidate::standing() const
{
    return log_odds + (id ? past_share * std::min(best_log_odds, most_past) : 0);
}

double candidate::error_m() const
{
    const Matrix3d all = covariance.topLeftCorner<3, 3>() + bias;
    const double widest =
        (all(0, 0) + all(1, 1)) / 2 + std::hypot((all(0, 0) - all(1, 1)) / 2, all(0, 1));
    return 2.45 * std::sqrt(widest + shared_error_m * shared_error_m);
}

double candidate::height_error_m() const
{
    return 1.96 * std::sqrt(covariance(2, 2) + bias(2, 2));
}

void candidate::predict(double to_s, bool broken)
{
    const double t = to_s - time_s;
    time_s = to_s;
    Matrix3d along;
    along << 1, t, t * t / 2, 0, 1, t, 0, 0, std::exp(-t / manoeuvre_s);
    const state_matrix motion = on_each_axis(along, 1, 1),
                       moved = motion.lazyProduct(covariance);
    mean = motion * mean;
    covariance = moved.lazyProduct(motion.transpose()) +
                 on_each_axis(tracks::white_jerk(t), jerk_m2_s5, up_jerk_m2_s5);
    if (broken) {
        const Eigen::Matrix<double, 6, 1> slip = tracks::clock_error_s * mean.tail<6>();
        covariance.topLeftCorner<6, 6>() += slip * slip.transpose();
    }
    // Near the ground, range goes with the square of the height. While that is uncertain
    // the filter's straight line is wrong, so it must not trust what it learnt by it for
    // long.
    const state column = covariance.col(2);
    const double height2 = std::pow(std::max(height_m(), least_height_m), 2);
    const double doubt =
        std::min(curved * column[2] / height2, 1.0) * 0.4 * std::min(t, 1.0);
    const double room = std::max(1 - column[2] / std::pow(most_height_error_m, 2), 0.0);
    covariance += doubt * room / column[2] * column * column.transpose();
}

void candidate::follow(const echoes& seen,
                       const network& net,
                       const Eigen::ArrayXd& trust,
                       double new_s)
{
    const auto ratios = choose_echoes(seen, net);
    predicted.clear();
    int taken = 0, detected = 0;
    double spare = -2; // any two echoes fit some path
    for (int m = 0; m < net.size(); m++) {
        predicted.emplace_back(mean, net.masts()[m]);
        note(m, ratios[m], seen, net, new_s / seen.map.interval_s);
        taken += by[m].echo >= 0;
        detected += by[m].echo >= 0 && by[m].echo < seen.detected;
        spare += by[m].evidence > 2 ? trust[m] : 0;
    }
    faint = detected < 3 && taken > detected;
    if (spare > 0.5 && taken >= 2) {
        fixed_s = time_s;
        held_s += new_s * std::min(spare / 2, 1.0);
    } else
        held_s = std::max(held_s - new_s, 0.0);
    weigh(*this, net.lighting_db(mean.head<3>()), trust, seen.threshold_db);
    best_log_odds = std::max(best_log_odds, log_odds);
}

// Returns each mast's likelihood ratio.
std::vector<double> candidate::choose_echoes(const echoes& seen, const network& net)
{
    const echo_pool& pool = born_s == time_s ? seen.likely() : seen.all();
    std::vector<double> chances;
    for (int m = 0; m < net.size(); m++)
        chances.push_back(net.is_known(m) ? by[m].chance : 0);
    // Near the ground, range is far from linear in height: so once more, about the
    // result.
    const auto fit_to = [&](const estimate& prior) {
        auto fit = associate(prior, mean, net.masts(), chances, pool);
        if (std::abs(fit.updated.mean[2] - mean[2]) > 50)
            fit = associate(prior, fit.updated.mean, net.masts(), chances, pool);
        return fit;
    };
    association fit = fit_to(*this);
    if (id && fit.log_likelihood < d_usual_likelihood / 2)
        if (auto swerved = fit_to({ mean, covariance + swerve() });
            swerved.log_likelihood > fit.log_likelihood + swerve_cost)
            fit = std::move(swerved);
    learn(d_usual_likelihood, fit.log_likelihood);
    static_cast<estimate&>(*this) = fit.updated;
    for (int m = 0; m < net.size(); m++)
        by[m].echo = fit.echoes[m];
    if (const double short_m = least_height_m - height_m(); short_m > 0)
        mean += covariance.col(2) * short_m / (covariance(2, 2) + 30 * 30);
    return std::move(fit.ratios);
}

// Learns what a map shows by one mast.
void candidate::note(
    int m, double ratio, const echoes& seen, const network& net, double share)
{
    mast_record& own = by[m];
    own.in_view = net.is_known(m) && seen.in_view(predicted[m].value);
    const double likelihood = 1 - own.chance + own.chance * ratio;
    const double shown = own.chance * ratio / likelihood;
    if (own.in_view)
        learn(own.chance, shown);
    own.chance = std::clamp(own.chance, least_chance, most_chance);

    double first_evidence = NAN;
    if (own.echo >= 0 && shown > 0.5) {
        const echo& hit = seen[own.echo];
        own.variances =
            hit.variances() + predicted[m].mast_noise(net.masts()[m]).diagonal();
        const double misfit = (hit.at() - predicted[m].value)
                                  .cwiseAbs2()
                                  .cwiseQuotient(own.variances)
                                  .sum();
        double gain = -std::log(2 * pi * std::sqrt(own.variances.prod()));
        if (!std::isnan(hit.bearing_rad)) {
            const double off_rad = hit.bearing_rad - std::atan2(mean[0], mean[1]);
            gain += std::cos(off_rad) > std::cos(own_bearing_rad) ? 2.3 : -1.2;
        }
        const double closeness =
            gain - std::log(seen.crowding(hit.at())) - std::fmin(misfit, 12) / 2;
        learn(own.closeness, closeness);
        learn(own.snr_db, seen.snr_db(own.echo));
        if (born_s == time_s) // its freedom to fit these is paid for as a whole
            first_evidence = std::fmin(
                gain - std::log(seen.likely()[own.echo].clutter) - misfit / 2, closeness);
    }

    // Noise is new in every map, so the odds against it multiply. Another aircraft's echo
    // stays, so however long it fits, it counts as one coincidence.
    own.evidence *= std::pow(kept_evidence, share);
    if (own.in_view) {
        const double added =
            std::fmin(own.evidence + share * std::log(likelihood), own.closeness);
        own.evidence = std::fmax(std::isnan(first_evidence) ? added : first_evidence,
                                 least_evidence);
    }
}

} // namespace gr::dabradar::locate
