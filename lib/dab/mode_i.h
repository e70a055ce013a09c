// SPDX-License-Identifier: GPL-3.0-or-later
// DAB transmission mode I, ETSI EN 300 401 V2.1.1, clause 14.
#pragma once

#include "dsp/buffer.h"
#include "radar/csi_layout.h"

namespace gr::dabradar::dab {

// Clause 14.2; lengths in samples.
constexpr double sample_rate_hz = 2.048e6;
constexpr int fft_size = 2048;
constexpr int guard_length = 504;
constexpr int symbol_length = fft_size + guard_length;
constexpr int null_length = 2656;
constexpr int frame_symbols = 76; //!< the phase reference and 75 of data; not the null
constexpr int frame_length = null_length + frame_symbols * symbol_length;
constexpr int carriers = 1536;
constexpr int half_band = carriers / 2;
constexpr double carrier_spacing_hz = sample_rate_hz / fft_size;

//! Vectors of carriers run -768..-1, 1..768.
constexpr int carrier_number(int index)
{
    return index < half_band ? index - half_band : index - half_band + 1;
}

//! The carriers lie in two runs of half_band bins, which start here.
struct band_place {
    int carrier, bin;
};
constexpr band_place half_bands[] = { { 0, fft_size - half_band }, { half_band, 1 } };

//! The phase reference symbol's carriers, clause 14.3.2.
const dsp::buffer<cfloat>& phase_reference();

/*!
 * Symbol m of a frame takes its points from (+-1 +-j) / sqrt(2) times this: the phase
 * reference lies on the axes, and each symbol turns the alphabet by 45 degrees.
 */
constexpr cfloat alphabet_rotation(int m)
{
    return m % 2 ? cfloat(1) : cfloat(0.70710678f, 0.70710678f);
}

//! Picks the carriers out of an FFT's bins.
void pick_carriers(const cfloat* bins, cfloat* out, int size = fft_size);
//! The reverse. The other bins stay as they are.
void place_carriers(const cfloat* values, cfloat* bins, int size = fft_size);

//! What the radar needs to know of mode I.
constexpr radar::csi_layout csi_layout{ carriers,
                                        fft_size,
                                        carrier_spacing_hz,
                                        frame_symbols,
                                        symbol_length / sample_rate_hz,
                                        frame_length / sample_rate_hz };

} // namespace gr::dabradar::dab
