// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/doppler_transform.h"
#include "radar/echo_canceller.h"
#include <deque>

namespace gr::dabradar::radar {

/*!
 * Finds the echoes that lie in a transmitter's shadow: so near its delay that a part of
 * them left with its phase noise, and the rest shows at a wrong range.
 *
 * With that part put back an echo is whole, but stands on the ridge that the phase noise
 * draws along Doppler. One that is clear of the ridge is measured there, and subtracted.
 */
class shadow_search
{
public:
    shadow_search(const csi_layout& layout,
                  const clutter_canceller& clutter,
                  const echo_canceller& echoes);

    /*!
     * Finds the candidates. `spectra` are those of the `responses` by `dopplers`, and
     * must outlast the candidates. `floor` is their power at each Doppler, times `scale`.
     */
    void survey(slow_time& responses,
                doppler_transform& dopplers,
                const kernels::packed* spectra,
                const std::vector<float>& floor,
                float scale);
    //! Tries the candidates left that have this power, and returns those it subtracted.
    std::vector<subtracted_echo> cancel_above(double least_power, slow_time& responses);

private:
    struct candidate {
        double mast; //!< its column
        int column, doppler;
        float power, floor;
    };
    //! The power along Doppler at one delay, with nothing projected out.
    using profile = std::vector<float>;
    struct noise {
        double power, cells;
    };

    profile whole_at(double column) const;
    noise noise_around(const profile& powers, int doppler) const;
    bool is_spur(const profile& powers, int doppler, double power) const;
    bool shows_elsewhere(double mast, int doppler, double least_power) const;
    std::deque<candidate> find_candidates(const std::vector<float>& floor,
                                          float scale) const;
    std::optional<subtracted_echo> cancel(slow_time& responses, const candidate& at);

    const double d_frame_rate_hz;
    const clutter_canceller& d_clutter;
    const echo_canceller& d_echoes;
    map d_removed;
    dsp::buffer<kernels::packed> d_removed_packed;
    dsp::buffer<cfloat> d_removed_spectra;
    const kernels::packed* d_spectra = nullptr;
    std::vector<double> d_masts;        //!< columns, the strongest first
    std::deque<candidate> d_candidates; //!< the strongest first
};

} // namespace gr::dabradar::radar
