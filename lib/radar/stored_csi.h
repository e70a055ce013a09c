// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "radar/csi_layout.h"

namespace gr::dabradar::radar {

/*!
 * An interval's CSI, in half the memory.
 *
 * Each frame's first symbol is kept whole, and the others as their change from it,
 * packed. That change is mostly noise, so what the packing adds lies far under the noise.
 */
class stored_csi
{
public:
    stored_csi(const csi_layout& layout, int frames);

    //! Takes the n-th symbol. Those of a frame come in order, but whole frames may be
    //! left out.
    void add(int n, const cfloat* csi);
    //! The last few frames become the first.
    void keep_last(int frames);

    //! Writes the n-th symbol, and returns `out`.
    const cfloat* symbol(int n, cfloat* out) const;
    //! What the symbol after that one is read from.
    kernels::upcoming after(int n) const;
    //! Of so many symbols from the start.
    dsp::buffer<cfloat> mean(int symbols) const;

private:
    struct frame {
        dsp::buffer<cfloat> first;
        dsp::buffer<kernels::packed> changes;
    };

    const int d_carriers, d_frame_symbols;
    std::vector<frame> d_frames;
};

} // namespace gr::dabradar::radar
