// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/frame.h"

namespace gr::dabradar::interference {

//! Watches the frames' carriers, at almost no cost, for a reason to survey again.
class lookout
{
public:
    //! Takes a frame that needed no cancelling as the usual, with its `floor` as a power
    //! of a carrier.
    void rest_on(const cfloat* symbols, float floor);
    //! Every symbol of DAB has the same energy, unless an impulse has hit it.
    bool sees_impulses(const cfloat* symbols) const;
    //! Call for every frame. Whether the noise has left its usual level at any time since
    //! rest_on(), as any steady interference makes it do.
    bool sees_change(const cfloat* symbols);

private:
    //! The mean noise of a carrier in so many symbols after `first`.
    static float noise_after(const cfloat* symbols, int first, int count);

    float d_floor = 0, d_usual_noise = 0;
    float d_drift = 0; //!< the sum of the noise's departures in this period
    int d_frames = 0;
    bool d_changed = false;
};

} // namespace gr::dabradar::interference
