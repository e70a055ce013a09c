// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/stored_csi.h"
#include <algorithm>

namespace gr::dabradar::radar {

stored_csi::stored_csi(const csi_layout& layout, int frames)
    : d_carriers(layout.carriers),
      d_frame_symbols(layout.frame_symbols),
      d_frames(frames)
{
}

void stored_csi::add(int n, const cfloat* csi)
{
    frame& in = d_frames[n / d_frame_symbols];
    const size_t m = n % d_frame_symbols;
    if (m == 0) {
        in.first.assign(csi, csi + d_carriers);
        in.changes.resize(size_t(d_frame_symbols) * d_carriers);
    }
    kernels::pack_change(csi, in.first.data(), d_carriers, &in.changes[m * d_carriers]);
}

void stored_csi::keep_last(int frames)
{
    std::rotate(d_frames.begin(), d_frames.end() - frames, d_frames.end());
}

const cfloat* stored_csi::symbol(int n, cfloat* out) const
{
    const frame& in = d_frames[n / d_frame_symbols];
    const size_t m = n % d_frame_symbols;
    kernels::unpack(&in.changes[m * d_carriers], in.first.data(), d_carriers, out);
    return out;
}

kernels::upcoming stored_csi::after(int n) const
{
    const size_t m = n % d_frame_symbols + 1;
    return dsp::soon(d_frames[n / d_frame_symbols].changes.data() + m * d_carriers,
                     d_carriers);
}

dsp::buffer<cfloat> stored_csi::mean(int symbols) const
{
    dsp::buffer<cfloat> sum(d_carriers), one(d_carriers);
    for (int n = 0; n < symbols; n++)
        kernels::add_scaled(sum.data(), 1.f / symbols, symbol(n, one.data()), d_carriers);
    return sum;
}

} // namespace gr::dabradar::radar
