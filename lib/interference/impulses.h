// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/ensemble.h"

namespace gr::dabradar::interference {

/*!
 * Blanks short bursts in the rest. A hole in the samples would be an impulse as strong as
 * the signal; a hole in the rest is filled by the rebuilt signal.
 */
class impulse_blanker
{
public:
    //! Nothing has been taken off the new frame's rest.
    void next_frame();
    void give_back(cfloat* rest);
    void cancel(cfloat* rest);

    //! Mean powers of a carrier.
    struct blanked {
        float all, sparks;
    };
    //! In these windows.
    blanked power(int advance, const ensemble& ours) const;
    //! Of the frame's samples, the share that was blanked.
    float share() const
    {
        return float(d_blanked.size()) / (frame_symbols * symbol_length);
    }

private:
    dsp::buffer<float> d_energies;
    std::vector<int> d_places; //!< of the blanked cells
    samples d_blanked;
};

} // namespace gr::dabradar::interference
