// SPDX-License-Identifier: GPL-3.0-or-later
#include "locate/locator.h"

#include "dsp/erase_if.h"
#include "locate/search.h"
#include "tracks/assignment.h"
#include <cmath>

namespace gr::dabradar::locate {

namespace {
//! ln of the odds at which a candidate is kept, is confirmed, and may teach the masts'
//! delays.
constexpr double keep_odds = -8, confirm_odds = 6, sure_odds = 10;
constexpr double grace = 5; //!< how far it may then dip, since its echoes fade
constexpr int confirm_maps = 3;
constexpr double ghost = -4; //!< a target whose standing falls to this is not shown
//! With too few echoes for a fix, a target is shown for this long: with two, and with
//! fewer.
constexpr double unfixed_s = 18, unseen_s = 4;
constexpr double forget_s = 30; //!< until then it keeps its number
constexpr double most_error_m = 900, same_m = 1200, same_mps = 30, most_speed_mps = 450;
constexpr double owned_m = 200, owned_mps = 3; //!< between a track and its target's echo
// These bound the work for each map.
constexpr size_t most_candidates = 80;
constexpr int most_guesses = 30'000;
//! Errors of one map are much like the next's, so the masts learn from each as if it were
//! noisier.
constexpr double repeated_errors = 4;
constexpr int calibrators =
    3; //!< targets that correct the masts in one map, taking turns

Eigen::Matrix<double, 6, 6>
spreads(double level_m, double up_m, double level_mps, double up_mps)
{
    Eigen::Matrix<double, 6, 1> each;
    each << level_m, level_m, up_m, level_mps, level_mps, up_mps;
    return each.cwiseAbs2().asDiagonal();
}

bool are_same(const candidate& one, const candidate& other)
{
    const state apart = one.mean - other.mean;
    return Eigen::Vector3d(apart[0], apart[1], apart[2] / 3).norm() < same_m &&
           apart.segment<2>(3).norm() < same_mps;
}

//! Two aircraft in formation have an echo each by the same masts. A double has not.
bool side_by_side(const candidate& one, const candidate& other)
{
    const auto shows = [](const mast_record& own) {
        return own.evidence > 4 && own.echo >= 0;
    };
    int both = 0;
    for (size_t m = 0; m < one.by.size(); m++)
        both += shows(one.by[m]) && shows(other.by[m]);
    return both >= 3;
}

//! Whether a lost target may have turned, unseen, to where a new one is.
bool may_have_become(const candidate& lost, const candidate& fresh)
{
    const double t = fresh.time_s - lost.fixed_s;
    const state apart = fresh.mean - lost.mean;
    return apart.head<2>().norm() < same_m + lost.error_m() + 4 * t * t &&
           apart.segment<2>(3).norm() < same_mps + 8 * t;
}

locator::candidates by_standing(locator::candidates all)
{
    std::stable_sort(all.begin(), all.end(), [](auto& a, auto& b) {
        return a->standing() > b->standing();
    });
    return all;
}

//! The sure targets, and the reported aircraft that the radar has not placed better
//! itself.
std::vector<voter> voters_of(const locator::candidates& sure,
                             const std::vector<reported_aircraft>& reported,
                             int masts)
{
    std::vector<voter> voters;
    for (const auto& one : sure) {
        voters.push_back(
            { one->serial, one->mean, one->covariance.topLeftCorner<6, 6>(), {} });
        for (const mast_record& own : one->by)
            voters.back().served.push_back(own.echo >= 0);
    }
    for (const auto& told : reported)
        if (std::all_of(
                sure.begin(), sure.end(), [&](const std::shared_ptr<candidate>& one) {
                    return (told.mean - one->mean).head<2>().norm() > same_m;
                }))
            voters.push_back({ told.name,
                               told.mean,
                               spreads(50, 80, 0.7, 1),
                               std::vector<bool>(masts) });
    return voters;
}
} // namespace

locator::locator(std::vector<listed_mast> masts, int confirmed)
    : d_network(std::move(masts)),
      d_learner(d_network),
      d_yields(Eigen::ArrayXd::Zero(d_network.size())),
      d_confirmed(confirmed)
{
}

void locator::restart()
{
    d_candidates.clear();
    d_time_s = -INFINITY;
}

void locator::update(echoes seen,
                     const std::vector<heard_path>& paths,
                     const std::vector<reported_aircraft>& reported)
{
    const double step_s = seen.map.time_s - d_time_s, interval_s = seen.map.interval_s;
    if (!(step_s > 0 && step_s < forget_s))
        restart();
    const double new_s = std::min(std::abs(step_s), interval_s);
    const double share = new_s / interval_s; // overlapping maps share their noise
    d_time_s = seen.map.time_s;
    d_maps++;
    d_yields = (d_yields * 0.98).max(1e-100);
    d_network.age(new_s);
    d_network.hear(paths);
    d_trust = trust_in_masts(0);

    candidates sure, others;
    for (const auto& one : d_candidates) {
        one->predict(d_time_s, step_s > 1.05 * interval_s);
        (one->id && one->log_odds > sure_odds ? sure : others).push_back(one);
    }
    for (const auto& one : sure)
        follow(*one, seen, new_s);
    std::vector<int> unexplained;
    for (int n = 0; n < seen.distinct; n++)
        if (seen.all().is_free(n))
            unexplained.push_back(n);
    // A ghost may hold the echoes of a true aircraft, so new candidates may compete for
    // them.
    for (const auto& one : find_new(seen))
        others.push_back(one);
    for (const auto& one : by_standing(others))
        follow(*one, seen, new_s);
    others.insert(others.begin(), sure.begin(), sure.end());
    review(others, share);

    dsp::erase_if(sure, [](auto& one) { return !(one->log_odds > sure_odds); });
    learn_masts(sure, seen, share);
    d_learner.update(
        voters_of(sure, reported, d_network.size()), seen, unexplained, share);
}

locator::candidates locator::shown() const
{
    candidates good = d_candidates;
    dsp::erase_if(good, [&](auto& one) {
        const int showing = one->count_masts([](auto& own) { return own.evidence > 3; });
        return !(one->id && one->standing() > ghost &&
                 d_time_s - one->fixed_s < (showing >= 2 ? unfixed_s : unseen_s) &&
                 one->error_m() < most_error_m);
    });
    return good;
}

std::vector<std::pair<int, int>>
locator::owners(const std::vector<tracks::point>& tracks) const
{
    std::vector<std::pair<int, int>> names, found;
    std::vector<tracks::point> expected;
    for (const auto& one : shown())
        for (int m = 0; m < d_network.size(); m++)
            if (d_network.is_known(m)) {
                names.emplace_back(one->id, m);
                expected.push_back(prediction(one->mean, d_network.masts()[m]).value);
            }
    const tracks::point per_gate(1 / owned_m, 1 / owned_mps);
    const tracks::assignment pairs(tracks.size(), expected.size(), [&](int row, int n) {
        return 1 - (tracks[row] - expected[n]).cwiseProduct(per_gate).squaredNorm();
    });
    for (const int n : pairs.columns())
        found.push_back(n < 0 ? std::pair(0, 0) : names[n]);
    return found;
}

// A delay that was learnt from a candidate says nothing for that candidate.
Eigen::ArrayXd locator::trust_in_masts(witness_id without) const
{
    Eigen::ArrayXd trust = d_network.support(without);
    for (int m = 0; m < d_network.size(); m++)
        trust[m] = d_network.is_known(m) ? 0.98 * (1 - std::exp(-trust[m] / 3.5)) : 0;
    return trust;
}

// Gives it its echoes, which are then no longer free.
void locator::follow(candidate& one, echoes& seen, double new_s)
{
    one.follow(seen, d_network, one.id ? trust_in_masts(one.serial) : d_trust, new_s);
    if (one.id || one.log_odds > keep_odds)
        for (const mast_record& own : one.by)
            if (own.echo >= 0)
                seen.take(own.echo);
}

locator::candidates locator::find_new(const echoes& seen)
{
    // The masts that have lately given most echoes are tried most.
    std::vector<int> usable, seeds;
    for (int m = 0; m < d_network.size(); m++)
        if (d_trust[m] > 0.3 && d_network.masts()[m].direct_m < seen.map.last_m)
            usable.push_back(m);
    std::stable_sort(usable.begin(), usable.end(), [&](int a, int b) {
        return d_yields[a] > d_yields[b];
    });
    std::vector<mast> masts;
    std::vector<double> chances;
    for (const int m : usable) {
        masts.push_back(d_network.masts()[m]);
        chances.push_back(0.4 * d_trust[m]);
    }
    for (int n = 0; n < seen.likely().size() && seeds.size() < most_seeds; n++)
        if (seen.likely().is_free(n))
            seeds.push_back(n);

    candidates found;
    for (const estimate& guess :
         search(masts, chances, seen.likely(), seeds, most_guesses, d_maps)) {
        // Weighed on a copy, since it has yet to take its turn at the echoes.
        candidate trial(0, d_time_s, guess, d_network.size());
        trial.follow(seen, d_network, d_trust, 0);
        const auto covers = [&](auto& one) {
            return one->standing() > trial.log_odds - 8 && are_same(trial, *one);
        };
        if (trial.log_odds > keep_odds &&
            trial.count_masts([](auto& own) { return own.evidence > 0; }) >= 3 &&
            std::none_of(d_candidates.begin(), d_candidates.end(), covers) &&
            std::none_of(found.begin(), found.end(), covers)) {
            found.push_back(std::make_shared<candidate>(
                ++d_serials, d_time_s, guess, d_network.size()));
            found.back()->log_odds = trial.log_odds;
        }
    }
    return found;
}

// Ends the hopeless and the doubles, and confirms the proven.
void locator::review(candidates all, double share)
{
    candidates kept;
    for (const auto& one : by_standing(std::move(all))) {
        const double since_s = d_time_s - one->fixed_s;
        const bool alive = one->id ? since_s < forget_s
                                   : one->log_odds > keep_odds - grace && since_s < 5;
        if (!(alive && one->mean.segment<3>(3).norm() < most_speed_mps))
            continue;
        const bool proven = one->log_odds > confirm_odds && since_s == 0;
        one->proven_maps = std::max(one->proven_maps + (proven ? share : -share), 0.0);
        const auto better = std::find_if(kept.begin(), kept.end(), [&](auto& other) {
            return are_same(*one, *other) && !side_by_side(*one, *other);
        });
        if (better == kept.end())
            kept.push_back(one);
        else if (int& id = (*better)->id; one->id && !(id > 0 && id < one->id))
            id = one->id;
    }
    d_candidates = kept;
    for (const auto& one : kept) {
        if (one->id || !(one->proven_maps > confirm_maps - 0.1))
            continue;
        std::shared_ptr<candidate> lost;
        for (const auto& other : d_candidates)
            if (other->id && other->log_odds < confirm_odds &&
                other->fixed_s < d_time_s - 1 && may_have_become(*other, *one) &&
                (!lost || other->fixed_s > lost->fixed_s))
                lost = other;
        one->id = lost ? lost->id : ++d_confirmed;
        dsp::erase_if(d_candidates, [&](auto& other) { return other == lost; });
    }
    d_candidates.resize(std::min(d_candidates.size(), most_candidates));
}

void locator::learn_masts(const candidates& sure, const echoes& seen, double share)
{
    const int count = sure.size();
    for (int n = 0; n < count; n++) {
        std::vector<int> used;
        for (int m = 0; m < d_network.size(); m++)
            if (sure[n]->by[m].echo >= 0 && sure[n]->by[m].evidence > 2) {
                used.push_back(m);
                d_yields[m]++;
                d_network.witness(m, sure[n]->serial, share);
            }
        if (used.size() >= 4 &&
            (n + count - d_maps * calibrators % count) % count < calibrators)
            calibrate(*sure[n], used, seen);
    }
}

void locator::calibrate(const candidate& one,
                        const std::vector<int>& used,
                        const echoes& seen)
{
    std::vector<prediction>
        predicted; // anew, since another may just have moved the masts
    for (const mast& by : d_network.masts())
        predicted.emplace_back(one.mean, by);
    const int rows = 2 * used.size();
    Eigen::Matrix<double, Eigen::Dynamic, 6> slopes(rows, 6);
    Eigen::VectorXd misses(rows), variances(rows);
    for (int row = 0; row < rows; row += 2) {
        const int m = used[row / 2];
        slopes.middleRows<2>(row) = predicted[m].by_aircraft;
        misses.segment<2>(row) = seen[one.by[m].echo].at() - predicted[m].value;
        variances.segment<2>(row) = seen[one.by[m].echo].variances();
    }
    Eigen::MatrixXd noise = slopes.lazyProduct(spreads(1000, 1500, 50, 8))
                                .eval()
                                .lazyProduct(slopes.transpose());
    noise.diagonal() += repeated_errors * variances;
    d_network.correct(used, predicted, misses, std::move(noise));
}

} // namespace gr::dabradar::locate
