// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/delay_transform.h"

namespace gr::dabradar::radar {

/*!
 * Splits a static channel into the parts that each strong transmitter of a network
 * contributes, since each has its own phase noise.
 *
 * A transmitter is a path within 20 dB of the strongest, and at least 2.3 km from any
 * stronger one. Every other path goes with the nearest of those.
 */
class transmitter_splitter
{
public:
    static constexpr int most = 6;

    explicit transmitter_splitter(const csi_layout& layout);

    //! One value a carrier. The parts add up to `channel`; the strongest comes first.
    std::vector<dsp::buffer<cfloat>> split(const cfloat* channel);
    //! Of the last split's transmitters, in samples, signed.
    const std::vector<double>& delays() const { return d_delays; }

private:
    void find_delays(const cfloat* channel);

    const csi_layout d_layout;
    delay_transform d_tapered, d_plain;
    dsp::fft d_to_carriers;
    dsp::buffer<cfloat> d_response;
    std::vector<double> d_delays;
};

} // namespace gr::dabradar::radar
