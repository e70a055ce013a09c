// SPDX-License-Identifier: GPL-3.0-or-later
#include "dab/sample_window.h"
#include "dsp/taper.h"
#include <algorithm>
#include <numeric>

namespace gr::dabradar::dab {

namespace {
constexpr int filter_reach = 24;
constexpr int piece = 2048; //!< of samples, which are checked while in the first cache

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
    n = std::min(n, room());
    for (int done = 0; done < n; done += piece) {
        std::copy_n(in + done, std::min(piece, n - done), place(d_end));
        admit(std::min(piece, n - done));
    }
    return n;
}

int sample_window::append(const uint8_t* bytes, int n, const dsp::sample_decoder& decoder)
{
    if (d_end == 0 && decoder.sample_bytes() == 2 && !rejects_neighbours()) {
        d_decoder = decoder;
        d_bytes.resize(2 * d_samples.size());
    }
    n = std::min(n, room());
    for (int done = 0; done < n; done += piece) {
        const int count = std::min(piece, n - done);
        const uint8_t* from = bytes + size_t(done) * decoder.sample_bytes();
        if (d_decoder) {
            d_health.at_full_scale += decoder.at_full_scale(from, count);
            std::copy_n(from, 2 * count, &d_bytes[byte_of(d_end)]);
            d_end += count;
        } else {
            decoder.decode(from, count, place(d_end));
            admit(count);
        }
    }
    return n;
}

const cfloat* sample_window::read(int64_t first,
                                  int n,
                                  bool slipped,
                                  dsp::buffer<cfloat>& scratch) const
{
    if (!d_decoder)
        return at(first, slipped);
    scratch.resize(std::max<size_t>(scratch.size(), n + slipped));
    decode(first, n + slipped, scratch.data());
    return reinterpret_cast<const cfloat*>(as_floats(scratch.data()) + slipped);
}

void sample_window::decode(int64_t first, int n, cfloat* out) const
{
    const int begin =
        std::clamp<int64_t>(std::max<int64_t>(d_begin - slack, 0) - first, 0, n);
    const int end = std::clamp<int64_t>(d_end - first, begin, n);
    std::fill_n(out, begin, cfloat());
    if (begin < end)
        d_decoder->decode(&d_bytes[byte_of(first + begin)], end - begin, out + begin);
    std::fill_n(out + end, n - end, cfloat());
}

kernels::upcoming sample_window::soon(int64_t first, int n) const
{
    return d_decoder ? dsp::soon(d_bytes.data() + byte_of(first), 2 * n)
                     : dsp::soon(at(first, false), n);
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
    if (d_decoder)
        std::copy(d_bytes.data() + byte_of(sample - slack),
                  d_bytes.data() + byte_of(d_end),
                  d_bytes.data());
    else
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
    if (d_decoder)
        decode(d_begin - slack, d_end - d_begin + 2 * slack, d_samples.data());
    d_decoder.reset();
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
