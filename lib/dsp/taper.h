// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"
#include <cmath>

namespace gr::dabradar::dsp {

//! The Hann taper at x in (0, 1).
inline double hann(double x) { return 0.5 - 0.5 * std::cos(2 * pi * x); }

} // namespace gr::dabradar::dsp
