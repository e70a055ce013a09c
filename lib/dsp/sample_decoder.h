// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"
#include <cstdint>
#include <string>

namespace gr::dabradar::dsp {

//! From a recording's interleaved I and Q to complex samples with a full scale of 1.
class sample_decoder
{
public:
    //! The type is "u8", "s8", "u16", "s16", "s24", "u32", "s32", "f32" or "f64".
    sample_decoder(const std::string& type, bool big_endian, bool swap_iq);

    int sample_bytes() const { return 2 * d_value_bytes; }
    void decode(const uint8_t* bytes, int samples, cfloat* out) const;
    //! Of an 8-bit type: how many values lie at full scale, as kernels::sample_health
    //! counts.
    int at_full_scale(const uint8_t* bytes, int samples) const;

private:
    int d_value_bytes = 0;
    void (*d_convert)(const uint8_t*, int, float*) = nullptr;
    bool d_big_endian, d_swap_iq;
};

} // namespace gr::dabradar::dsp
