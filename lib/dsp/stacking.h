// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::dabradar::dsp {

/*!
 * Adds one Doppler's `n` powers, times `scale`, to their sums, and keeps the greatest in
 * `peaks`. `sums` may be null.
 */
void stack_row(const float* power, float scale, int n, float* sums, float* peaks);

} // namespace gr::dabradar::dsp
