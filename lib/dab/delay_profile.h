// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include <vector>

namespace gr::dabradar::dab {

/*!
 * The static paths' power against delay, remembered over frames.
 *
 * Timing is held by matching each frame's profile with this one. Unlike the highest peak,
 * that does not hop between paths of nearly equal strength; and unlike a match of complex
 * channels, it does not mind transmitters that drift apart in phase. Delays are in
 * samples.
 */
class delay_profile
{
public:
    struct match {
        double delay; //!< how much later the shown channel is than the remembered one
        double similarity; //!< a correlation coefficient
    };

    //! For mode I.
    delay_profile();
    //! For other carriers, whose numbers ascend and span less than the FFT's size.
    delay_profile(std::vector<int> carrier_numbers, int size, int guard);

    //! Sets the channel (one value a carrier) that the next calls speak of.
    void show(const cfloat* channel);
    //! Of its strongest path.
    double strongest_delay();
    //! Against the remembered profile, over all delays.
    match compare();
    //! Remembers it, moved earlier by `delay`. A weight of 1 forgets all else.
    void remember(double delay, float weight);

    //! Where the remembered path at range zero has crept to, or 0 if it has faded.
    double zero_error() const;
    //! The least frame_clock::advance that keeps the remembered paths inside the guard.
    int best_advance();

private:
    std::vector<int> d_numbers;
    int d_size, d_guard;
    dsp::fft d_inverse, d_forward;
    std::vector<float> d_taper;
    dsp::buffer<float> d_power;
    //! Profiles are kept as their Fourier series, in which a shift is exact.
    std::vector<cfloat> d_shown, d_remembered;

    int carriers() const { return static_cast<int>(d_numbers.size()); }
    //! Power has twice the bandwidth of the channel, so it is sampled every half sample.
    int points() const { return 2 * d_size; }
    int terms() const { return d_numbers.back() - d_numbers.front() + 1; }
    void synthesise(const std::vector<cfloat>& series);
};

} // namespace gr::dabradar::dab
