// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/keystone.h"

namespace gr::dabradar::radar {

/*!
 * Refocuses weak echoes that accelerate.
 *
 * Taking a chirp out of slow time is a short convolution along Doppler. It is tried, for
 * up to four accelerations, around every peak that could reach the detector's threshold;
 * where one does better, the cells there are replaced by its own. So the rest of the map
 * keeps the statistics of plain noise.
 */
class acceleration_search
{
public:
    //! `doppler` is sampled about twice as finely as its resolution.
    acceleration_search(const axis& doppler, double max_chirp_hz_s);

    //! How many times more peaks of noise come out of the search than go in.
    double trials() const;
    /*!
     * Sets `cells.power` to `scale` times the norms of the amplitudes that `rows` gives,
     * refocused; `floor` is by Doppler. It looks at each row while that is in the cache.
     */
    void
    draw(keystone& rows, float scale, const std::vector<float>& floor, map& cells) const;

private:
    std::vector<dsp::buffer<cfloat>> d_filters;
    //! A column for each filter at each Doppler near a peak, so that one product tries
    //! all.
    dsp::buffer<cfloat> d_trial_weights;
    double d_step_turns = 0; //!< between hypotheses, in cycles per interval squared
};

} // namespace gr::dabradar::radar
