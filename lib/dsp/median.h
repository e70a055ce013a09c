// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <vector>

namespace gr::dabradar::dsp {

//! Of one value or more: in rising order, the one at half their count. For many powers,
//! kernels::median is quicker.
template <class Values>
auto upper_median(Values values)
{
    const auto middle = values.begin() + values.size() / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

//! The same, but for an even count it is the mean of the middle two.
inline double median(std::vector<double> values)
{
    const double upper = upper_median(values);
    for (double& value : values)
        value = -value;
    return (upper - upper_median(std::move(values))) / 2;
}

} // namespace gr::dabradar::dsp
