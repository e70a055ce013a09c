// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/vectors.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/vectors.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dabradar::kernels::HWY_NAMESPACE {

void add_scaled(cfloat* y, cfloat a, const cfloat* x, int n)
{
    if (a.imag() == 0) { // needs no shuffles
        for (int i = 0; i < 2 * n; i += lanes)
            store(hn::MulAdd(
                      splat(a.real()), load(as_floats(x) + i), load(as_floats(y) + i)),
                  as_floats(y) + i);
        return;
    }
    for (int i = 0; i < n; i += lanes)
        store(add(load(y + i), mul(load(x + i), splat(a))), y + i);
}

void blend(const std::array<const cfloat*, 4>& x_in,
           const std::array<float, 4>& weights_in,
           int n,
           cfloat* out)
{
    const auto x = x_in;
    const auto weights = weights_in;
    for (int i = 0; i < 2 * n; i += lanes) {
        vec sum = splat(0.f);
        for (int v = 0; v < 4; v++)
            sum = hn::MulAdd(splat(weights[v]), load(as_floats(x[v]) + i), sum);
        store(sum, as_floats(out) + i);
    }
}

void apply_hinges(const cfloat* x,
                  int n,
                  const float* knots,
                  const cfloat* weights,
                  int hinges,
                  cfloat* out)
{
    for (int i = 0; i < n; i += lanes) {
        const cvec value = load(x + i);
        const vec inverse = splat(1.f) / hn::Sqrt(norm(value) + splat(1e-12f));
        cvec gain = splat(cfloat());
        for (int h = 0; h < hinges; h++) {
            const vec share = hn::NegMulAdd(splat(knots[h]), inverse, splat(1.f));
            gain = mul_add(splat(weights[h]), hn::Max(share, splat(0.f)), gain);
        }
        store(mul(value, gain), out + i);
    }
}

void subtract_product(
    cfloat* y, const cfloat* a, const cfloat* b, const cfloat* c, const cfloat* d, int n)
{
    for (int i = 0; i < n; i += lanes) {
        const cvec product =
            mul(mul(load(a + i), load(b + i)), mul_conj(load(c + i), load(d + i)));
        store(sub(load(y + i), product), y + i);
    }
}

} // namespace gr::dabradar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dabradar::kernels {

HWY_EXPORT(add_scaled);
void add_scaled(cfloat* y, cfloat a, const cfloat* x, int n)
{
    HWY_DYNAMIC_DISPATCH(add_scaled)(y, a, x, n);
}

HWY_EXPORT(blend);
void blend(const std::array<const cfloat*, 4>& x,
           const std::array<float, 4>& weights,
           int n,
           cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(blend)(x, weights, n, out);
}

HWY_EXPORT(apply_hinges);
void apply_hinges(const cfloat* x,
                  int n,
                  const float* knots,
                  const cfloat* weights,
                  int hinges,
                  cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(apply_hinges)(x, n, knots, weights, hinges, out);
}

HWY_EXPORT(subtract_product);
void subtract_product(
    cfloat* y, const cfloat* a, const cfloat* b, const cfloat* c, const cfloat* d, int n)
{
    HWY_DYNAMIC_DISPATCH(subtract_product)(y, a, b, c, d, n);
}

} // namespace gr::dabradar::kernels
#endif
