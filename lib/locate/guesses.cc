// SPDX-License-Identifier: GPL-3.0-or-later
#include "locate/guesses.h"

#include "dsp/require.h"
#include "kernels/types.h"
#include <algorithm>
#include <array>
#include <cmath>
#include <random>

namespace gr::dabradar::locate {

namespace {
// A guess stands for the heights around its own: few, where height moves range much.
constexpr float range_spread_m = 110, height_spread_m = 350, spread_share = 0.1f;
constexpr float lowest_m = 400, highest_m = 12'000, slowest_mps = 20, fastest_mps = 340;
constexpr float range_error_m = 45, rate_error_mps = 0.9f; //!< the masts' share included
constexpr float widest_error_m = 1500, fit_sigmas = 2.5f, least_ratio = 10;
constexpr int scored_masts = 24;

//! Guesses are worked on so many at a time, for the sake of vectors.
constexpr int batch = 32;
using lanes = Eigen::Array<float, batch, 1>;

constexpr float square(float x) { return x * x; }

//! One bit for each seed.
using seed_set = uint64_t __attribute__((vector_size(16)));
static_assert(most_seeds <= 128);

//! Which seeds lie between two values of their range, or of their rate; and a few more.
class seed_index
{
public:
    explicit seed_index(const std::vector<float>& values)
    {
        const auto [least, most] = std::minmax_element(values.begin(), values.end());
        d_per_step = (steps - 2) / (*most - *least + 1);
        d_zero = 1.001f - *least * d_per_step; // the first step stays empty
        for (size_t n = 0; n < values.size(); n++)
            d_before[step_of(values[n]) + 1][n / 64] |= uint64_t(1) << n % 64;
        for (int step = 0; step < steps; step++)
            d_before[step + 1] |= d_before[step];
    }

    //! Of a NaN, it is the first.
    int step_of(float value) const
    {
        return std::min(std::max(0.f, value * d_per_step + d_zero), steps - 1.f);
    }
    seed_set between(int first, int last) const
    {
        return d_before[last + 1] ^ d_before[first];
    }

private:
    static constexpr int steps = 514;
    float d_per_step, d_zero;
    seed_set d_before[steps + 1] = {};
};

using shares = Eigen::Array<double, batch, 1>;

//! From 0 to `count` - 1, and under `usual` half of the time if there are many.
Eigen::Array<int, batch, 1> ranks_of(const shares& drawn, int count, double usual)
{
    const shares share = drawn * (count / (count + usual));
    return (usual * share / (1 - share)).min(count - 1).cast<int>();
}

struct pairing {
    int seeds[2], masts[2];
};

class guesser
{
public:
    guesser(const std::vector<mast>& masts,
            const std::vector<double>& chances,
            const echo_pool& pool,
            const std::vector<int>& seeds)
        : d_chances(chances),
          d_ranges_m(column(pool, seeds, &echo::range_m)),
          d_rates_mps(column(pool, seeds, &echo::rate_mps)),
          d_clutter(column(pool, seeds, &echo::clutter)),
          d_bearings_rad(column(pool, seeds, &echo::bearing_rad)),
          d_by_range(d_ranges_m),
          d_by_rate(d_rates_mps)
    {
        for (const mast& one : masts)
            d_masts.push_back(
                { one.place.cast<float>(), float(one.direct_m - one.place.norm()) });
        d_waiting.setOnes();
    }

