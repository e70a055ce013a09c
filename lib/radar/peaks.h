// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/map.h"

namespace gr::dabradar::radar {

//! A local maximum of a map, interpolated between its cells.
struct peak {
    int range_cell, doppler_cell;
    double range, doppler; //!< in cells, with fractions
    double power;
};

//! Where a parabola through the logarithms of three powers peaks, from the middle one.
double vertex(float before, float at, float after);

//! Finds the peaks whose power exceeds `level` times their Doppler's `floor`, and whose
//! Doppler is at least `min_doppler_hz` from zero.
class peak_finder
{
public:
    peak_finder(const map& cells,
                const std::vector<float>& floor,
                double level,
                double min_doppler_hz);

    //! Adds those of one Doppler. It reads that row and its two neighbours.
    void add_row(int d, std::vector<peak>& peaks);
    //! Only the `most` that stand highest over the floor stay, in no order.
    void keep_highest(size_t most, std::vector<peak>& peaks) const;
    //! Those of the whole map. By each row's `highest` power, it skips most rows.
    std::vector<peak> all(size_t most, const std::vector<float>& highest);

private:
    const map& d_cells;
    const std::vector<float>& d_floor;
    const double d_level, d_min_doppler_hz;
    const float d_range_curvature, d_doppler_curvature;
    const float d_gate; //!< over the floor, for a peak that lies between four cells
    std::vector<int> d_places;
};

} // namespace gr::dabradar::radar
