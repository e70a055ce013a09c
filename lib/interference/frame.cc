// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/frame.h"
#include "kernels/rebuilding.h"

namespace gr::dabradar::interference {

void read_run(const dab::sample_window& from,
              dab::symbol_reader& reader,
              const dab::frame_info& frame,
              const cfloat* windows,
              cfloat* run)
{
    constexpr int spare = 64; // for the resampler
    constexpr int slack = dab::sample_window::slack - spare;
    const dab::frame_clock& clock = frame.clock;
    // It may write a little past the end.
    const auto read = [&](int begin, int end) {
        for (int at = begin, n; at < end; at += n) {
            n = std::min(round_up(end - at, kernels::resampler_block), fft_size);
            if (clock.sample_at(at - origin) >= from.begin() - slack &&
                clock.sample_at(at - origin + n) <= from.end() + slack)
                reader.read_span(frame.radio, clock.moved(at - origin), n, run + at);
            else
                std::fill_n(run + at, n, 0);
        }
    };
    int done = heard_begin;
    for (int m = 0; m < frame_symbols; m++, windows += fft_size) {
        const int first = origin + m * symbol_length - clock.advance;
        read(done, first);
        const cfloat* end = windows + fft_size;
        std::rotate_copy(windows, end - clock.advance, end, run + first);
        done = first + fft_size;
    }
    read(done, heard_end);
    std::fill_n(run + heard_end, kernels::resampler_block, 0);
}

symbol_transform::symbol_transform()
    : d_forward(fft_size, dsp::fft::forward),
      d_inverse(fft_size, dsp::fft::inverse)
{
}

cfloat* symbol_transform::to_bins(const cfloat* place, int advance)
{
    std::rotate_copy(
        place - advance, place, place - advance + fft_size, d_forward.in.begin());
    d_forward.run_spoiling(d_forward.in.data(), d_forward.out.data());
    return d_forward.out.data();
}

void symbol_transform::to_carriers(const cfloat* place, int advance, cfloat* values)
{
    dab::pick_carriers(to_bins(place, advance), values);
}

const cfloat* symbol_transform::to_samples()
{
    d_inverse.run();
    return d_inverse.out.data();
}

const cfloat* symbol_transform::to_samples(const cfloat* values)
{
    const cfloat scale = 1.f / fft_size;
    for (const auto [c, bin] : half_bands)
        kernels::weighted_sum(values + c, &scale, 1, dab::half_band, bins() + bin);
    return to_samples();
}

const cfloat*
symbol_transform::to_samples(const cfloat* points, const cfloat* channel, cfloat gain)
{
    gain /= fft_size;
    for (const auto [c, bin] : half_bands)
        kernels::multiply_complex(
            points + c, channel + c, gain, dab::half_band, bins() + bin);
    return to_samples();
}

} // namespace gr::dabradar::interference
