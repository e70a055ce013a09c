// SPDX-License-Identifier: GPL-3.0-or-later
#include "faint/paths.h"

#include "kernels/types.h"
#include "tracks/kalman.h"
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::dabradar::faint {

namespace {
constexpr float new_per_s = 0.05f; //!< echoes that appear, anywhere in the map
constexpr float shown = 0.7f;      //!< the share of maps in which one has a peak
constexpr float jerk_m2_s5 = 0.25f, new_accel_mps2 = 2.5f;
//! A peak is found to 0.39 of its width over the root of its SNR (Cramer-Rao).
constexpr float noise_widths = 0.5f, floor_widths = 0.1f;
constexpr float gate_sigmas = 3.5f;
//! The top is low, so that a path soon dies once its echo has gone.
constexpr float least_log_odds = -12.5f, most_log_odds = 13, fork_log_odds = 5;
constexpr size_t most_paths = 12'000;
constexpr double longest_step_s = 4;

//! Finds a rate among peaks that are sorted by it, and spread about evenly.
class rate_index
{
public:
    explicit rate_index(const std::vector<peak>& peaks)
        : d_peaks(peaks),
          d_firsts(peaks.size() + 2)
    {
        if (peaks.empty())
            return;
        d_least_mps = peaks.front().rate_mps;
        d_per_mps = peaks.size() / (peaks.back().rate_mps - d_least_mps + 1);
        for (const peak& one : peaks)
            d_firsts[bin_of(one.rate_mps) + 1]++;
        std::partial_sum(d_firsts.begin(), d_firsts.end(), d_firsts.begin());
    }

    //! The first peak with at least this rate.
    size_t first_from(float rate_mps) const
    {
        size_t n = d_firsts[bin_of(rate_mps)];
        while (n < d_peaks.size() && d_peaks[n].rate_mps < rate_mps)
            n++;
        return n;
    }

private:
    size_t bin_of(float rate_mps) const
    {
        return std::min<float>(d_peaks.size(),
                               std::max(0.f, (rate_mps - d_least_mps) * d_per_mps));
    }

    const std::vector<peak>& d_peaks;
    std::vector<int> d_firsts;
    float d_least_mps = 0, d_per_mps = 0;
};
} // namespace

// A field of noise has (pi / 6) (2 L - 1) exp(-L) peaks over L in each cell. A faint
// echo's SNR, noise included, is taken to follow a gamma distribution of shape 2.
float clutter(float snr, const map_scale& scale, float tries)
{
    constexpr float half_mean = 4.5f;
    const float above = (1 + least_snr / half_mean) * std::exp(-least_snr / half_mean);
    const float x = std::min(snr, 40.0f);
    const float echo = x / (half_mean * half_mean) * std::exp(-x / half_mean) / above;
    const float noise = float(pi / 6) * (2 * x - 3) * std::exp(-x);
    // Nor is a strong peak sure to be an echo.
    return tries * noise / echo / (scale.width_m * scale.width_mps) + 1 / scale.area;
}

void path_integrator::predict(float t)
{
    std::vector<path>& paths = d_predicted;
    paths.swap(d_missed);
    std::copy_if(d_at_peak.begin(),
                 d_at_peak.end(),
                 std::back_inserter(paths),
                 [](const path& one) { return one.log_odds > least_log_odds; });
    if (paths.size() > most_paths) {
        std::nth_element(paths.begin(),
                         paths.begin() + most_paths,
                         paths.end(),
                         [](auto& a, auto& b) { return a.log_odds > b.log_odds; });
        paths.resize(most_paths);
    }
    const Eigen::Matrix3f motion{ { 1, t, t * t / 2 }, { 0, 1, t }, { 0, 0, 1 } };
    const Eigen::Matrix3f jerk = tracks::white_jerk(t).cast<float>();
    for (path& one : paths) {
        one.state = motion * one.state;
        one.covariance = motion * one.covariance * motion.transpose() + jerk_m2_s5 * jerk;
    }
}

void path_integrator::update(const map_scale& scale, std::vector<peak>& peaks)
{
    const double step_s = scale.time_s - d_time_s;
    d_time_s = scale.time_s;
    const bool goes_on =
        step_s > 0 && step_s < std::max(longest_step_s, 2 * scale.interval_s);
    d_predicted.clear();
    if (goes_on)
        predict(step_s);
    // Overlapping maps share their noise, so each counts only for its new part.
    const float weight = goes_on ? std::min(step_s / scale.interval_s, 1.0) : 1;

    const Eigen::Vector2f widths(scale.width_m, scale.width_mps);
    const auto variances = [&](float snr) -> Eigen::Vector2f {
        return widths.cwiseAbs2() *
               (noise_widths * noise_widths / snr + floor_widths * floor_widths);
    };
    const float births = new_per_s * scale.interval_s / scale.area;
    d_missed.clear();
    d_at_peak.resize(peaks.size());
    for (size_t n = 0; n < peaks.size(); n++) {
        const Eigen::Vector2f own = variances(peaks[n].snr);
        d_at_peak[n] = {
            { peaks[n].range_m, peaks[n].rate_mps, 0 },
            Eigen::Vector3f(own[0], own[1], new_accel_mps2 * new_accel_mps2).asDiagonal(),
            std::min(std::log(births * shown / peaks[n].clutter), 0.0f)
        };
    }

    struct branch {
        path* to;
        float gain;
        Eigen::Vector2f miss;
        Eigen::Matrix2f inverse; //!< of the miss's covariance
    };
    std::vector<branch> branches;
    const rate_index index(peaks);
    const Eigen::Vector2f widest = variances(least_snr);
    for (const path& one : d_predicted) {
        const Eigen::Vector2f reach =
            gate_sigmas * (one.covariance.diagonal().head<2>() + widest).cwiseSqrt();
        auto at = peaks.begin() + index.first_from(one.state[1] - reach[1]);
        const float loss = weight * std::log(1 - shown);
        float best_gain = loss;
        branches.clear();
        for (; at != peaks.end() && at->rate_mps < one.state[1] + reach[1]; ++at) {
            if (std::abs(at->range_m - one.state[0]) > reach[0])
                continue;
            Eigen::Matrix2f spread = one.covariance.topLeftCorner<2, 2>();
            spread.diagonal() += variances(at->snr);
            const Eigen::Matrix2f inverse = spread.inverse();
            const Eigen::Vector2f miss(at->range_m - one.state[0],
                                       at->rate_mps - one.state[1]);
            const float area = 2 * float(pi) * std::sqrt(spread.determinant());
            const float gain = weight * (std::log(shown / area / at->clutter) -
                                         miss.dot(inverse * miss) / 2);
            best_gain = std::max(best_gain, gain);
            branches.push_back({ &d_at_peak[at - peaks.begin()], gain, miss, inverse });
        }

        // One echo must not become several: only its best branch inherits all of its
        // odds.
        const auto odds_after = [&](float gain) {
            const float most =
                gain == best_gain ? most_log_odds : fork_log_odds + gain - best_gain;
            return std::min(one.log_odds + gain, most);
        };
        for (const branch& next : branches)
            if (odds_after(next.gain) > next.to->log_odds) {
                const Eigen::Matrix<float, 3, 2> columns = one.covariance.leftCols<2>();
                *next.to = { one.state + columns * next.inverse * next.miss,
                             one.covariance -
                                 columns * next.inverse * columns.transpose(),
                             odds_after(next.gain) };
            }
        // A path that has clearly found its peak need not also go past it.
        if (odds_after(loss) > least_log_odds && best_gain < loss + 2.5f * weight)
            d_missed.push_back({ one.state, one.covariance, odds_after(loss) });
    }
    for (size_t n = 0; n < peaks.size(); n++)
        peaks[n].log_odds = d_at_peak[n].log_odds;
}

} // namespace gr::dabradar::faint
