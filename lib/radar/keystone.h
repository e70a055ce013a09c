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

    //! Starts on new spectra, which are Dopplers x columns.
    void load(const kernels::packed* spectra);
    /*!
     * The range().size amplitudes of one Doppler, valid until the next call. Dopplers are
     * asked for in order, and may run past both ends of their circle.
     */
    const cfloat* row(int doppler, const kernels::upcoming& next);
    const axis& range() const { return d_fine; }

private:
    //! Of a Doppler that is within d_reach of the last one asked for.
    cfloat* frequencies(int doppler);

    const int d_width, d_dopplers, d_first_kept;
    const double d_stretch_per_bin;
    axis d_fine;
    const int d_half_band; //!< bins
    const int d_reach;     //!< the Dopplers to either side that one is read from
    dsp::fft d_to_frequency, d_to_range;
    const kernels::packed* d_spectra = nullptr;
    int d_transformed_end = 0;
    dsp::buffer<cfloat> d_ring; //!< the frequencies of the last 2 d_reach + 1 Dopplers
    std::vector<const cfloat*> d_near;
};

} // namespace gr::dabradar::radar
