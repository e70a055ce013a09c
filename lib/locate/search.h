// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "locate/guesses.h"

namespace gr::dabradar::locate {

/*!
 * Looks for aircraft that would explain several of the free echoes, the likeliest first.
 *
 * The best of make_guesses are refined. Each result is a wide prior, for `associate`.
 */
std::vector<estimate> search(const std::vector<mast>& masts,
                             const std::vector<double>& chances,
                             const echo_pool& pool,
                             const std::vector<int>& seeds,
                             int guesses,
                             uint32_t draw);

} // namespace gr::dabradar::locate
