// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <vector>

namespace gr::dabradar::dsp {

//! Of one value or more. For an even count, it is the mean of the middle two.
inline double median(std::vector<double> values)
{
    const auto middle = values.begin() + values.size() / 2;
    std::nth_element(values.begin(), middle, values.end());
    return values.size() % 2 ? *middle
                             : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

} // namespace gr::dabradar::dsp
