// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dab/mode_i.h"

namespace gr::dabradar::csi {

//! Each is frame_symbols x carriers. The last two may be null.
struct frame_outputs {
    cfloat* sensing;  //!< the CSI that keeps echoes
    cfloat* tracking; //!< the best estimate of the channel
    cfloat* symbols;  //!< what was sent, as decided
};

//! Separates a DAB frame's carriers, Y = H X + W, into symbols X and channel H.
class tracker
{
public:
    virtual ~tracker() = default;

    //! `received` is frame_symbols x carriers, the phase reference first.
    virtual void
    track(const cfloat* received, float noise_variance, const frame_outputs& out) = 0;
    //! The next frame is not coherent with the last.
    virtual void reset() {}
    //! The next frame has already lost the error of the transmitter's peak limiting.
    virtual void skip_limiting() {}
};

} // namespace gr::dabradar::csi
