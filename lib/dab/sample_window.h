// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/buffer.h"
#include "kernels/samples.h"

namespace gr::dabradar::dab {

/*!
 * The recent past of a sample stream, addressed by each sample's number in the stream.
 * A little before the first sample and after the last reads as zeros.
 */
class sample_window
{
public:
    static constexpr int slack = 4096;

    explicit sample_window(int capacity);

    //! Takes as many of n samples as there is room for, and returns how many.
    int append(const cfloat* in, int n);
    //! Forgets what lies more than `slack` before this sample.
    void discard_before(int64_t sample);
    //! Call once nothing more will come.
    void close();

    int64_t begin() const { return d_begin; }
    int64_t end() const { return d_end; }
    const kernels::sample_health& health() const { return d_health; }

    /*!
     * With `slipped`, each Q is paired with the next I. That undoes the loss of an odd
     * number of values from an interleaved stream.
     */
    const cfloat* at(int64_t sample, bool slipped) const
    {
        const float* i = as_floats(d_samples.data() + slack + (sample - d_begin));
        return reinterpret_cast<const cfloat*>(i + slipped);
    }

private:
    dsp::buffer<cfloat> d_samples;
    int64_t d_begin = 0, d_end = 0;
    kernels::sample_health d_health;
};

} // namespace gr::dabradar::dab