    /*!
     * With R = |p| and the path's length L, |p - q| = L - R is linear in p and R:
     * 2 p.q = |q|^2 - L^2 + 2 L R. Two masts and a height leave a quadratic in R.
     */
    void add(const std::array<pairing, batch>& pairs, const lanes& up_m)
    {
        lanes f[fields], x[2], y[2], z[2], path_m[2], rate_mps[2], constant[2];
        for (int k = 0; k < 2; k++) {
            for (int n = 0; n < batch; n++) {
                const auto& [place, offset_m] = d_masts[pairs[n].masts[k]];
                f[mast_0 + k][n] = pairs[n].masts[k];
                x[k][n] = place[0], y[k][n] = place[1], z[k][n] = place[2];
                path_m[k][n] = d_ranges_m[pairs[n].seeds[k]] - offset_m;
                rate_mps[k][n] = d_rates_mps[pairs[n].seeds[k]];
            }
            constant[k] =
                (x[k].square() + y[k].square() + z[k].square() - path_m[k].square()) / 2 -
                z[k] * up_m;
        }
        const lanes scale = (x[0] * y[1] - y[0] * x[1]).inverse();
        const lanes way_x = (y[1] * path_m[0] - y[0] * path_m[1]) * scale,
                    way_y = (x[0] * path_m[1] - x[1] * path_m[0]) * scale,
                    base_x = (y[1] * constant[0] - y[0] * constant[1]) * scale,
                    base_y = (x[0] * constant[1] - x[1] * constant[0]) * scale;
        const lanes a = way_x.square() + way_y.square() - 1,
                    b = base_x * way_x + base_y * way_y;
        const lanes root =
            (b * b - a * (base_x.square() + base_y.square() + up_m.square())).sqrt();
        const lanes shortest_m = path_m[0].min(path_m[1]);

        for (const float side : { -1.f, 1.f }) {
            lanes slope_x[2], slope_y[2], slope_z[2];
            f[back] = (side * root - b) / a;
            f[east] = base_x + way_x * f[back], f[north] = base_y + way_y * f[back],
            f[up] = up_m;
            const lanes per_back = f[back].inverse();
            for (int k = 0; k < 2; k++) {
                const lanes per_out = (path_m[k] - f[back]).inverse();
                slope_x[k] = (f[east] - x[k]) * per_out + f[east] * per_back;
                slope_y[k] = (f[north] - y[k]) * per_out + f[north] * per_back;
                slope_z[k] = (up_m - z[k]) * per_out + up_m * per_back;
            }
            const lanes per =
                (slope_x[0] * slope_y[1] - slope_y[0] * slope_x[1]).inverse();
            f[east_by_0] = slope_y[1] * per, f[east_by_1] = -slope_y[0] * per;
            f[north_by_0] = -slope_x[1] * per, f[north_by_1] = slope_x[0] * per;
            f[east_mps] = f[east_by_0] * rate_mps[0] + f[east_by_1] * rate_mps[1];
            f[north_mps] = f[north_by_0] * rate_mps[0] + f[north_by_1] * rate_mps[1];
            f[east_drift] = -f[east_by_0] * slope_z[0] - f[east_by_1] * slope_z[1];
            f[north_drift] = -f[north_by_0] * slope_z[0] - f[north_by_1] * slope_z[1];
            const lanes speed2 = f[east_mps].square() + f[north_mps].square();

            int flying[batch], count = 0; // without a branch, which would be a toss-up
            for (int n = 0; n < batch; n++) {
                flying[count] = n;
                count += (pairs[n].seeds[0] != pairs[n].seeds[1]) &
                         (pairs[n].masts[0] != pairs[n].masts[1]) & (f[back][n] > 0) &
                         (f[back][n] < shortest_m[n]) &
                         (speed2[n] > slowest_mps * slowest_mps) &
                         (speed2[n] < fastest_mps * fastest_mps);
            }
            for (int k = 0; k < count; k++) {
                for (int field = 0; field < fields; field++)
                    d_waiting(d_count, field) = f[field][flying[k]];
                d_pairs[d_count] = pairs[flying[k]];
                if (++d_count == batch)
                    score();
            }
        }
    }

    std::vector<guess> finish()
    {
        score();
        return std::move(d_found);
    }

private:
    //! Of a guess. `east_by_0` is how it moves east with the first echo's range, and a
    //! drift is how its place moves with the height, or its velocity with the climb.
    // clang-format off
    enum { east, north, up, back, east_mps, north_mps, east_by_0, east_by_1,
           north_by_0, north_by_1, east_drift, north_drift, mast_0, mast_1, fields };
    // clang-format on

