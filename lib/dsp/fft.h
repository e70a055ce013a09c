// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/buffer.h"
#include "kernels/fft.h"
#include <memory>

struct fftwf_plan_s;

namespace gr::dabradar::dsp {

/*!
 * An unnormalised complex FFT from `in` to `out`, which leaves `in` as it was.
 *
 * It is kernels::fft where that takes the size, and FFTW's otherwise. No plan is
 * measured: start-up is instant, and every process computes the same bits.
 */
class fft
{
public:
    enum direction { forward = -1, inverse = 1 };

    fft(int size, direction sign);

    int size() const { return static_cast<int>(in.size()); }
    void run(const kernels::upcoming_pair& next = {})
    {
        run(in.data(), out.data(), next);
    }
    //! On other arrays, which are distinct. Any alignment will do.
    void run(const cfloat* from, cfloat* to, const kernels::upcoming_pair& next = {});
    /*!
     * The same, but `from` is the work space, and is spoilt. Two arrays of 2048 values
     * fit a core's first cache, and three do not.
     */
    void run_spoiling(cfloat* from, cfloat* to, const kernels::upcoming_pair& next = {});

    buffer<cfloat> in, out;

private:
    std::optional<kernels::fft_plan> d_own_plan;
    buffer<cfloat> d_work;
    std::shared_ptr<fftwf_plan_s> d_plan;
};

template <class T>
kernels::upcoming soon(const T* first, size_t count)
{
    return { first, count * sizeof(T) };
}

//! The CPU time of one transform by the best plan that FFTW can find: a yardstick.
double best_fft_s(int size);

//! The smallest size of at least n that is quick to transform; a multiple of 16.
int fast_size(int n);

//! The bin of a signed frequency or delay.
constexpr int wrap(int index, int size) { return (index % size + size) % size; }

//! The signed frequency or delay of a bin.
constexpr int unwrap(int bin, int size) { return bin < size / 2 ? bin : bin - size; }

} // namespace gr::dabradar::dsp
