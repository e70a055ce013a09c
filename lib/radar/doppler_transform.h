// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "radar/csi_layout.h"
#include "radar/map.h"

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
    void run(const cfloat* in, int width, float scale, map& cells, cfloat* amplitudes);
    const axis& doppler() const { return d_doppler; }

private:
    //! Symbols whose slots follow each other.
    struct stretch {
        int row, bin, count;
    };

    //! Of one column of d_series.
    void transform(int column);

    std::vector<stretch> d_stretches;
    bool d_exact;
    dsp::fft d_fft;
    axis d_doppler;
    dsp::weights d_weights, d_offset_weights; //!< by bin; the latter times seconds
    dsp::buffer<cfloat> d_series, d_spectra, d_correction;
};

} // namespace gr::dabradar::radar
