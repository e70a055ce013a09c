// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/buffer.h"
#include <memory>

struct fftwf_plan_s;

namespace gr::dabradar::dsp {

/*!
 * An unnormalised complex FFT from `in` to `out`, which leaves `in` as it was.
 *
 * Plans are estimated, not measured: start-up is instant, and every process computes the
 * same bits.
 */
class fft
{
public:
    enum direction { forward = -1, inverse = 1 };

    fft(int size, direction sign);

    int size() const { return static_cast<int>(in.size()); }
    void run() { run(in.data(), out.data()); }
    //! On other arrays, which are distinct. Any alignment will do.
    void run(const cfloat* from, cfloat* to);

    buffer<cfloat> in, out;

private:
    std::shared_ptr<fftwf_plan_s> d_plan;
};

//! The CPU time of one transform by the best plan that FFTW can find: a yardstick.
double best_fft_s(int size);

//! The smallest size of at least n that FFTW is quick at; a multiple of 16.
int fast_size(int n);

//! The bin of a signed frequency or delay.
constexpr int wrap(int index, int size) { return (index % size + size) % size; }

//! The signed frequency or delay of a bin.
constexpr int unwrap(int bin, int size) { return bin < size / 2 ? bin : bin - size; }

} // namespace gr::dabradar::dsp
