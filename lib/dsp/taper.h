// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"
#include <cmath>

namespace gr::dabradar::dsp {

//! The Hann taper at x in (0, 1).
inline double hann(double x) { return 0.5 - 0.5 * std::cos(2 * pi * x); }

/*!
 * A low-pass filter's tap, x samples from its middle, under a Kaiser window. The
 * bandwidth is two-sided, as a share of the sampling rate.
 */
inline double lowpass_tap(double x, double bandwidth, double half_width, double beta)
{
    const double edge = x / half_width;
    const double window = std::cyl_bessel_i(0, beta * std::sqrt(1 - edge * edge)) /
                          std::cyl_bessel_i(0, beta);
    return window * (x == 0 ? bandwidth : std::sin(pi * bandwidth * x) / (pi * x));
}

} // namespace gr::dabradar::dsp
