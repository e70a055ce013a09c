// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/block_fft.h"
#include "kernels/rebuilding.h"

namespace gr::dabradar::interference {

namespace {
constexpr int quarter = block_fft_size / 4;
} // namespace

block_fft::block_fft()
    : d_forward(quarter, dsp::fft::forward),
      d_inverse(quarter, dsp::fft::inverse),
      d_quarters(block_fft_size)
{
    for (int i = 0; i < quarter; i++)
        d_twiddles.emplace_back(phasor(-double(i) / block_fft_size));
}

void block_fft::to_bins(const cfloat* values, cfloat* bins)
{
    kernels::split_in_four(values, d_twiddles.data(), quarter, d_quarters.data());
    for (int at = 0; at < block_fft_size; at += quarter)
        d_forward.run_spoiling(&d_quarters[at], bins + at);
}

const cfloat* block_fft::to_samples(const cfloat* bins)
{
    for (int at = 0; at < block_fft_size; at += quarter)
        d_inverse.run(bins + at, &d_quarters[at]);
    kernels::join_four(d_twiddles.data(), quarter, d_quarters.data());
    return d_quarters.data();
}

} // namespace gr::dabradar::interference
