// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/map.h"
#include <algorithm>
#include <cmath>

namespace gr::dabradar::radar {

double axis::sidelobes(double cells) const
{
    if (std::abs(cells) < mainlobe())
        return 1;
    const double x = std::abs(cells) / resolution;
    return std::max(1 / (pi * x * (tapered ? x * x - 1 : 1)), sidelobe_floor);
}

void map::set_row(int d, const cfloat* amplitudes, float scale)
{
    volk_32fc_magnitude_squared_32f(row(d), amplitudes, range.size);
    volk_32f_s32f_multiply_32f(row(d), row(d), scale, range.size);
}

} // namespace gr::dabradar::radar
