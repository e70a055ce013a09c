// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/map.h"

namespace gr::dabradar::faint {

/*!
 * Where the noise lastingly stands over its Doppler's floor, as on a mast's ridge of
 * phase noise or a road. Too little to show in one map, it would still add up.
 */
class local_floor
{
public:
    //! Takes each of a map's Dopplers in turn; `floor` need be known only up to that one.
    void learn(const radar::map& cells, int doppler, const std::vector<float>& floor);
    //! 1 wherever the excess is not clear.
    float excess(int range, int doppler) const;

private:
    void begin(const radar::map& cells);
    void learn_ridges(const radar::map& cells, const std::vector<float>& floor);

    static constexpr int band_cells = 48; //!< Dopplers that are averaged

    int d_ranges = 0, d_dopplers = 0, d_maps = 0, d_stride = 1;
    float d_clear = 0;
    radar::axis d_doppler{};
    //! For each range: phase noise adds this over the square of the Doppler in hertz.
    std::vector<float> d_ridges;
    std::vector<float> d_means;    //!< [band, range]
    std::vector<float> d_band_sum; //!< of the band in hand
};

} // namespace gr::dabradar::faint
