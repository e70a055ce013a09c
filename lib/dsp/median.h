// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <vector>

namespace gr::dabradar::dsp {

//! Puts the value at half their count in its place, with no higher one before it.
template <class Values>
auto partition_in_half(Values& values)
{
    const auto middle = values.begin() + values.size() / 2;
    std::nth_element(values.begin(), middle, values.end());
    return middle;
}

//! Of one value or more: in rising order, the one at half their count. For many powers,
//! kernels::median is quicker.
template <class Values>
auto upper_median(Values values)
{
    return *partition_in_half(values);
}

//! The same, but for an even count it is the mean of the middle two.
inline double median(std::vector<double> values)
{
    const auto middle = partition_in_half(values);
    return values.size() % 2 ? *middle
                             : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

} // namespace gr::dabradar::dsp
