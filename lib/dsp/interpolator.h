// SPDX-License-Identifier: GPL-3.0-or-later
// Band-limited interpolation of signals that fill up to 75% of their sampling rate, as
// DAB does. The error is about 95 dB down: under a sampler error it changes periodically,
// and anything larger would draw ghosts of the direct signal.
#pragma once

#include "kernels/samples.h"
#include <vector>

namespace gr::dabradar::dsp {

//! How many samples to either side of a position are read.
constexpr int interpolator_reach = kernels::resampler_taps / 2 + 1;

//! out[i] = in(position + i step); see kernels::resample.
void resample(const cfloat* in, double position, double step, int n, cfloat* out);

//! The same at a third of the cost, for positions that all lie near whole samples. The
//! error's amplitude is 0.04 of the signal's, times their distance from those.
void resample_slightly(
    const cfloat* in, double position, double step, int n, cfloat* out);

//! As resample(), for signals that fill up to 87%, as DVB-T does. It reads twice as far.
void resample_wide(const cfloat* in, double position, double step, int n, cfloat* out);

//! The taps with the least mean error over DAB's band for in(fraction), from
//! in[1 - count / 2 .. count / 2]. At half a sample, eight leave 38 dB.
std::vector<float> least_squares_taps(int count, double fraction);

//! in(position), to the nearest 256th of a sample; the position is positive.
cfloat interpolate(const cfloat* in, double position);

} // namespace gr::dabradar::dsp
