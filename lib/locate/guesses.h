// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "locate/association.h"
#include <cstdint>

namespace gr::dabradar::locate {

constexpr size_t most_seeds = 120;
constexpr double climb_mps = 6; //!< the spread of what a guess takes to be level

struct guess {
    double odds; //!< but for a constant
    Eigen::Vector3d place;
    Eigen::Vector2d velocity;
    double spread_m; //!< it stands for the heights around its own
};

/*!
 * Two echoes, a mast for each and a height fix a place and a level velocity. Such a guess
 * is scored by how well the other masts then predict echoes. There are too many to try,
 * so `count` are drawn, which bounds the work. The draw favours the first of `seeds`,
 * which are echoes, and of `masts`. Returns those that other echoes bear out.
 */
std::vector<guess> make_guesses(const std::vector<mast>& masts,
                                const std::vector<double>& chances,
                                const echo_pool& pool,
                                const std::vector<int>& seeds,
                                int count,
                                uint32_t draw);

} // namespace gr::dabradar::locate
