// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/map.h"
#include <functional>

namespace gr::dabradar::radar {

//! The level over an estimate from n cells that noise passes with probability
//! exp(-level).
double over_estimate(double level, double n);

/*!
 * The mean power that a cell of a map would have without an echo.
 *
 * It is built in two steps. Each Doppler has a floor, from thousands of cells, so that a
 * threshold on it loses next to nothing. Around a peak, nearer cells then raise that
 * floor, but only where they stand clearly above it, as on a transmitter's phase-noise
 * ridge.
 */
class noise_floor
{
public:
    //! Sees each Doppler in turn, while its cells are in the cache. Its floor is known by
    //! then, but not those of later ones.
    using row_visitor = std::function<void(int doppler, const std::vector<float>& floor)>;

    explicit noise_floor(const map& cells, const row_visitor& visit = {});

    const std::vector<float>& by_doppler() const { return d_by_doppler; }
    //! Of each Doppler's cells: noted while the row is in the cache.
    const std::vector<float>& highest() const { return d_highest; }

    //! The power that noise passes at this cell with a probability of exp(-level).
    double threshold(int range, int doppler, double level) const;

private:
    //! To either side of a cell's guard, in independent cells.
    struct window {
        int range_widths, doppler_widths;
    };
    //! What the cells in a window add to the threshold, against the floor.
    double local_excess(int range, int doppler, window around, double level) const;

    const map& d_map;
    std::vector<float> d_by_doppler, d_highest;
    double d_cells_averaged; //!< the independent cells in each of d_by_doppler
};

} // namespace gr::dabradar::radar
