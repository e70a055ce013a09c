// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dab/sample_window.h"

namespace gr::dabradar::dab {

//! What the radio did to the samples, apart from its clocks.
struct impairments {
    bool inverted = false; //!< the spectrum is mirrored
    bool slipped = false;  //!< see sample_window::read
    cfloat dc;
    cfloat image;   //!< x holds this much of conj(x): IQ imbalance
    float gain = 1; //!< brings the first frame to unit power, whatever the file's scale
    int frames = 0; //!< how many went into dc and image

    //! Refines dc and image with the moments of about a frame of samples, less dc.
    void learn(const kernels::moments& sums);

    //! The `image`, if it stands clear of the error of estimating it.
    cfloat image_to_cancel() const { return std::abs(image) > 0.006f ? image : 0; }

    //! The weights of x and of conj(x) that undo all but dc, and then multiply by `turn`.
    std::pair<cfloat, cfloat> mixture(cdouble turn) const
    {
        const cfloat scale(double(gain) * turn), cancel = -image_to_cancel();
        if (inverted)
            return { std::conj(cancel) * scale, scale };
        return { scale, cancel * scale };
    }
};

} // namespace gr::dabradar::dab
