// SPDX-License-Identifier: GPL-3.0-or-later
#include "locate/search.h"

#include <algorithm>
#include <cmath>

namespace gr::dabradar::locate {

namespace {
constexpr size_t refined_guesses = 30, most_results = 5;

estimate widened(const state& mean, double spread_m, double spread_mps)
{
    state deviations;
    deviations << spread_m, spread_m, 2 * spread_m, spread_mps, spread_mps, climb_mps,
        1.5, 1.5, 0.5;
    estimate wide{ mean, deviations.cwiseAbs2().asDiagonal() };
    wide.mean.tail<4>().setZero();
    return wide;
}
} // namespace

std::vector<estimate> search(const std::vector<mast>& masts,
                             const std::vector<double>& chances,
                             const echo_pool& pool,
                             const std::vector<int>& seeds,
                             int guesses,
                             uint32_t draw)
{
    auto found = make_guesses(masts, chances, pool, seeds, guesses, draw);
    const auto worse = [](const guess& a, const guess& b) { return a.odds < b.odds; };
    std::make_heap(found.begin(), found.end(), worse);

    std::vector<association> refined;
    const auto is_known = [&](const guess& next) {
        return std::any_of(refined.begin(), refined.end(), [&](const association& known) {
            const state& mean = known.updated.mean;
            return (mean.head<2>() - next.place.head<2>()).norm() < 500 &&
                   std::abs(mean[2] - next.place[2]) < 2 * next.spread_m &&
                   (mean.segment<2>(3) - next.velocity).norm() < 8;
        });
    };
    for (; !found.empty() && refined.size() < refined_guesses; found.pop_back()) {
        std::pop_heap(found.begin(), found.end(), worse);
        const guess& next = found.back();
        if (is_known(next))
            continue;
        state mean = state::Zero();
        mean.head<5>() << next.place, next.velocity;
        const estimate prior = widened(mean, next.spread_m + 100, 6);
        const state about = associate(prior, mean, masts, chances, pool).updated.mean;
        refined.push_back(associate(prior, about, masts, chances, pool));
    }
    std::stable_sort(refined.begin(), refined.end(), [](auto& a, auto& b) {
        return a.log_likelihood > b.log_likelihood;
    });

    std::vector<estimate> results;
    for (size_t n = 0; n < std::min(refined.size(), most_results); n++)
        results.push_back(widened(refined[n].updated.mean, 300, 5));
    return results;
}

} // namespace gr::dabradar::locate
