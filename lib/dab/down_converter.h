// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "kernels/samples.h"

namespace gr::dabradar::dab {

/*!
 * Cuts one ensemble out of a stream at another rate or centre, by fast convolution: the
 * bins around it are weighed, and transformed back at 2.048 MS/s.
 *
 * The ratio is exact and the oscillator runs in double precision, so nothing varies with
 * time but what the filter lets through, over 100 dB down. It is flat to 816 kHz, and
 * stops from 944 kHz, where the next ensemble begins. It has no delay: output sample 0
 * lies at input sample 0.
 *
 * With `wide` it passes a DVB-T channel, at that channel's own rate: at 64/7 MS/s it is
 * flat to 3.92 MHz, and stops from 4.2 MHz.
 */
class down_converter
{
public:
    //! `down` samples in for `up` out. The ensemble is at `offset` times the input rate.
    down_converter(int up, int down, double offset, bool wide = false);

    //! Returns how many samples it took: none while output waits to be read.
    int feed(const cfloat* in, int n);
    //! Returns how many it wrote. With `ended`, no more input will come.
    int read(cfloat* out, int room, bool ended);

    int64_t samples() const { return d_samples; }
    const kernels::sample_health& health() const { return d_health; }

private:
    void convert_block();

    const int d_up, d_down;
    const double d_offset;
    const int d_margin; //!< at each end of a block, in units of `up` or `down` samples
    const int d_units;  //!< in a block
    dsp::fft d_forward, d_inverse;
    const int d_centre_bin;
    dsp::buffer<float> d_response;
    dsp::buffer<cfloat> d_fine_tuning; //!< for what whole bins leave of the offset

    int d_filled;                //!< of d_forward.in
    int d_next = 0, d_ready = 0; //!< the unread part of d_inverse.out
    double d_turns;              //!< the oscillator's phase at the block's start
    cfloat d_dc_bin;
    int64_t d_blocks = 0, d_samples = 0, d_written = 0;
    kernels::sample_health d_health;
};

} // namespace gr::dabradar::dab
