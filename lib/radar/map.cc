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

bool map_header::in_shadow(double range_m) const
{
    return std::any_of(blind_ranges_m.begin(), blind_ranges_m.end(), [&](double at) {
        return std::abs(range_m - at) < range.shadow() * range.step;
    });
}

} // namespace gr::dabradar::radar
