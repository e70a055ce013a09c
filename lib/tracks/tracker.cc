// SPDX-License-Identifier: GPL-3.0-or-later
#include "tracks/tracker.h"
#include "dsp/erase_if.h"
#include "tracks/assignment.h"
#include <cmath>

namespace gr::dabradar::tracks {

namespace {
// A candidate's odds of being real start at those of a new aircraft against a false
// detection, and each map multiplies them by its likelihood ratio (Wald's test). Noise
// then confirms about new_per_s / confirm_odds tracks a second at most, however many
// false detections there are.
constexpr double new_per_s = 0.05, confirm_odds = 100;
constexpr double detected = 0.7; //!< the assumed share of maps in which a target shows
//! How much likelier than clutter a detection must be for a target to take it.
constexpr double claim_odds = 30;
//! The share of a map that must be new for its noise to be a second opinion.
constexpr double fresh = 0.75;
constexpr double candidate_misses = 3.5;               //!< in intervals
constexpr double coast_s = 10, coast_intervals = 6.5;  //!< of misses, whichever is longer
constexpr double unseen_s = 60, unseen_intervals = 10; //!< the same, for any reason
//! Of further misses, in which a track that is no longer shown can be taken up.
constexpr double recall_s = 10;
constexpr double blind_margin_mps = 3;
constexpr size_t most = 200; //!< detections taken from a map, candidates, and tracks
//! Noise makes about 180 / proven_odds faint paths an hour: see faint/paths.cc.
constexpr double proven_odds = 1000;
constexpr size_t most_faint = 40;

std::vector<point> points_of(const std::vector<sighting>& echoes)
{
    std::vector<point> points;
    for (const sighting& one : echoes)
        points.push_back(one.at);
    return points;
}

//! Adds the echoes that no one map shows, but that the maps before have proved.
void add_proven(const std::vector<faint::peak>& peaks, std::vector<sighting>& echoes)
{
    std::vector<faint::peak> proven;
    for (const auto& peak : peaks)
        if (peak.log_odds > std::log(proven_odds))
            proven.push_back(peak);
    std::stable_sort(proven.begin(), proven.end(), [](auto& a, auto& b) {
        return a.log_odds > b.log_odds;
    });
    proven.resize(std::min(proven.size(), most_faint));
    for (const auto& peak : proven)
        echoes.push_back({ { peak.range_m, peak.rate_mps },
                           10 * std::log10(double(peak.snr)),
                           NAN,
                           true });
}
} // namespace

void tracker::restart()
{
    d_targets.clear();
    d_candidates.clear();
    d_clutter = {};
    d_movers = {};
    d_time_s = -INFINITY;
}

size_t tracker::remembered() const
{
    size_t count = d_clutter.remembered();
    for (const auto* group : { &d_targets, &d_candidates })
        for (const target& one : *group)
            count += 1 + one.trail.size();
    return count;
}

std::vector<bool> tracker::update(const map_view& map,
                                  const std::vector<sighting>& detections,
                                  const std::vector<faint::peak>& peaks)
{
    if (map.time_s <= d_time_s)
        restart();
    const double step_s = map.time_s - d_time_s, new_s = std::min(step_s, map.interval_s);
    d_time_s = map.time_s;
    d_clutter.cover(map);
    d_movers.age(map, new_s);

    auto marks = d_movers.holds(points_of(detections));
    std::vector<int> taken;
    for (size_t n = 0; n < detections.size(); n++)
        if (detections[n].is_finite())
            taken.push_back(n);
        else
            marks[n] = false;
    std::stable_sort(taken.begin(), taken.end(), [&](int a, int b) {
        return marks[a] != marks[b] ? bool(marks[b])
                                    : detections[a].snr_db > detections[b].snr_db;
    });
    taken.resize(std::min(taken.size(), most));
    std::vector<sighting> echoes;
    for (const int n : taken)
        echoes.push_back(detections[n]);
    add_proven(peaks, echoes);

    predict(map, step_s > 1.05 * map.interval_s);
    const auto fixed = associate(map, echoes);
    for (size_t n = 0; n < taken.size(); n++)
        marks[taken[n]] = fixed[n];
    confirm(map);
    coast(map, new_s);
    return marks;
}

void tracker::predict(const map_view& map, bool broken)
{
    const double since_s =
        map.time_s - std::max(unseen_s, unseen_intervals * map.interval_s);
    for (auto* group : { &d_targets, &d_candidates }) {
        dsp::erase_if(*group, [&](const target& one) { return one.seen_s <= since_s; });
        for (target& one : *group)
            one.filter.predict(map.time_s, broken);
    }
    for (target& one : d_targets)
        one.trail.clear();
}

// Tracks choose first, then candidates. Each detection left over is a new candidate.
// Returns which detections are fixed movers'. Candidates get none of those.
std::vector<bool> tracker::associate(const map_view& map,
                                     const std::vector<sighting>& echoes)
{
    const int count = echoes.size();
    const auto points = points_of(echoes);
    std::vector<bool> free(count, true);
    std::vector<double> clutter;
    std::vector<point> variances;
    for (const sighting& one : echoes) {
        clutter.push_back(d_clutter.log_density(one.at));
        variances.push_back(variances_of(map, one));
    }
    const auto fit = [&](const target& one, int n) {
        const point noise = variances[n] + point(0, one.filter.smear(map.interval_s));
        return one.filter.log_density(points[n], noise.asDiagonal());
    };
    const auto claims = [&](const std::vector<target>& group) {
        const assignment pairs(group.size(), count, [&](int row, int n) {
            return group[row].filter.may_reach(points[n][0], variances[n][0]) &&
                           free[n] && group[row].shown
                       ? fit(group[row], n) - clutter[n] - std::log(claim_odds)
                       : 0;
        });
        for (const int n : pairs.columns())
            if (n >= 0)
                free[n] = false;
        return pairs;
    };

    std::vector<const target*> owners(count);
    const assignment tracked = claims(d_targets);
    for (size_t row = 0; row < d_targets.size(); row++)
        if (const int n = tracked.columns()[row]; n >= 0) {
            d_targets[row].hit(
                map, echoes[n], tracked.margin(row) < std::log(claim_odds));
            owners[n] = &d_targets[row];
        }
    const auto fixed = find_fixed(points, owners);
    for (int n = 0; n < count; n++)
        free[n] = free[n] && !fixed[n];
    const auto claimed = claims(d_candidates).columns();

    std::vector<point> unclaimed;
    for (int n = 0; n < count; n++) {
        if (free[n] || fixed[n])
            d_movers.learn_stray(points[n]);
        if (free[n])
            unclaimed.push_back(points[n]);
    }
    // A burst of interference must count against the map that it is in.
    const auto clutter_now = [&](int n) {
        return std::max(clutter[n], std::log(d_clutter.density_of(unclaimed, points[n])));
    };
    for (size_t row = 0; row < claimed.size(); row++) {
        target& one = d_candidates[row];
        if (const int n = claimed[row];
            n >= 0 && map.time_s - one.seen_s >= fresh * map.interval_s) {
            one.log_odds += std::log(detected) + fit(one, n) - clutter_now(n);
            one.hit(map, echoes[n], false);
        }
    }
    const double births = std::log(new_per_s * map.interval_s / d_clutter.area());
    for (int n = 0; n < count && d_candidates.size() < most; n++)
        if (free[n]) // however clean the maps, one detection is no track
            d_candidates.emplace_back(map, echoes[n]).log_odds =
                std::min(births - clutter_now(n), 0.0);
    return fixed;
}

// Also ends the tracks that began in a patch before it was known, and are still in it.
std::vector<bool> tracker::find_fixed(std::vector<point> points,
                                      const std::vector<const target*>& owners)
{
    const size_t count = points.size();
    for (size_t n = 0; n < count; n++)
        if (!(owners[n] && owners[n]->flies))
            d_movers.learn_echo(points[n]);
    for (const target& one : d_targets)
        points.insert(points.end(), { one.origin, one.filter.state.head<2>() });
    auto held = d_movers.holds(points);
    const auto ends = [&](const target& one) {
        const size_t own = count + 2 * (&one - d_targets.data());
        return !one.flies && held[own] && held[own + 1];
    };
    for (size_t n = 0; n < count; n++)
        held[n] = held[n] && (!owners[n] || ends(*owners[n]));
    dsp::erase_if(d_targets, ends);
    held.resize(count);
    return held;
}

// A proven candidate carries on a lost track that it fits, or else starts a new one.
void tracker::confirm(const map_view& map)
{
    const auto doubles = [&](const target& candidate, auto&& counts) {
        return std::any_of(d_targets.begin(), d_targets.end(), [&](const target& one) {
            return counts(one) && candidate.shares_echo(one, map);
        });
    };
    std::vector<target*> proven;
    for (target& one : d_candidates)
        if (one.log_odds > std::log(confirm_odds) && !one.coasting() &&
            !doubles(one, [](const target& other) { return !other.coasting(); }))
            proven.push_back(&one);

    // The alternative is a new aircraft, anywhere in the map.
    const double log_area = std::log(d_clutter.area());
    const assignment heirs(d_targets.size(), proven.size(), [&](int row, int n) {
        const target& lost = d_targets[row];
        return lost.coasting()
                   ? lost.filter.log_density(proven[n]->filter.state.head<2>(),
                                             lost.unseen_turn(map.interval_s)) +
                         log_area
                   : 0;
    });
    for (size_t row = 0; row < d_targets.size(); row++)
        if (const int n = heirs.columns()[row]; n >= 0) {
            proven[n]->succeed(d_targets[row]);
            d_targets[row] = *proven[n];
        }
    for (target* one : proven)
        if (!one->id && d_targets.size() < most &&
            !doubles(*one, [](const target& other) { return other.shown; })) {
            one->id = ++d_confirmed;
            d_targets.push_back(*one);
        }
    dsp::erase_if(d_candidates, [](const target& one) { return one.id; });
}

// Counts the misses, and ends what has had too many.
void tracker::coast(const map_view& map, double new_s)
{
    const double shown_s = std::max(coast_s, coast_intervals * map.interval_s);
    for (target& one : d_targets) {
        if (!one.coasting())
            continue;
        if (one.shown &&
            std::abs(one.filter.state[1]) < map.blind_mps + blind_margin_mps) {
            // Nothing is detected near zero Doppler, so a miss says that it is still
            // there.
            one.filter.update(
                1, 0, map.blind_mps * map.blind_mps * map.interval_s / new_s);
        } else {
            one.missed_s += new_s;
            one.shown = one.missed_s < shown_s;
        }
    }
    dsp::erase_if(d_targets,
                  [&](const target& one) { return one.missed_s >= shown_s + recall_s; });

    const auto is_false = [&](const target& one) {
        return one.missed_s >= candidate_misses * map.interval_s;
    };
    std::vector<point> origins;
    for (target& one : d_candidates) {
        if (map.time_s - one.seen_s >= fresh * map.interval_s) {
            one.missed_s += new_s;
            one.log_odds += std::log(1 - detected) * new_s / map.interval_s;
        }
        if (is_false(one))
            origins.push_back(one.origin);
    }
    d_clutter.learn(origins);
    dsp::erase_if(d_candidates, is_false);
}

} // namespace gr::dabradar::tracks