    static std::vector<float>
    column(const echo_pool& pool, const std::vector<int>& seeds, double echo::*field)
    {
        std::vector<float> values;
        for (const int n : seeds)
            values.push_back(pool[n].*field);
        return values;
    }

    //! Those that are waiting.
    void score()
    {
        const auto f = [&](int field) { return d_waiting.col(field); };
        const lanes per_back = f(back).inverse();
        const lanes back_x = f(east) * per_back, back_y = f(north) * per_back,
                    back_z = f(up) * per_back;
        const lanes spread_m =
            (height_spread_m + spread_share * f(up)).min(range_spread_m / back_z);
        const lanes turn_mps =
            (f(east_mps).square() + f(north_mps).square()).sqrt() * spread_m *
            ((f(east_drift).square() + f(north_drift).square()).sqrt() + back_z) *
            per_back / 2;
        Eigen::Array<double, batch, 1> ratios = decltype(ratios)::Ones();
        for (int m = 0; m < std::min<int>(d_masts.size(), scored_masts); m++) {
            const Eigen::Vector3f place = d_masts[m].first;
            const float offset_m = d_masts[m].second;
            float range_m[batch], rate_mps[batch], error_m[batch], error_mps[batch];
            int steps[4][batch];
            for (int n = 0; n < batch; n++) {
                const auto g = [&](int field) { return d_waiting(n, field); };
                float x = g(east) - place[0], y = g(north) - place[1],
                      z = g(up) - place[2];
                const float out_m = std::sqrt(x * x + y * y + z * z), per_out = 1 / out_m;
                x = x * per_out + back_x[n], y = y * per_out + back_y[n],
                z = z * per_out + back_z[n];
                range_m[n] = out_m + offset_m + g(back);
                rate_mps[n] = x * g(east_mps) + y * g(north_mps);
                const float noise = 1 + square(x * g(east_by_0) + y * g(north_by_0)) +
                                    square(x * g(east_by_1) + y * g(north_by_1));
                const float lean = square(x * g(east_drift) + y * g(north_drift) + z);
                error_m[n] =
                    std::sqrt(noise * square(range_error_m) + lean * square(spread_m[n]));
                error_mps[n] = std::sqrt(noise * square(rate_error_mps) +
                                         lean * square(climb_mps) + square(turn_mps[n]));
                steps[0][n] = d_by_range.step_of(range_m[n] - fit_sigmas * error_m[n]);
                steps[1][n] = d_by_range.step_of(range_m[n] + fit_sigmas * error_m[n]);
                steps[2][n] = d_by_rate.step_of(rate_mps[n] - fit_sigmas * error_mps[n]);
                steps[3][n] = d_by_rate.step_of(rate_mps[n] + fit_sigmas * error_mps[n]);
                // Nothing lies between the first step and itself.
                const int counts =
                    (error_m[n] <= widest_error_m) & (m != g(mast_0)) & (m != g(mast_1));
                steps[0][n] &= -counts, steps[1][n] &= -counts;
            }

            seed_set near[batch];
            int hopeful[batch], count = 0;
            for (int n = 0; n < d_count; n++) {
                near[n] = d_by_range.between(steps[0][n], steps[1][n]) &
                          d_by_rate.between(steps[2][n], steps[3][n]);
                hopeful[count] = n;
                count += (near[n][0] | near[n][1]) != 0;
            }
            for (int k = 0; k < count; k++) {
                const int n = hopeful[k];
                float sum = 0;
                for (const int word : { 0, 1 })
                    for (uint64_t left = near[n][word]; left; left &= left - 1) {
                        const int seed = 64 * word + __builtin_ctzll(left);
                        const float across = (d_ranges_m[seed] - range_m[n]) / error_m[n],
                                    along =
                                        (d_rates_mps[seed] - rate_mps[n]) / error_mps[n];
                        if ((across <= fit_sigmas) & (std::abs(along) <= fit_sigmas) &
                            (seed != d_pairs[n].seeds[0]) & (seed != d_pairs[n].seeds[1]))
                            sum += std::exp(-(across * across + along * along) / 2) /
                                   d_clutter[seed];
                    }
                ratios[n] *=
                    1 + d_chances[m] * sum / (2 * pi * error_m[n] * error_mps[n]);
            }
        }
        for (int n = 0; n < d_count; n++)
            keep(n, ratios[n], spread_m[n]);
        d_count = 0;
    }

