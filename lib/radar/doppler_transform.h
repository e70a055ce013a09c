// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fft.h"
#include "radar/map.h"
#include "radar/slow_time.h"

namespace gr::dabradar::radar {

/*!
 * The sum over slow time of (35) of Wu et al., for every range. An echo of unit amplitude
 * gives 1 at its Doppler, with its phase at the middle of the interval.
 *
 * A frame is not a whole number of symbols long, so the true times are not evenly spaced.
 * Each symbol goes to the nearest slot of an even grid, which for DAB is within 25 us.
 * That leaves spurs 34 dB down at the highest Doppler; with `exact`, a second transform
 * corrects the offsets to first order, which leaves 60 dB.
 */
class doppler_transform
{
public:
    struct options {
        int frames;
        int skipped; //!< symbols at the start of each frame that are left out
        bool tapered;
        double oversampling; //!< at least this many cells to the resolution
        bool exact;
    };

    doppler_transform(const csi_layout& layout, const options& chosen);

    /*!
     * `in` is symbols x width, the skipped ones included; the width is a multiple of 16.
     * Sets `cells.power` to `scale` times the norms of the amplitudes, and, unless null,
     * `amplitudes`, which is Dopplers x width.
     */
    void run(const cfloat* in,
             int width,
             float scale,
             map& cells,
             kernels::packed* amplitudes,
             dsp::crew* crew = nullptr);
    const axis& doppler() const { return d_doppler; }

private:
    kernels::fft_plan d_plan;
    std::vector<kernels::column_term> d_terms; //!< their second weights are times seconds
    std::vector<float> d_correction;           //!< empty unless exact
    axis d_doppler;
    std::array<dsp::buffer<cfloat>, slow_time::hands> d_work;
};

} // namespace gr::dabradar::radar
