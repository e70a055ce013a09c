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

int find_above(const float* power, int n, float threshold)
{
    int i = 0;
    while (i + lanes <= n && hn::AllFalse(tag(), load(power + i) > splat(threshold)))
        i += lanes;
    while (i < n && !(power[i] > threshold))
        i++;
    return i;
}

} // namespace gr::dabradar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dabradar::kernels {

HWY_EXPORT(noise_mean);
float noise_mean(const float* power, int n)
{
    return HWY_DYNAMIC_DISPATCH(noise_mean)(power, n);
}

HWY_EXPORT(find_above);
int find_above(const float* power, int n, float threshold)
{
    return HWY_DYNAMIC_DISPATCH(find_above)(power, n, threshold);
}

} // namespace gr::dabradar::kernels
#endif
