// SPDX-License-Identifier: GPL-3.0-or-later
#include "dab/down_converter.h"
#include "dsp/require.h"
#include "dsp/taper.h"
#include <algorithm>

namespace gr::dabradar::dab {

namespace {
//! Of the filter, in output samples to either side.
constexpr int reach_of(bool wide) { return wide ? 128 : 64; }
constexpr double kaiser_beta = 12;
constexpr int least_block = 2048;
constexpr int dc_memory = 1 << 18; //!< in output samples

int margin_for(int up, int down, double offset, int reach)
{
    require(up > 0 && down > 0 && up <= 1 << 17 && down <= 1 << 17 && down <= 16 * up &&
                up <= 2 * down && std::abs(offset) <= 0.5,
            "the ratio of the rates or the offset is out of range");
    return (reach + up - 1) / up;
}

int units_for(int up, int margin)
{
    int units = 4;
    while (units < 4 * margin || units * up < least_block)
        units *= 2;
    // Less is lost to the margins of a longer block, while it still fits the cache.
    return units < 16 * margin && units * up < 4 * least_block ? 2 * units : units;
}
} // namespace

down_converter::down_converter(int up, int down, double offset, bool wide)
    : d_up(up),
      d_down(down),
      d_offset(offset),
      d_margin(margin_for(up, down, offset, reach_of(wide))),
      d_units(units_for(up, d_margin)),
      d_forward(d_units * down, dsp::fft::forward),
      d_inverse(d_units * up, dsp::fft::inverse),
      d_centre_bin(std::lround(offset * d_forward.size())),
      d_filled(d_margin * down),
      d_turns(-offset * d_filled)
{
    const int size = d_inverse.size(), reach = reach_of(wide);
    const double bandwidth = wide ? 0.888 : 2 * 880 / 2048.0;
    for (int x = -reach; x <= reach; x++)
        d_inverse.in[dsp::wrap(x, size)] =
            dsp::lowpass_tap(x, bandwidth, reach, kaiser_beta) / d_forward.size();
    d_inverse.run();
    const double left_bins = offset * d_forward.size() - d_centre_bin;
    for (int i = 0; i < size; i++) {
        d_response.push_back(d_inverse.out[i].real());
        d_fine_tuning.emplace_back(phasor(-left_bins * i / size));
    }
}

int down_converter::feed(const cfloat* in, int n)
{
    n = d_next < d_ready ? 0 : std::min(n, d_forward.size() - d_filled);
    // One NaN would spoil the whole block.
    kernels::copy_usable(
        as_floats(in), 2 * n, as_floats(d_forward.in.data() + d_filled), d_health);
    d_filled += n;
    d_samples += n;
    return n;
}

int down_converter::read(cfloat* out, int room, bool ended)
{
    const int64_t owed = d_samples * d_up / d_down - d_written;
    if (d_next == d_ready && (d_filled == d_forward.size() || (ended && owed > 0)))
        convert_block();
    const int n = std::min<int64_t>({ room, d_ready - d_next, owed });
    std::copy_n(d_inverse.out.data() + d_next, n, out);
    d_next += n;
    d_written += n;
    return n;
}

void down_converter::convert_block()
{
    const int in_size = d_forward.size(), out_size = d_inverse.size();
    std::fill(d_forward.in.begin() + d_filled, d_forward.in.end(), cfloat());
    d_forward.run();

    // Off centre, the radio's DC offset would become a tone that frame_sync cannot
    // remove.
    if (d_offset != 0) {
        const float blocks = std::min<int64_t>(++d_blocks, dc_memory / out_size + 2);
        d_dc_bin += (d_forward.out[0] - d_dc_bin) / blocks;
        d_forward.out[0] -= d_dc_bin;
    }

    const cfloat turn(phasor(-d_turns));
    for (int done = 0; done < out_size;) {
        const int from = dsp::wrap(d_centre_bin + dsp::unwrap(done, out_size), in_size);
        const int end = done < out_size / 2 ? out_size / 2 : out_size;
        const int n = std::min(end - done, in_size - from);
        for (int i = 0; i < n; i++)
            d_inverse.in[done + i] =
                d_forward.out[from + i] * turn * d_response[done + i];
        done += n;
    }
    d_inverse.run();

    d_next = d_margin * d_up;
    d_ready = out_size - d_next;
    cfloat* kept = d_inverse.out.data() + d_next;
    if (d_offset != 0)
        volk_32fc_x2_multiply_32fc(kept, kept, &d_fine_tuning[d_next], d_ready - d_next);

    d_filled = 2 * d_margin * d_down;
    std::copy(d_forward.in.end() - d_filled, d_forward.in.end(), d_forward.in.begin());
    d_turns = std::remainder(d_turns + d_offset * (in_size - d_filled), 1.0);
}

} // namespace gr::dabradar::dab
