// SPDX-License-Identifier: GPL-3.0-or-later
#include "locate/delays.h"

#include "dsp/erase_if.h"
#include "dsp/median.h"
#include <cmath>

namespace gr::dabradar::locate {

namespace {
constexpr double vote_sigmas = 2.5, same_delay_m = 70;
//! A network is timed so that its masts' own delays are alike. An outlier needs more
//! votes.
constexpr double least_spread_m = 6e3, most_unusual = 6;
constexpr double missed_vote = 0.6; //!< votes lost in a map without one
constexpr double alone = 5,
                 together = 4; //!< the votes needed from one aircraft, and several
//! ln of the odds by which a mast must beat another that claims the same echo.
constexpr double clear_margin = 1.5;
constexpr int most_tallies = 2000;

//! How late a mast transmits, but for a constant.
double own_delay_m(const mast& one) { return one.direct_m - one.place.norm(); }

//! The usual own delay of the known masts, and their spread.
std::pair<double, double> usual_delay_m(const network& net)
{
    std::vector<double> own_m;
    for (int m = 0; m < net.size(); m++)
        if (net.is_known(m))
            own_m.push_back(own_delay_m(net.masts()[m]));
    if (own_m.empty())
        own_m.push_back(-net.masts()[0].place.norm());
    const double usual_m = dsp::median(own_m);
    for (double& delay_m : own_m)
        delay_m = std::abs(delay_m - usual_m);
    return { usual_m,
             least_spread_m / std::min(own_m.size() / 4.0, 1.0) +
                 2 * dsp::median(own_m) };
}
} // namespace

bool delay_learner::tally::agrees(const tally& other) const
{
    return std::abs(direct_m - other.direct_m) <
           same_delay_m + 1.5 * std::max(error_m, other.error_m);
}

void delay_learner::update(const std::vector<voter>& voters,
                           const echoes& seen,
                           const std::vector<int>& free,
                           double weight)
{
    d_room = most_tallies;
    for (auto& tallies : d_tallies)
        for (tally& one : tallies)
            one.echo = -1, d_room--;
    vote(voters, seen, free, weight);
    for (auto& tallies : d_tallies) {
        for (tally& one : tallies)
            one.votes -= one.echo < 0 ? missed_vote * weight : 0;
        dsp::erase_if(tallies, [](const tally& one) { return !(one.votes > 0); });
    }
    elect();
}

void delay_learner::vote(const std::vector<voter>& voters,
                         const echoes& seen,
                         const std::vector<int>& free,
                         double weight)
{
    const auto [usual_m, spread_m] = usual_delay_m(d_network);
    for (const voter& one : voters) {
        const Eigen::ArrayXd lighting_db = d_network.lighting_db(one.mean.head<3>());
        for (int m = 0; m < d_network.size(); m++) {
            if (one.served[m])
                continue;
            const mast& by = d_network.masts()[m];
            const prediction predicted(one.mean, by);
            const auto& slopes = predicted.by_aircraft;
            Eigen::Vector2d variances =
                (slopes * one.covariance).cwiseProduct(slopes).rowwise().sum();
            variances[1] += predicted.mast_noise(by)(1, 1);
            for (const int n : free) {
                const Eigen::Vector2d miss = seen[n].at() - predicted.value;
                const Eigen::Vector2d spread = variances + seen[n].variances();
                if (!(miss[1] * miss[1] < vote_sigmas * vote_sigmas * spread[1]))
                    continue;
                tally cast{ one.name, by.direct_m + miss[0], std::sqrt(spread[0]) };
                cast.fit = -miss[1] * miss[1] / spread[1] - std::log(spread[1]) / 2;
                cast.unusual = std::abs(own_delay_m(by) + miss[0] - usual_m) / spread_m;
                cast.prior =
                    -cast.unusual - (lighting_db.maxCoeff() - lighting_db[m]) / 6;
                cast.echo = n;
                if (cast.unusual < most_unusual)
                    count(m, cast, weight);
            }
        }
    }
}

void delay_learner::count(int m, const tally& vote, double weight)
{
    auto& tallies = d_tallies[m];
    auto own = std::find_if(tallies.begin(), tallies.end(), [&](const tally& one) {
        return one.voter == vote.voter && one.agrees(vote);
    });
    if (own == tallies.end()) {
        if (--d_room < 0)
            return;
        own = tallies.insert(own, { vote.voter, vote.direct_m, vote.error_m });
    }
    tally next = vote;
    next.votes = std::min(own->votes + weight, 2 * most_echoes);
    next.direct_m =
        own->direct_m + (vote.direct_m - own->direct_m) / std::max(next.votes, 1.0);
    next.fit = own->fit + 0.3 * (vote.fit - own->fit);
    *own = next;
}

void delay_learner::elect()
{
    struct claim {
        int mast;
        std::vector<tally> allies;
        double votes, score;
    };
    std::vector<int> echoes;
    std::map<int, std::vector<claim>> claims; // on each of those
    for (int m = 0; m < d_network.size(); m++)
        for (const tally& one : d_tallies[m]) {
            if (one.echo < 0 || one.votes <= 1.5)
                continue;
            claim next{ m, {}, 0, 0 };
            for (const tally& other : d_tallies[m])
                if (other.votes > 1.5 && other.agrees(one)) {
                    next.allies.push_back(other);
                    next.votes += std::min(other.votes, most_echoes);
                }
            next.score = next.votes + 4 * next.allies.size() + one.fit + one.prior;
            if (!claims.count(one.echo))
                echoes.push_back(one.echo);
            claims[one.echo].push_back(std::move(next));
        }
    for (const int n : echoes) {
        auto& rivals = claims[n];
        std::stable_sort(rivals.begin(), rivals.end(), [](auto& a, auto& b) {
            return a.score > b.score;
        });
        const auto& [m, allies, votes, score] = rivals[0];
        const tally* best = &allies[0];
        double unusual = INFINITY, most_votes = 0;
        for (const tally& one : allies) {
            unusual = std::min(unusual, one.unusual),
            most_votes = std::max(most_votes, one.votes);
            best = one.error_m < best->error_m ? &one : best;
        }
        const bool enough = votes >= (allies.size() > 1 ? together : alone) +
                                         2 * std::max(unusual - 1, 0.0);
        const bool clear = rivals.size() == 1 || score > rivals[1].score + clear_margin ||
                           most_votes > 9;
        if (enough && clear && !d_tallies[m].empty() &&
            votes > d_network.support()[m] + 1) {
            d_network.set_delay(
                m, best->direct_m, std::hypot(best->error_m, 30), origin::echoes);
            for (const tally& one : allies)
                d_network.witness(m, one.voter, one.votes);
            d_tallies[m].clear();
        }
    }
}

} // namespace gr::dabradar::locate
