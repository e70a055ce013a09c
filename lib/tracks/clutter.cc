// SPDX-License-Identifier: GPL-3.0-or-later
#include "tracks/clutter.h"
#include "dsp/median.h"
#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::dabradar::tracks {

namespace {
constexpr size_t memory_maps = 30;
constexpr double least_per_map = 0.3; //!< however clean the last maps were
//! Roads, turbines and interference make patches.
constexpr double near_m = 2000, near_mps = 30;

constexpr double memory_s = 600;
constexpr double first_bin_m = -80'000, bin_m = 75, band_mps = 25;
constexpr int bins = 4200;                      //!< wider than any map
constexpr int road_bins = 20, turbine_bins = 1; //!< to either side
//! A road needs this many echoes in the first map. Aircraft also bunch, but not for long,
//! so the mean that is needed falls with the seconds watched, to one echo after memory_s.
constexpr double road_echoes = 7, road_fall = 0.3;
//! Cars show only near the receiver, so a road that far from range zero is lit by a
//! weaker mast, and less likely than a few slow aircraft.
constexpr double far_m = 10'000, far_road = 1.5;
constexpr double turbine_strays = 4, turbine_strays_per_map = 0.1; //!< it needs their sum
//! Times what is usual at the map's other ranges, on top of either need.
constexpr double over_usual = 3;

int bin_of(double range_m)
{
    return std::fmin(std::fmax((range_m - first_bin_m) / bin_m, 0), bins - 1);
}

double sum_around(const std::vector<double>& counts, int bin, int reach)
{
    return std::accumulate(counts.begin() + std::max(bin - reach, 0),
                           counts.begin() + std::min(bin + reach + 1, bins),
                           0.0);
}
} // namespace

void clutter::learn(const std::vector<point>& points)
{
    d_counts.push_back(points.size());
    d_points.insert(d_points.end(), points.begin(), points.end());
    if (d_counts.size() > memory_maps) {
        d_points.erase(d_points.begin(), d_points.begin() + d_counts.front());
        d_counts.pop_front();
    }
}

double clutter::log_density(const point& at) const
{
    const double lately = density_of(d_points, at) / std::max<size_t>(d_counts.size(), 1);
    return std::log(std::max(lately, least_per_map / d_area));
}

double clutter::density_of(const std::vector<point>& points, const point& at) const
{
    int near = 0;
    for (const point& one : points)
        near +=
            (std::abs(one[0] - at[0]) < near_m) & (std::abs(one[1] - at[1]) < near_mps);
    // One neighbour is chance, not a patch.
    return std::max((near - 1) / (4 * near_m * near_mps), points.size() / d_area);
}

fixed_movers::fixed_movers()
    : d_slow(bins),
      d_strays(bins),
      d_banded(bins),
      d_first_used(bins)
{
}

void fixed_movers::age(const map_view& map, double new_s)
{
    const double kept = std::exp(-new_s / memory_s);
    // After some days, denormal numbers would be slow.
    const auto fade = [&](double& count) { count = count < 1e-30 ? 0 : count * kept; };
    for (int bin = d_first_used; bin <= d_last_used; bin++) {
        fade(d_slow[bin]);
        if (d_strays[bin] > 0) {
            fade(d_strays[bin]);
            std::for_each(d_banded[bin].begin(), d_banded[bin].end(), fade);
        }
    }
    d_new_s = new_s, d_new_maps = new_s / map.interval_s;
    d_watched_s = d_watched_s * kept + new_s;
    d_maps = d_maps * kept + d_new_maps;
    d_first = bin_of(map.first_m), d_last = bin_of(map.last_m);
}

int fixed_movers::used_bin(const point& at)
{
    const int bin = bin_of(at[0]);
    d_first_used = std::min(d_first_used, bin), d_last_used = std::max(d_last_used, bin);
    return bin;
}

void fixed_movers::learn_echo(const point& at)
{
    if (std::abs(at[1]) < road_mps)
        d_slow[used_bin(at)] += d_new_s;
}

void fixed_movers::learn_stray(const point& at)
{
    if (const double band = std::abs(at[1]) / band_mps; band < bands) {
        d_strays[used_bin(at)] += d_new_maps;
        d_banded[used_bin(at)][int(band)] += d_new_maps;
    }
}

double fixed_movers::usual(const std::vector<double>& counts, int reach) const
{
    if (d_last - d_first < 6 * reach)
        return 0; // a short map may be all road
    std::vector<double> sums{ sum_around(counts, d_first, reach) };
    for (int bin = d_first + 1; bin <= d_last; bin++)
        sums.push_back(sums.back() + (bin + reach < bins ? counts[bin + reach] : 0) -
                       (bin > reach ? counts[bin - reach - 1] : 0));
    return std::max(dsp::median(std::move(sums)), 0.0);
}

std::vector<bool> fixed_movers::holds(const std::vector<point>& points) const
{
    const double road =
        road_echoes * std::pow(std::max(d_watched_s, 1.0), -road_fall) * d_watched_s;
    const double turbine = turbine_strays + turbine_strays_per_map * d_maps;
    const double usual_slow = over_usual * usual(d_slow, road_bins);
    const double usual_strays = over_usual * usual(d_strays, turbine_bins);

    const auto on_road = [&](const point& at, int bin) {
        return std::abs(at[1]) < road_mps &&
               sum_around(d_slow, bin, road_bins) - usual_slow >=
                   road * (std::abs(at[0]) > far_m ? far_road : 1);
    };
    const auto on_turbine = [&](const point& at, int bin) {
        const double band = std::abs(at[1]) / band_mps;
        const double strays = sum_around(d_strays, bin, turbine_bins);
        if (!(band < bands) || strays - usual_strays < turbine)
            return false;
        double as_fast = 0;
        for (int n = std::max(bin - turbine_bins, 0); n <= bin + turbine_bins && n < bins;
             n++)
            as_fast = std::accumulate(d_banded[n].begin() + std::max(int(band) - 1, 0),
                                      d_banded[n].end(),
                                      as_fast);
        return as_fast > std::max(0.05 * strays, 1.0);
    };
    std::vector<bool> held;
    for (const point& at : points)
        held.push_back(on_road(at, bin_of(at[0])) || on_turbine(at, bin_of(at[0])));
    return held;
}

} // namespace gr::dabradar::tracks
