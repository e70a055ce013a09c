// SPDX-License-Identifier: GPL-3.0-or-later
#include "csi/open_loop.h"
#include "kernels/decisions.h"
#include <algorithm>

namespace gr::dabradar::csi {

using dab::carriers;

void open_loop::track(const cfloat* received, float, const frame_outputs& out)
{
    auto symbols = dab::phase_reference();
    volk_32fc_x2_multiply_conjugate_32fc(out.sensing, received, symbols.data(), carriers);
    for (int at = 0; at < dab::frame_symbols * carriers; at += carriers) {
        if (at > 0)
            kernels::open_loop_update(received + at,
                                      received + at - carriers,
                                      carriers,
                                      symbols.data(),
                                      out.sensing + at);
        if (out.tracking)
            std::copy_n(out.sensing + at, carriers, out.tracking + at);
        if (out.symbols)
            std::copy(symbols.begin(), symbols.end(), out.symbols + at);
    }
}

} // namespace gr::dabradar::csi
