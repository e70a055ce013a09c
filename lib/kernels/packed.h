// SPDX-License-Identifier: GPL-3.0-or-later
// Complex numbers at half the size, for large arrays that are only stored.
#pragma once

#include "kernels/types.h"
#include <cstdint>
#include <cstring>

namespace gr::dabradar::kernels {

//! The upper half of each part's float. Its error is 55 dB under the value itself.
struct packed {
    uint32_t bits = 0;

    cfloat value() const
    {
        const uint32_t words[] = { bits & 0xffff0000, bits << 16 };
        float parts[2];
        std::memcpy(parts, words, sizeof parts);
        return { parts[0], parts[1] };
    }
};

//! out = x - base
extern kernel<void(const cfloat* x, const cfloat* base, int n, packed* out)> pack_change;

//! out = x + base, unless that is null.
extern kernel<void(const packed* x, const cfloat* base, int n, cfloat* out)> unpack;

//! Packs x, and writes scale |x|^2; any length from vector_multiple on.
extern kernel<void(const cfloat* x, float scale, int n, packed* out, float* power)>
    pack_with_powers;

} // namespace gr::dabradar::kernels
