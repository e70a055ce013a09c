// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/lookout.h"
#include "kernels/rebuilding.h"

namespace gr::dabradar::interference {

namespace {
constexpr int drift_period = 64; //!< in frames
constexpr int glanced_symbols = 2;
//! Of the floor. Cancelling starts where it gains 0.12 of it.
constexpr float least_change = 0.08f, least_excess = 0.25f;
} // namespace

void lookout::rest_on(const cfloat* symbols, float floor)
{
    d_floor = floor;
    d_usual_noise = noise_after(symbols, 0, frame_symbols - 1);
    d_drift = 0;
    d_frames = 0;
    d_changed = false;
}

bool lookout::sees_impulses(const cfloat* symbols) const
{
    std::array<float, frame_symbols> energy, away;
    for (int m = 0; m < frame_symbols; m++)
        energy[m] = dsp::energy(symbols + m * carriers, carriers) / carriers;
    const float usual = dsp::upper_median(energy);
    for (int m = 0; m < frame_symbols; m++)
        away[m] = std::abs(energy[m] - usual);
    const float least = 8 * dsp::upper_median(away);
    float excess = 0;
    for (const float one : energy)
        excess += one - usual > least ? one - usual : 0;
    return excess / frame_symbols > least_excess * d_floor;
}

bool lookout::sees_change(const cfloat* symbols)
{
    if (d_changed)
        return true;
    if (d_frames++ % drift_period == 0)
        d_drift = 0;
    const int first = 29 * d_frames % (frame_symbols - glanced_symbols);
    d_drift += noise_after(symbols, first, glanced_symbols) - d_usual_noise;
    d_changed = !(std::abs(d_drift) <= least_change * d_floor * drift_period);
    return d_changed;
}

// DAB is differential, so each symbol serves as the next one's channel. Their misfit
// holds the noise of both.
float lookout::noise_after(const cfloat* symbols, int first, int count)
{
    float sum = 0;
    for (int m = first; m < first + count; m++)
        sum += kernels::hard_misfit(
            symbols + (m + 1) * carriers, symbols + m * carriers, carriers, 1, 1);
    return sum / (2 * count * carriers);
}

} // namespace gr::dabradar::interference
