// SPDX-License-Identifier: GPL-3.0-or-later
// For blocks that hold samples back, and must release them at the input's end.
#pragma once

#include "kernels/types.h"
#include <algorithm>
#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::dabradar {

inline bool source_done(const gr::block& block)
{
    return block.detail() && block.detail()->input(0)->done();
}

//! Whether so many items are all that the input will ever give.
inline bool is_the_rest(const gr::block& block, int items, int port = 0)
{
    const auto detail = block.detail();
    return detail && detail->input(port)->done() &&
           detail->input(port)->items_available() == items;
}

//! Consumes what `taker` has taken. If that was the last, it finishes `taker` and is
//! true.
template <class Taker>
bool consume_taken(gr::block& block, Taker& taker, int taken)
{
    const bool ended = is_the_rest(block, taken);
    block.consume_each(taken);
    if (ended)
        taker.finish();
    return ended;
}

//! The same for what it takes of `in`.
template <class Taker>
bool feed_input(gr::block& block, Taker& taker, const void* in, int available)
{
    return consume_taken(
        block, taker, taker.feed(static_cast<const cfloat*>(in), available));
}

//! Whether a channel has given its last sample. The others' are then of no use.
inline bool a_channel_has_ended(const gr::block& block)
{
    for (int c = 0; c < block.input_signature()->min_streams(); c++)
        if (is_the_rest(block, 0, c))
            return true;
    return false;
}

//! As feed_input, for an array's channels, which are taken in step.
template <class Taker>
bool feed_channels(gr::block& block,
                   Taker& taker,
                   const gr_vector_const_void_star& in,
                   const gr_vector_int& available)
{
    if (a_channel_has_ended(block)) {
        taker.finish();
        return true;
    }
    std::vector<const cfloat*> channels;
    for (const void* samples : in)
        channels.push_back(static_cast<const cfloat*>(samples));
    block.consume_each(taker.feed(channels.data(),
                                  *std::min_element(available.begin(), available.end())));
    return false;
}

} // namespace gr::dabradar
