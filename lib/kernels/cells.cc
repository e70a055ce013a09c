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

//! Of term(each vector), in sums side by side so that none waits for the last.
template <class Term>
HWY_INLINE float sum_of(const float* values, int n, Term term)
{
    vec a = splat(0.f), b = a, c = a, d = a;
    const float* const end = values + n;
    for (; end - values >= 4 * lanes; values += 4 * lanes) {
        a = a + term(load(values)), b = b + term(load(values + lanes));
        c = c + term(load(values + 2 * lanes)), d = d + term(load(values + 3 * lanes));
    }
    for (; values != end; values += lanes)
        a = a + term(load(values));
    return total(a + b + c + d);
}

float noise_mean(const float* power, int n)
{
    const int whole = n - n % lanes;

    // A float's bits, read as an integer, are 2^23 (log2 + 127), to within 0.09.
    float sum_of_bits = sum_of(power, whole, [](vec x) HWY_ATTR {
        return hn::ConvertTo(tag(), hn::BitCast(hn::RebindToSigned<tag>(), x));
    });
    for (int i = whole; i < n; i++) {
        int32_t word;
        std::memcpy(&word, power + i, sizeof word);
        sum_of_bits += static_cast<float>(word);
    }
    constexpr float mean_log2_of_unit_noise =
        -0.833f - 0.057f; // exact, and the bits' bias
    const float limit =
        5 * std::exp2(sum_of_bits / n / (1 << 23) - 127 - mean_log2_of_unit_noise);

    float sum = sum_of(
        power, whole, [limit](vec x) HWY_ATTR { return hn::Min(x, splat(limit)); });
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

void add_limited(const float* power, float scale, float limit, int n, float* sums)
{
    int i = 0;
    for (; i + lanes <= n; i += lanes)
        store(load(sums + i) + hn::Min(load(power + i) * splat(scale), splat(limit)),
              sums + i);
    for (; i < n; i++)
        sums[i] += std::min(power[i] * scale, limit);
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
// bit for its pair of vectors.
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
        uint8_t bits[8] = {};
        hn::StoreMaskBits(tag(),
                          hn::And(power > hn::Max(most(row + at - 1, below), splat(gate)),
                                  power >= most(row + at + 1, above)),
                          bits);
        return uint32_t(bits[0] | bits[1] << 8);
    };
    int count = 0, first = 1;
    constexpr int pair = 2 * lanes;
    while (const int pairs = std::min(64, std::max(n - 1 - first, 0) / pair)) {
        uint64_t gated = 0, peaked = 0;
#pragma GCC unroll 2
        for (const float* at = row + first + pairs * pair; at != row + first; at -= pair)
            gated += gated + !hn::AllFalse(tag(),
                                           hn::Max(load(at - pair), load(at - lanes)) >
                                               splat(gate));
        uint32_t flags[64];
        for (; gated; gated &= gated - 1) {
            const int p = __builtin_ctzll(gated);
            flags[p] = peaks_at(first + p * pair) | peaks_at(first + p * pair + lanes)
                                                        << lanes;
            peaked |= uint64_t(flags[p] != 0) << p;
        }
        for (; peaked; peaked &= peaked - 1) {
            const int p = __builtin_ctzll(peaked);
            for (uint32_t bits = flags[p]; bits; bits &= bits - 1)
                places[count++] = first + p * pair + __builtin_ctz(bits);
        }
        first += pairs * pair;
    }
    for (; first + lanes < n; first += lanes)
        for (uint32_t bits = peaks_at(first); bits; bits &= bits - 1)
            places[count++] = first + __builtin_ctz(bits);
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
DABRADAR_DISPATCH(add_limited);
DABRADAR_DISPATCH(highest);
DABRADAR_DISPATCH(local_maxima);

} // namespace gr::dabradar::kernels
#endif