    void keep(int n, double ratio, double spread_m)
    {
        const auto f = d_waiting.row(n);
        const auto& seeds = d_pairs[n].seeds;
        for (const int seed : seeds)
            if (!std::isnan(d_bearings_rad[seed])) {
                const double off = d_bearings_rad[seed] - std::atan2(f[east], f[north]);
                ratio *= std::cos(off) > std::cos(10 * pi / 180) ? 10 : 0.3;
            }
        if (ratio > least_ratio)
            d_found.push_back({ ratio / d_clutter[seeds[0]] / d_clutter[seeds[1]],
                                { f[east], f[north], f[up] },
                                { f[east_mps], f[north_mps] },
                                spread_m });
    }

    //! Each one's place, and what a path's length lacks of its range.
    std::vector<std::pair<Eigen::Vector3f, float>> d_masts;
    const std::vector<double>& d_chances;
    const std::vector<float> d_ranges_m, d_rates_mps, d_clutter,
        d_bearings_rad; //!< the seeds'
    const seed_index d_by_range, d_by_rate;
    Eigen::Array<float, batch, fields> d_waiting;
    std::array<pairing, batch> d_pairs;
    int d_count = 0;
    std::vector<guess> d_found;
};
} // namespace

std::vector<guess> make_guesses(const std::vector<mast>& masts,
                                const std::vector<double>& chances,
                                const echo_pool& pool,
                                const std::vector<int>& seeds,
                                int count,
                                uint32_t draw)
{
    require(seeds.size() <= most_seeds, "too many seeds");
    if (masts.size() < 2 || seeds.size() < 2)
        return {};
    guesser maker(masts, chances, pool, seeds);
    // A guess takes five numbers in a row. Each has a generator that leaps over the other
    // four, so that none waits for another.
    using one_step = std::minstd_rand;
    constexpr uint64_t a = one_step::multiplier, modulus = one_step::modulus;
    constexpr uint64_t leap = a * a * a % modulus * a % modulus * a % modulus;
    one_step first(draw * 2654435761u);
    uint64_t states[5] = { first(), first(), first(), first(), first() };
    const double all_pairs = std::pow(double(masts.size()) * seeds.size(), 2);
    for (int done = 0; done < std::min<double>(count, 10 * all_pairs); done += batch) {
        Eigen::Array<double, batch, 5> drawn;
        for (int n = 0; n < batch; n++)
            for (int k = 0; k < 5; k++) {
                drawn(n, k) = int(states[k]) * (1.0 / modulus);
                states[k] = states[k] * leap % modulus;
            }
        std::array<pairing, batch> pairs;
        for (int k = 0; k < 2; k++) {
            const auto seed = ranks_of(drawn.col(2 * k), seeds.size(), 20),
                       by = ranks_of(drawn.col(2 * k + 1), masts.size(), 14);
            for (int n = 0; n < batch; n++)
                pairs[n].seeds[k] = seed[n], pairs[n].masts[k] = by[n];
        }
        // Most aircraft in reach are low.
        maker.add(pairs,
                  lowest_m +
                      (highest_m - lowest_m) * drawn.col(4).square().cast<float>());
    }
    return maker.finish();
}

} // namespace gr::dabradar::locate
