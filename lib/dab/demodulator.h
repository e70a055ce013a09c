// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dab/mode_i.h"
#include "dsp/fft.h"

namespace gr::dabradar::dab {

struct frame_levels {
    float signal_power;   //!< per carrier
    float noise_variance; //!< per carrier, with whatever else no channel explains
};

//! Turns a frame's FFT windows into its carriers, and measures the noise.
class demodulator
{
public:
    demodulator();

    //! From frame_symbols x fft_size to frame_symbols x carriers, by an unnormalised FFT.
    frame_levels demodulate(const cfloat* windows, cfloat* out);
    //! From the carriers of a phase reference symbol.
    float noise_variance(const cfloat* reference_symbol);

private:
    dsp::fft d_fft, d_delays;
    dsp::buffer<cfloat> d_weights;
    dsp::buffer<float> d_power;
};

} // namespace gr::dabradar::dab
