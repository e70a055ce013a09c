// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "radar/csi_layout.h"
#include "radar/map.h"

namespace gr::dabradar::radar {

/*!
 * From one symbol's CSI to a stretch of its impulse response, (32) and (33) of Wu et al.
 * A path of unit amplitude gives 1 at its delay.
 */
class delay_transform
{
public:
    delay_transform(const csi_layout& layout, int first_delay, int delays, bool tapered);

    void
    run(const cfloat* csi, cfloat* response, const kernels::upcoming_pair& next = {});
    const axis& range() const { return d_range; }

private:
    struct run_of_carriers {
        int first_carrier, first_bin, count;
    };

    std::vector<run_of_carriers> d_runs;
    dsp::weights d_weights;
    dsp::fft d_fft;
    int d_first_bin;
    axis d_range;
};

} // namespace gr::dabradar::radar
