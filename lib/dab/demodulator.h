// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dab/mode_i.h"
#include "dsp/fft.h"
#include <atomic>

namespace gr::dabradar::dab {

struct frame_levels {
    float signal_power;   //!< per carrier
    float noise_variance; //!< per carrier, with whatever else no channel explains
};

//! The mean of the frames' SNRs, for any thread to read.
class snr_meter
{
public:
    void add(const frame_levels& levels)
    {
        d_sum_db += dsp::ratio_db(levels.signal_power, levels.noise_variance);
        d_mean_db = d_sum_db / ++d_frames;
    }
    double mean_db() const { return d_mean_db; }

private:
    double d_sum_db = 0;
    int64_t d_frames = 0;
    std::atomic<double> d_mean_db = NAN;
};

//! Turns a frame's FFT windows into its carriers, and measures the noise.
class demodulator
{
public:
    demodulator();

    //! From frame_symbols x fft_size to frame_symbols x carriers, by an unnormalised FFT.
    frame_levels demodulate(const cfloat* windows, cfloat* out);
    //! These two go by the carriers of a phase reference symbol.
    frame_levels levels(const cfloat* reference_symbol);
    float noise_variance(const cfloat* reference_symbol);

private:
    dsp::fft d_fft, d_delays;
    dsp::buffer<cfloat> d_weights;
    dsp::buffer<float> d_power;
};

} // namespace gr::dabradar::dab
