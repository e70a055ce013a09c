// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"
#include <volk/volk.h>
#include <volk/volk_alloc.hh>

namespace gr::dabradar::dsp {

//! A vector aligned for SIMD.
template <class T>
using buffer = volk::vector<T>;

//! The sum of a conj(b).
inline cfloat inner(const cfloat* a, const cfloat* b, int n)
{
    cfloat sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, a, b, n);
    return sum;
}

inline float energy(const cfloat* x, int n) { return inner(x, x, n).real(); }

} // namespace gr::dabradar::dsp
