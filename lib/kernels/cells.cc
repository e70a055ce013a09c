// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/cells.h"
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cells.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dabradar::kernels::HWY_NAMESPACE {

float noise_mean(const float* power, int n)
{
    const int whole = n - n % lanes;

    // A float's bits, read as an integer, are 2^23 (log2 + 127), to within 0.09.
    const hn::RebindToSigned<tag> integers;
    vec bits = splat(0.f);
    for (int i = 0; i < whole; i += lanes)
        bits = bits + hn::ConvertTo(tag(), hn::BitCast(integers, load(power + i)));
    float sum_of_bits = total(bits);
    for (int i = whole; i < n; i++) {
        int32_t word;
        std::memcpy(&word, power + i, sizeof word);
        sum_of_bits += static_cast<float>(word);
    }
    constexpr float mean_log2_of_unit_noise =
        -0.833f - 0.057f; // exact, and the bits' bias
    const float limit =
        5 * std::exp2(sum_of_bits / n / (1 << 23) - 127 - mean_log2_of_unit_noise);

    vec limited = splat(0.f);
    for (int i = 0; i < whole; i += lanes)
        limited = limited + hn::Min(load(power + i), splat(limit));
    float sum = total(limited);
    for (int i = whole; i < n; i++)
        sum += std::min(power[i], limit);
    return sum / n / (1 - std::exp(-5.f));
}

// Powers are ordered as their bits are, so the median is found a bit at a time.
float median(const float* power, int n)
{
    const hn::RebindToSigned<tag> integers;
    const auto as_float = [](int32_t bits) {
        float value;
        std::memcpy(&value, &bits, sizeof value);
        return value;
    };
    int32_t found = 0;
    for (int32_t bit = 1 << 30; bit; bit >>= 1) {
        const auto trial = hn::Set(integers, found | bit);
        auto counts = hn::Zero(integers);
        int i = 0;
#pragma GCC unroll 4
        for (; i + lanes <= n; i += lanes)
            counts =
                counts -
                hn::VecFromMask(integers, hn::BitCast(integers, load(power + i)) < trial);
        int lower = hn::GetLane(hn::SumOfLanes(integers, counts));
        for (; i < n; i++)
            lower += power[i] < as_float(found | bit);
        found |= lower <= n / 2 ? bit : 0;
    }
    return as_float(found);
}

float highest(const float* power, int n)
{
    vec even = splat(0.f), odd = even;
    int i = 0;
    for (; i + 2 * lanes <= n; i += 2 * lanes) {
        even = hn::Max(even, load(power + i));
        odd = hn::Max(odd, load(power + i + lanes));
    }
    float most = hn::GetLane(hn::MaxOfLanes(tag(), hn::Max(even, odd)));
    for (; i < n; i++)
        most = std::max(most, power[i]);
    return most;
}

// Whether noise passes a gate cannot be foreseen, so the tests do not branch: each sets a
// bit for its vector.
int local_maxima(const float* below,
                 const float* row,
                 const float* above,
                 int n,
                 float gate,
                 int* places)
{
    const auto peaks_at = [&](int at) HWY_ATTR {
        const auto most = [&](const float* beside, const float* other) HWY_ATTR {
            return hn::Max(hn::Max(load(beside), load(other + at - 1)),
                           hn::Max(load(other + at), load(other + at + 1)));
        };
        const vec power = load(row + at);
        return hn::And(power > hn::Max(most(row + at - 1, below), splat(gate)),
                       power >= most(row + at + 1, above));
    };
    int count = 0, first = 1;
    while (const int vectors = std::min(64, std::max(n - 1 - first, 0) / lanes)) {
        uint64_t gated = 0, peaked = 0;
        for (int v = vectors - 1; v >= 0; v--)
            gated +=
                gated + !hn::AllFalse(tag(), load(row + first + v * lanes) > splat(gate));
        uint8_t flags[64][8];
        for (; gated; gated &= gated - 1) {
            const int v = __builtin_ctzll(gated);
            const auto is_peak = peaks_at(first + v * lanes);
            flags[v][1] = 0;
            hn::StoreMaskBits(tag(), is_peak, flags[v]);
            peaked |= uint64_t(!hn::AllFalse(tag(), is_peak)) << v;
        }
        for (; peaked; peaked &= peaked - 1) {
            const int v = __builtin_ctzll(peaked);
            for (unsigned bits = flags[v][0] | flags[v][1] << 8; bits; bits &= bits - 1)
                places[count++] = first + v * lanes + __builtin_ctz(bits);
        }
        first += vectors * lanes;
    }
    for (int r = first; r + 1 < n; r++)
        if (row[r] >
                std::max({ gate, row[r - 1], below[r - 1], below[r], below[r + 1] }) &&
            row[r] >= std::max({ row[r + 1], above[r - 1], above[r], above[r + 1] }))
            places[count++] = r;
    return count;
}

} // namespace gr::dabradar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dabradar::kernels {

DABRADAR_DISPATCH(noise_mean);
DABRADAR_DISPATCH(median);
DABRADAR_DISPATCH(highest);
DABRADAR_DISPATCH(local_maxima);

} // namespace gr::dabradar::kernels
#endif
