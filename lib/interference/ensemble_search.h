// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/ensemble.h"

namespace gr::dabradar::interference {

//! Finds another ensemble in the rest, by the phase reference that all ensembles share.
class ensemble_search
{
public:
    explicit ensemble_search(workbench& bench);

    //! The place of the strongest that is none of `known`, if there is one.
    std::optional<int> find(const cfloat* rest,
                            const std::vector<const ensemble*>& known);

private:
    block_fft& d_block_fft;
    samples d_reference_bins;
    dsp::buffer<float> d_power;
};

} // namespace gr::dabradar::interference
