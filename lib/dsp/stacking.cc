// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/stacking.h"

namespace gr::dabradar::dsp {

// Memory sets its speed, so the compiler's own vectors are enough.
void stack_row(const float* power, float scale, int n, float* sums, float* peaks)
{
    for (int i = 0; i < n; i++) {
        const float level = power[i] * scale;
        if (sums)
            sums[i] += level;
        peaks[i] = level > peaks[i] ? level : peaks[i];
    }
}

} // namespace gr::dabradar::dsp
