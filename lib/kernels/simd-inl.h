// SPDX-License-Identifier: GPL-3.0-or-later
// Complex arithmetic on Highway vectors. Included once per instruction set, hence the
// toggling guard.
#if defined(DABRADAR_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DABRADAR_SIMD_INL_H
#undef DABRADAR_SIMD_INL_H
#else
#define DABRADAR_SIMD_INL_H
#endif

#include "kernels/packed.h"
#include <hwy/highway.h>

// Defines a kernel that its header declares, from its versions for each instruction set.
#define DABRADAR_DISPATCH(name)                                                          \
    HWY_EXPORT(name);                                                                    \
    decltype(name) name = [](auto... args) { return HWY_DYNAMIC_DISPATCH(name)(args...); }

#ifndef DABRADAR_MOST_LANES
#define DABRADAR_MOST_LANES 16
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::dabradar::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using tag = hn::CappedTag<float, DABRADAR_MOST_LANES>;
using vec = hn::Vec<tag>;
constexpr int lanes = static_cast<int>(hn::MaxLanes(tag()));

HWY_INLINE vec splat(float x) { return hn::Set(tag(), x); }
HWY_INLINE vec load(const float* p) { return hn::LoadU(tag(), p); }
HWY_INLINE void store(vec v, float* p) { hn::StoreU(v, tag(), p); }
HWY_INLINE float total(vec v) { return hn::GetLane(hn::SumOfLanes(tag(), v)); }

//! For a value with several uses. GCC would load it again for each, and on x86 half of
//! all unaligned loads cost double.
HWY_INLINE vec load_once(const float* p)
{
    vec x = load(p);
#if HWY_ARCH_X86 && HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
    asm("" : "+v"(x.raw));
#endif
    return x;
}

//! `lanes` complex numbers, real and imaginary parts apart.
struct cvec {
    vec re, im;
};

HWY_INLINE cvec splat(cfloat z) { return { splat(z.real()), splat(z.imag()) }; }
HWY_INLINE cvec load(const cfloat* p)
{
    // Not into a blank cvec: GCC cannot build its implicit constructor for NEON.
    vec re, im;
    hn::LoadInterleaved2(tag(), as_floats(p), re, im);
    return { re, im };
}
HWY_INLINE void store(cvec z, cfloat* p)
{
    hn::StoreInterleaved2(z.re, z.im, tag(), as_floats(p));
}

// For kernels that treat all values alike, and so do not mind which lane holds which.
// AVX2 then needs no shuffle across the halves of a vector.
#if HWY_ARCH_X86 &&                                                                      \
    (HWY_TARGET == HWY_AVX2 || (HWY_TARGET < HWY_AVX2 && DABRADAR_MOST_LANES == 8))
HWY_INLINE cvec load_unordered(const cfloat* p)
{
    const vec a = load(as_floats(p)), b = load(as_floats(p) + lanes);
    return { { _mm256_shuffle_ps(a.raw, b.raw, 0x88) },
             { _mm256_shuffle_ps(a.raw, b.raw, 0xdd) } };
}
HWY_INLINE void store_unordered(cvec z, cfloat* p)
{
    store(hn::InterleaveLower(tag(), z.re, z.im), as_floats(p));
    store(hn::InterleaveUpper(tag(), z.re, z.im), as_floats(p) + lanes);
}
//! Which of the values a lane holds, and so also which lane holds a value.
constexpr int unordered(int lane) { return lane % 2 + lane / 4 * 2 + lane / 2 % 2 * 4; }
//! Real numbers, from that order to their own or back.
HWY_INLINE vec reordered(vec x)
{
    return { _mm256_castpd_ps(_mm256_permute4x64_pd(_mm256_castps_pd(x.raw), 0xd8)) };
}
#else
HWY_INLINE cvec load_unordered(const cfloat* p) { return load(p); }
HWY_INLINE void store_unordered(cvec z, cfloat* p) { store(z, p); }
constexpr int unordered(int lane) { return lane; }
HWY_INLINE vec reordered(vec x) { return x; }
#endif

HWY_INLINE cvec unpacked(vec words)
{
    const hn::RebindToUnsigned<tag> whole;
    const auto bits = hn::BitCast(whole, words);
    return { hn::BitCast(tag(), bits & hn::Set(whole, 0xffff0000)),
             hn::BitCast(tag(), hn::ShiftLeft<16>(bits)) };
}
HWY_INLINE vec packed_words(cvec z)
{
    const hn::RebindToUnsigned<tag> whole;
    const auto half = hn::Set(whole, 0x8000);
    return hn::BitCast(tag(),
                       ((hn::BitCast(whole, z.re) + half) & hn::Set(whole, 0xffff0000)) |
                           hn::ShiftRight<16>(hn::BitCast(whole, z.im) + half));
}
HWY_INLINE cvec load_unordered(const packed* p)
{
    return unpacked(reordered(load(reinterpret_cast<const float*>(p))));
}
HWY_INLINE void store_unordered(cvec z, packed* p)
{
    store(reordered(packed_words(z)), reinterpret_cast<float*>(p));
}

HWY_INLINE cfloat total(cvec z) { return { total(z.re), total(z.im) }; }

HWY_INLINE cvec add(cvec a, cvec b) { return { a.re + b.re, a.im + b.im }; }
HWY_INLINE cvec sub(cvec a, cvec b) { return { a.re - b.re, a.im - b.im }; }
HWY_INLINE cvec mul(cvec a, vec b) { return { a.re * b, a.im * b }; }
HWY_INLINE cvec mul(cvec a, cvec b)
{
    return { hn::NegMulAdd(a.im, b.im, a.re * b.re),
             hn::MulAdd(a.re, b.im, a.im * b.re) };
}
//! a conj(b)
HWY_INLINE cvec mul_conj(cvec a, cvec b)
{
    return { hn::MulAdd(a.im, b.im, a.re * b.re),
             hn::NegMulAdd(a.re, b.im, a.im * b.re) };
}
//! a b + c
HWY_INLINE cvec mul_add(cvec a, vec b, cvec c)
{
    return { hn::MulAdd(a.re, b, c.re), hn::MulAdd(a.im, b, c.im) };
}
HWY_INLINE vec norm(cvec a) { return hn::MulAdd(a.re, a.re, a.im * a.im); }

} // namespace gr::dabradar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
