// SPDX-License-Identifier: GPL-3.0-or-later
#include "locate/association.h"

#include "dsp/erase_if.h"
#include "kernels/types.h"
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::dabradar::locate {

namespace {
constexpr double gate_sigmas = 5;
constexpr double least_probability = 0.3; //!< of an echo that is taken
//! Bounds the work for an aircraft that has long been unseen.
constexpr size_t most_in_gate = 400;
constexpr double bearing_variance = (4 * pi / 180) * (4 * pi / 180);
//! A line of antennas mirrors what is behind it, and any array is misled by reflections.
constexpr double wrong_bearings = 0.1;

//! The echoes that one mast may give an aircraft.
struct gate {
    int mast;
    prediction predicted;
    Eigen::Matrix2d mast_noise; //!< from the errors in its delay and its place
    std::vector<int> echoes;

    Eigen::Matrix2d spread(const estimate& now) const
    {
        const auto& slopes = predicted.by_aircraft;
        return slopes * now.covariance.topLeftCorner<6, 6>() * slopes.transpose() +
               mast_noise;
    }
    Eigen::Vector2d centre(const estimate& now, const state& about) const
    {
        return predicted.value + predicted.by_aircraft * (now.mean - about).head<6>();
    }
};

Eigen::Matrix2d noise_of(const echo& seen) { return seen.variances().asDiagonal(); }

struct bearing_fit {
    bearing_fit(const estimate& now, const echo& seen)
    {
        const double east = now.mean[0], north = now.mean[1];
        miss = std::remainder(seen.bearing_rad - std::atan2(east, north), 2 * pi);
        slope = Eigen::Vector2d(north, -east) / (east * east + north * north + 1);
        variance =
            slope.dot(now.covariance.topLeftCorner<2, 2>() * slope) + bearing_variance;
    }
    //! Against a bearing that could be any.
    double ratio() const
    {
        return std::sqrt(2 * pi / variance) * std::exp(-miss * miss / variance / 2);
    }
    double miss, variance;
    Eigen::Vector2d slope;
};

double likelihood_ratio(const echo& seen,
                        const Eigen::Vector2d& centre,
                        const Eigen::Matrix2d& spread,
                        const estimate& now)
{
    const Eigen::Matrix2d total = spread + noise_of(seen);
    const Eigen::Vector2d miss = seen.at() - centre;
    const double distance2 = miss.dot(total.inverse() * miss);
    if (!(distance2 < gate_sigmas * gate_sigmas))
        return 0;
    const double ratio = std::exp(-distance2 / 2) /
                         (2 * pi * std::sqrt(total.determinant()) * seen.clutter);
    if (std::isnan(seen.bearing_rad))
        return ratio;
    return ratio *
           (wrong_bearings + (1 - wrong_bearings) * bearing_fit(now, seen).ratio());
}

void take_bearing(estimate& now, const echo& seen)
{
    const bearing_fit fit(now, seen);
    if (fit.ratio() < 1)
        return;
    const state column = now.covariance.leftCols<2>() * fit.slope;
    now.mean += column * fit.miss / fit.variance;
    now.covariance -= column * column.transpose() / fit.variance;
}

//! An echo that is the aircraft's with only this `probability` moves it that much less.
void take_echo(estimate& now,
               const state& about,
               const gate& from,
               const echo& seen,
               double probability)
{
    const Eigen::Matrix<double, 9, 2> columns =
        now.covariance.leftCols<6>() * from.predicted.by_aircraft.transpose();
    const Eigen::Matrix<double, 9, 2> gain =
        columns * (from.spread(now) + noise_of(seen)).inverse();
    const state step = gain * (seen.at() - from.centre(now, about));
    now.mean += probability * step;
    now.covariance += probability * ((1 - probability) * step * step.transpose() -
                                     gain * columns.transpose());
}
} // namespace

echo_pool::echo_pool(std::vector<echo> echoes)
    : d_echoes(std::move(echoes)),
      d_taken(d_echoes.size())
{
    d_by_rate.reserve(size());
    for (int n = 0; n < size(); n++)
        if (std::isfinite(d_echoes[n].rate_mps))
            d_by_rate.push_back(
                { float(d_echoes[n].rate_mps), float(d_echoes[n].range_m), n });
    // Most are faint peaks, which come last and already in order.
    const auto slower = [](auto& a, auto& b) { return a.rate_mps < b.rate_mps; };
    const auto faster = [](auto& a, auto& b) { return a.rate_mps > b.rate_mps; };
    const auto tail =
        std::is_sorted_until(d_by_rate.rbegin(), d_by_rate.rend(), faster).base();
    std::sort(d_by_rate.begin(), tail, slower);
    std::inplace_merge(d_by_rate.begin(), tail, d_by_rate.end(), slower);
}

std::vector<int> echo_pool::near(const Eigen::Vector2d& at,
                                 const Eigen::Vector2d& reach) const
{
    std::vector<int> found;
    auto next = std::partition_point(d_by_rate.begin(), d_by_rate.end(), [&](auto& e) {
        return e.rate_mps < at[1] - reach[1];
    });
    for (; next != d_by_rate.end() && next->rate_mps <= at[1] + reach[1]; ++next)
        if (std::abs(next->range_m - at[0]) <= reach[0] && is_free(next->index))
            found.push_back(next->index);
    if (found.size() > most_in_gate) {
        std::nth_element(
            found.begin(), found.begin() + most_in_gate, found.end(), [&](int a, int b) {
                return d_echoes[a].clutter < d_echoes[b].clutter;
            });
        found.resize(most_in_gate);
    }
    return found;
}

association associate(const estimate& prior,
                      const state& about,
                      const std::vector<mast>& masts,
                      const std::vector<double>& chances,
                      const echo_pool& pool)
{
    association result{ prior,
                        std::vector<int>(masts.size(), -1),
                        std::vector<double>(masts.size(), 0) };
    estimate& now = result.updated;
    const Eigen::Vector2d usual_variance(50 * 50, 1);

    std::vector<gate> gates;
    for (size_t m = 0; m < masts.size(); m++) {
        if (chances[m] <= 0)
            continue;
        const prediction predicted(about, masts[m]);
        gate next{ int(m), predicted, predicted.mast_noise(masts[m]), {} };
        const Eigen::Vector2d variance = next.spread(now).diagonal() + usual_variance;
        next.echoes =
            pool.near(next.centre(now, about), gate_sigmas * variance.cwiseSqrt());
        if (!next.echoes.empty())
            gates.push_back(std::move(next));
    }

    bool has_bearing = false;
    while (!gates.empty()) {
        auto best = gates.end();
        int best_echo = -1;
        double best_probability = 0, best_odds = 0;
        for (auto one = gates.begin(); one != gates.end(); ++one) {
            const Eigen::Matrix2d spread = one->spread(now);
            const Eigen::Vector2d centre = one->centre(now, about);
            const double odds = chances[one->mast] / (1 - chances[one->mast]);
            double sum = 0, most = 0;
            int likeliest = -1;
            const auto is_out = [&](int n) {
                const double ratio = likelihood_ratio(pool[n], centre, spread, now);
                sum += ratio;
                if (ratio > most)
                    most = ratio, likeliest = n;
                return ratio == 0;
            };
            dsp::erase_if(one->echoes, is_out);
            result.ratios[one->mast] = sum;
            const double against = 1 + odds * (sum - most);
            const double probability = odds * most / (odds * most + against);
            if (probability > least_probability && odds * most / against > best_odds) {
                best = one, best_echo = likeliest;
                best_probability = probability, best_odds = odds * most / against;
            }
        }
        if (best == gates.end())
            break;
        take_echo(now, about, *best, pool[best_echo], best_probability);
        // An aircraft's echoes all come one way, and so share their error in bearing.
        if (!std::isnan(pool[best_echo].bearing_rad) && !std::exchange(has_bearing, true))
            take_bearing(now, pool[best_echo]);
        result.echoes[best->mast] = best_echo;
        gates.erase(best);
        for (auto& one : gates)
            dsp::erase_if(one.echoes, [&](int n) { return n == best_echo; });
        dsp::erase_if(gates, [](auto& one) { return one.echoes.empty(); });
    }
    now.covariance = ((now.covariance + now.covariance.transpose()) / 2).eval();
    for (size_t m = 0; m < masts.size(); m++)
        result.log_likelihood += std::log(1 - chances[m] + chances[m] * result.ratios[m]);
    return result;
}

} // namespace gr::dabradar::locate
