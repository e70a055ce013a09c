// SPDX-License-Identifier: GPL-3.0-or-later
// For blocks with one input that hold samples back, and must release them at its end.
#pragma once

#include "kernels/types.h"
#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::dabradar {

inline bool source_done(const gr::block& block)
{
    return block.detail() && block.detail()->input(0)->done();
}

//! Consumes what `taker` takes. If that was the last, it finishes `taker` and is true.
template <class Taker>
bool feed_input(gr::block& block, Taker& taker, const void* in, int available)
{
    const int taken = taker.feed(static_cast<const cfloat*>(in), available);
    const bool ended =
        source_done(block) && block.detail()->input(0)->items_available() == taken;
    block.consume_each(taken);
    if (ended)
        taker.finish();
    return ended;
}

} // namespace gr::dabradar
