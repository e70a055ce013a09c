// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/frame.h"

namespace gr::dabradar::interference {

//! Watches the frames' windows, at almost no cost, for a reason to survey again.
class lookout
{
public:
    //! Takes a frame that needed no cancelling as the usual, with its `floor` as a power
    //! of a carrier.
    void rest_on(const cfloat* windows, float floor);
    //! Every FFT window of DAB has the same energy, unless an impulse has hit it.
    bool sees_impulses(const cfloat* windows) const;
    //! Call for every frame. Whether the noise has left its usual level at any time since
    //! rest_on(), as any steady interference makes it do.
    bool sees_change(const cfloat* windows);

private:
    //! The mean noise of a carrier in so many symbols after `first`.
    float noise_after(const cfloat* windows, int first, int count);

    symbol_transform d_transform;
    samples d_now = samples(carriers), d_before = samples(carriers);
    float d_floor = 0, d_usual_noise = 0;
    float d_drift = 0; //!< the sum of the noise's departures in this period
    int d_frames = 0;
    bool d_changed = false;
};

} // namespace gr::dabradar::interference
