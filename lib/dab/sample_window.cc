// SPDX-License-Identifier: GPL-3.0-or-later
#include "dab/sample_window.h"
#include "dsp/taper.h"
#include <algorithm>
#include <numeric>

namespace gr::dabradar::dab {

namespace {
constexpr int filter_reach = 24;

//! Flat to 810 kHz, and 45 dB down from 925 kHz; the next ensemble begins at 944 kHz.
const std::vector<float> channel_filter = [] {
    std::vector<float> taps;
    for (int x = -filter_reach; x < filter_reach; x++)
        taps.push_back(x > -filter_reach
                           ? dsp::lowpass_tap(x, 2 * 868 / 2048.0, filter_reach, 4)
                           : 0);
    return taps;
}();
} // namespace

sample_window::sample_window(int capacity) : d_samples(capacity + 2 * slack) {}

int sample_window::append(const cfloat* in, int n)
{
    return append(n, [&](int skipped, int count, cfloat* to) {
        std::copy_n(in + skipped, count, to);
    });
}

void sample_window::admit(int n)
{
    cfloat* const fresh = place(d_end);
    if (!kernels::all_ordinary(as_floats(fresh), 2 * n)) {
        d_unchecked.assign(fresh, fresh + n);
        const int64_t unusable_before = d_health.unusable;
        kernels::copy_usable(
            as_floats(d_unchecked.data()), 2 * n, as_floats(fresh), d_health);
        if (d_health.unusable > unusable_before)
            d_bad_samples += std::inner_product(fresh,
                                                fresh + n,
                                                d_unchecked.data(),
                                                0,
                                                std::plus<>(),
                                                std::not_equal_to<>());
    }
    d_end += n;
    if (rejects_neighbours())
        filter_up_to(d_end - filter_reach);
}

void sample_window::discard_before(int64_t sample)
{
    sample = std::min(sample, d_end);
    if (sample <= d_begin)
        return;
    std::copy(at(sample - slack, false), at(d_end, false), d_samples.data());
    d_begin = sample;
}

void sample_window::close()
{
    std::fill_n(place(d_end), slack, cfloat());
    if (rejects_neighbours())
        filter_up_to(d_end + kernels::resampler_block - 1);
}

void sample_window::reject_neighbours()
{
    d_filtered_end = d_begin - slack / 2;
    d_unfiltered.assign(place(d_filtered_end - filter_reach), place(d_filtered_end));
    filter_up_to(d_end - filter_reach);
}

void sample_window::filter_up_to(int64_t end)
{
    const int n =
        (end - d_filtered_end) / kernels::resampler_block * kernels::resampler_block;
    if (n <= 0)
        return;
    cfloat* first = place(d_filtered_end);
    d_unfiltered.insert(d_unfiltered.end(), first, first + n + filter_reach);
    kernels::filter(
        d_unfiltered.data(), channel_filter.data(), 2 * filter_reach, n, first);
    d_unfiltered.erase(d_unfiltered.begin(), d_unfiltered.begin() + n);
    d_unfiltered.resize(filter_reach);
    d_filtered_end += n;
}

} // namespace gr::dabradar::dab
