// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "locate/bistatic.h"
#include <vector>

namespace gr::dabradar::locate {

//! A map's echoes, each of which can belong to one aircraft and one mast.
class echo_pool
{
public:
    explicit echo_pool(std::vector<echo> echoes = {});

    const echo& operator[](int n) const { return d_echoes[n]; }
    int size() const { return static_cast<int>(d_echoes.size()); }
    bool is_free(int n) const { return !d_taken[n]; }
    void take(int n) { d_taken.at(n) = true; }

    //! The free echoes within `reach` of this range and rate.
    std::vector<int> near(const Eigen::Vector2d& at, const Eigen::Vector2d& reach) const;

private:
    struct entry {
        float rate_mps, range_m;
        int index;
    };
    std::vector<echo> d_echoes;
    std::vector<entry> d_by_rate;
    std::vector<char> d_taken;
};

struct association {
    estimate updated;
    std::vector<int> echoes; //!< for each mast, or -1
    //! For each mast: how much likelier its echoes are with the aircraft than as clutter.
    std::vector<double> ratios;
    double log_likelihood = 0; //!< of all masts together, against clutter
};

/*!
 * Gives an aircraft at most one echo for each mast, and updates it as an extended Kalman
 * filter. The surest echo goes first, since each narrows the search for the next.
 *
 * `chances` are those of each mast giving an echo. The model is linear about `about`.
 */
association associate(const estimate& prior,
                      const state& about,
                      const std::vector<mast>& masts,
                      const std::vector<double>& chances,
                      const echo_pool& pool);

} // namespace gr::dabradar::locate
