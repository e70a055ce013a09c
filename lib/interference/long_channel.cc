// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/long_channel.h"
#include "kernels/cells.h"
#include "kernels/rebuilding.h"

namespace gr::dabradar::interference {

namespace {
constexpr int taps = 2 * reach;
constexpr float weakest_mast = 0.002f;
constexpr int least_separation = 24;
constexpr float band_share = float(carriers) / fft_size;

//! dsp::wrap for a power of two.
constexpr int bin_of(int delay, int size = fft_size) { return delay & (size - 1); }

int circular_distance(int a, int b)
{
    return std::abs(dsp::unwrap(bin_of(a - b), fft_size));
}

float noise_in(const cfloat* values, int n)
{
    dsp::buffer<float> power(n);
    kernels::powers(values, 1, n, power.data());
    return kernels::noise_mean(power.data(), n);
}

// A Wiener filter, with each delay's power taken from its neighbourhood.
void denoise(samples& paths, float noise)
{
    constexpr int side = 2;
    dsp::buffer<float> power(taps + 2 * side);
    kernels::powers(paths.data(), 1, taps, &power[side]);
    const float bearable = 2.5f * (2 * side + 1) * noise;
    for (int d = 0; d < taps; d++) {
        float near = 1e-30f;
        for (int i = 0; i <= 2 * side; i++)
            near += power[d + i];
        const float ratio = std::min(bearable / near, 1.f);
        paths[d] *= 1 - ratio * ratio;
    }
}
} // namespace

long_channel::long_channel(workbench& bench) : d_bench(bench), d_taps(taps) {}

template <class Visit>
void long_channel::for_delays_of(int mast, Visit visit) const
{
    for (const run& one : d_runs)
        if (one.mast == mast)
            for (int d = one.begin; d < one.end; d++)
                visit(d);
}

float long_channel::overlap(int delay) const
{
    const int late = delay + d_advance - guard_length, early = -delay - d_advance;
    return std::max(1 - float(std::max({ late, early, 0 })) / fft_size, 0.f);
}

void long_channel::set_advance(int advance)
{
    if (std::exchange(d_advance, advance) != advance && masts() > 0) {
        transform();
        measure_overhang();
    }
}

void long_channel::start(const cfloat* observed)
{
    // Each round continues the paths further past the band's edges.
    samples error(observed, observed + carriers), fitted(carriers), paths(fft_size);
    std::fill(d_taps.begin(), d_taps.end(), 0);
    const int first = guard_length / 2 - d_advance - fft_size / 2;
    float noise = 0;
    for (int round = 0; round < 3; round++) {
        const cfloat* steps = d_bench.symbols.to_samples(error.data());
        if (round == 0)
            noise = noise_in(steps, fft_size);
        for (int d = first; d < first + fft_size; d++)
            d_taps[d + reach] += steps[bin_of(d)];
        denoise(d_taps, noise);
        for (int d = first; d < first + fft_size; d++)
            paths[bin_of(d)] = d_taps[d + reach];
        d_bench.symbols.to_carriers(paths.data(), 0, fitted.data());
        kernels::subtract(observed, fitted.data(), carriers, error.data());
    }
    for (int d = first; d < first + fft_size; d++)
        d_taps[d + reach] /= overlap(d);
    find_masts();
    transform();
}

void long_channel::observe(const gains& now,
                           const cfloat* product,
                           const cfloat* bias,
                           int symbols)
{
    if (d_symbols == 0) {
        d_products.assign(masts() * block_fft_size, 0);
        d_biases.assign(masts() * carriers, 0);
        d_weights.fill(0);
    }
    for (int k = 0; k < masts(); k++) {
        const cfloat back = std::conj(now[k]);
        kernels::add_scaled(
            &d_products[k * block_fft_size], back, product, block_fft_size);
        kernels::add_scaled(&d_biases[k * carriers], back, bias, carriers);
        d_weights[k] += symbols * std::norm(back);
    }
    d_symbols += symbols;
}

// One step of least squares. What was sent is all but white within its band, so the
// rest's correlation with it is what the taps lack.
void long_channel::learn()
{
    if (d_symbols == 0)
        return;
    samples steps(taps);
    for (int k = 0; k < masts(); k++) {
        const cfloat* lags = d_bench.blocks.to_samples(&d_products[k * block_fft_size]);
        const cfloat* biases = d_bench.symbols.to_samples(&d_biases[k * carriers]);
        const float size = std::sqrt(d_weights[k] / d_symbols);
        const float scale =
            float(fft_size) / symbol_length / d_symbols / std::max(size, 1e-3f);
        for_delays_of(k, [&](int d) {
            const cfloat correlation =
                lags[bin_of(d, block_fft_size)] / float(block_fft_size) -
                biases[bin_of(d)] * overlap(d);
            steps[d + reach] = correlation * scale;
            d_taps[d + reach] = d_taps[d + reach] * size + steps[d + reach];
        });
    }
    d_symbols = 0;
    denoise(d_taps, noise_in(steps.data(), taps));
    find_masts();
    transform();
}

void long_channel::note_error(const gains& now, const cfloat* error, int symbols)
{
    d_errors.resize(masts() * carriers);
    for (int k = 0; k < masts(); k++) {
        kernels::add_scaled(&d_errors[k * carriers], std::conj(now[k]), error, carriers);
        d_error_weights[k] += symbols * std::norm(now[k]);
    }
}

void long_channel::nudge()
{
    samples steps(taps);
    for (int k = 0; k < masts(); k++) {
        const cfloat* errors = d_bench.symbols.to_samples(&d_errors[k * carriers]);
        const float scale = 1 / (d_error_weights[k] + 1e-6f);
        for_delays_of(k, [&](int d) { steps[d + reach] = errors[bin_of(d)] * scale; });
    }
    d_errors.clear();
    d_error_weights.fill(0);
    denoise(steps, noise_in(steps.data(), taps));
    for (int d = -d_advance; d <= guard_length - d_advance; d++)
        d_taps[d + reach] += steps[d + reach];
    transform();
}

void long_channel::find_masts()
{
    std::vector<float> power(fft_size);
    for (int d = 1 - reach; d < reach - 1; d++)
        power[bin_of(d)] += power_at(d);
    d_delays.clear();
    float least = 0;
    while (masts() < most_masts) {
        const int at = std::max_element(power.begin(), power.end()) - power.begin();
        if (masts() > 0 && power[at] <= least)
            break;
        least = std::max(least, weakest_mast * power[at]);
        const int near = dsp::unwrap(at, fft_size),
                  far = near - (near < 0 ? -fft_size : fft_size);
        const bool is_far = std::abs(far) < reach && std::norm(d_taps[far + reach]) >
                                                         std::norm(d_taps[near + reach]);
        d_delays.push_back(is_far ? far : near);
        for (int away = 1 - least_separation; away < least_separation; away++)
            power[bin_of(at + away)] = 0;
    }
    d_runs.clear();
    for (int d = -reach; d < reach; d++) {
        const auto nearer = [d](int a, int b) {
            return circular_distance(d, a) < circular_distance(d, b);
        };
        const int mast =
            std::min_element(d_delays.begin(), d_delays.end(), nearer) - d_delays.begin();
        if (d_runs.empty() || d_runs.back().mast != mast)
            d_runs.push_back({ mast, d, d });
        d_runs.back().end++;
    }
    measure_overhang();
}

void long_channel::transform()
{
    d_carriers.resize(masts() * carriers);
    d_bins.clear();
    d_powers.resize(masts());
    cfloat* paths = d_bench.values.data();
    for (int k = 0; k < masts(); k++) {
        std::fill_n(paths, fft_size, 0);
        for_delays_of(k,
                      [&](int d) { paths[bin_of(d)] += d_taps[d + reach] * overlap(d); });
        d_bench.symbols.to_carriers(paths, 0, &d_carriers[k * carriers]);
        d_powers[k] = dsp::energy(at_carriers(k), carriers) / carriers + 1e-20f;
    }
}

const cfloat* long_channel::at_bins()
{
    if (!d_bins.empty())
        return d_bins.data();
    d_bins.resize(masts() * block_fft_size);
    for (int k = 0; k < masts(); k++) {
        cfloat* response = &d_bins[k * block_fft_size];
        for_delays_of(k, [&](int d) {
            response[bin_of(d, block_fft_size)] =
                d_taps[d + reach] / float(block_fft_size);
        });
        d_bench.blocks.to_bins(response, response);
    }
    return d_bins.data();
}

void long_channel::combine(const gains& now, cfloat* channel) const
{
    kernels::weighted_sum(at_carriers(), now.data(), masts(), carriers, channel);
}

// The masts are all but orthogonal, so each gain is fitted by itself.
void long_channel::correct(const cfloat* error, int symbols, gains& now) const
{
    for (int k = 0; k < masts(); k++)
        now[k] += dsp::inner(error, at_carriers(k), carriers) /
                  (symbols * carriers * (d_powers[k] + 1e-6f * d_powers[0]));
}

// The band's edges make every path ring far beyond the guard interval, and that is no
// mast. This filter has its zeros there.
float long_channel::power_at(int delay) const
{
    constexpr float mean_gain = 2.636f; // of its power, over the band
    const cfloat* tap = &d_taps[delay + reach];
    return std::norm(tap[0] + 0.7071f * (tap[-1] + tap[1])) / (mean_gain * band_share);
}

void long_channel::measure_overhang()
{
    float power = 0, noise = 0, stray = 0;
    for (int k = 0; k < masts(); k++) {
        const float masts_share = overlap(d_delays[k]);
        for_delays_of(k, [&](int d) {
            if (d == -reach || d == reach - 1)
                return;
            const float share = overlap(d), tap = power_at(d);
            power += share < 1 ? tap : 0;
            noise += tap * (1 - share * share);
            const bool other_side = std::abs(d - d_delays[k]) > fft_size / 2;
            const float wrong =
                other_side ? 2 - share - masts_share : std::abs(share - masts_share);
            stray += 2 * wrong * tap;
        });
    }
    d_overhang = { power, noise };
    d_stray_overhang = stray;
}

} // namespace gr::dabradar::interference
