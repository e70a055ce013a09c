// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "radar/map.h"

namespace gr::dabradar::radar {

/*!
 * Undoes range walk for every speed at once, and samples range twice as finely.
 *
 * At a frequency f from the centre F, an echo's Doppler is 1 + f / F times that at the
 * centre; that is all that range walk is. So each frequency's Doppler spectrum is read at
 * that scale: the keystone transform.
 */
class keystone
{
public:
    //! Of `range`'s columns, `kept` from `first_kept` on appear in the result.
    keystone(const axis& range,
             const axis& doppler,
             double sample_rate_hz,
             double freq_hz,
             int first_kept,
             int kept);

    /*!
     * From Dopplers x columns, which is overwritten, to Dopplers x range().size; and
     * `scale` times their norms to `cells`.
     */
    void run(cfloat* spectra, cfloat* out, float scale, map& cells);
    const axis& range() const { return d_fine; }

private:
    const int d_width, d_dopplers, d_first_kept;
    const double d_stretch_per_bin;
    axis d_fine;
    int d_half_band; //!< bins
    dsp::fft d_to_frequency, d_to_range;
};

} // namespace gr::dabradar::radar
