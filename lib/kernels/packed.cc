// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/packed.h"
#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/packed.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dabradar::kernels::HWY_NAMESPACE {

void pack_change(const cfloat* x, const cfloat* base, int n, packed* out)
{
    for (int i = 0; i < n; i += lanes)
        store_unordered(sub(load_unordered(x + i), load_unordered(base + i)), out + i);
}

void unpack(const packed* x, const cfloat* base, int n, cfloat* out)
{
    for (int i = 0; i < n; i += lanes)
        store_unordered(base ? add(load_unordered(x + i), load_unordered(base + i))
                             : load_unordered(x + i),
                        out + i);
}

void pack_with_powers(const cfloat* x, float scale, int n, packed* out, float* power)
{
    const auto some = [&](int i) HWY_ATTR {
        const cvec z = load_unordered(x + i);
        store_unordered(z, out + i);
        store(reordered(norm(z) * splat(scale)), power + i);
    };
    for (int i = 0; i + lanes < n; i += lanes)
        some(i);
    some(n - lanes);
}

} // namespace gr::dabradar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dabradar::kernels {

DABRADAR_DISPATCH(pack_change);
DABRADAR_DISPATCH(unpack);
DABRADAR_DISPATCH(pack_with_powers);

} // namespace gr::dabradar::kernels
#endif
