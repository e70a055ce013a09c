// SPDX-License-Identifier: GPL-3.0-or-later
// What the kernels' tests share.
#pragma once

#include "kernels/types.h"
#include <doctest/doctest.h>
#include <hwy/highway.h>
#include <random>
#include <vector>

namespace gr::dabradar {

using signal = std::vector<cfloat>;

inline signal noise(int n, unsigned seed)
{
    std::mt19937 random(seed);
    std::normal_distribution<float> normal;
    signal values(n);
    for (auto& value : values)
        value = { normal(random), normal(random) };
    return values;
}

//! Runs `test` on each instruction set that both the build and this machine have.
template <class Test>
void on_each_instruction_set(Test test)
{
#ifdef HWY_COMPILE_ONLY_STATIC
    static_assert(HWY_STATIC_TARGET != HWY_SCALAR && HWY_STATIC_TARGET != HWY_EMU128);
    test();
#else
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        INFO(std::string(hwy::TargetName(target)));
        hwy::SetSupportedTargetsForTest(target);
        test();
    }
    hwy::SetSupportedTargetsForTest(0);
#endif
}

//! The largest distance between values[i] and plain(i). A NaN stays.
template <class Values, class Plain>
double worst_error(const Values& values, Plain plain)
{
    double worst = 0;
    for (size_t i = 0; i < values.size(); i++) {
        const double error = std::abs(cdouble(values[i]) - cdouble(plain(i)));
        if (std::isnan(error) || error > worst)
            worst = error;
    }
    return worst;
}

} // namespace gr::dabradar

#define KERNEL_TEST(name)                                                                \
    static void name##_test();                                                           \
    TEST_CASE(#name) { gr::dabradar::on_each_instruction_set(name##_test); }             \
    static void name##_test()
