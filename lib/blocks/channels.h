// SPDX-License-Identifier: GPL-3.0-or-later
// For blocks that take an array's channels in step, and hold some of their samples back.
#pragma once

#include "kernels/types.h"
#include <algorithm>
#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::dabradar {

//! Whether a channel has given its last sample. The others' are then of no use.
inline bool a_channel_has_ended(const gr::block& block)
{
    const auto detail = block.detail();
    for (int c = 0; detail && c < detail->ninputs(); c++)
        if (detail->input(c)->done() && detail->input(c)->items_available() == 0)
            return true;
    return false;
}

//! Offers `taker` what all the channels have, and returns how much of it was taken.
template <class Taker>
int feed_channels(Taker& taker,
                  const gr_vector_int& available,
                  const gr_vector_const_void_star& in)
{
    std::vector<const cfloat*> channels;
    for (const void* samples : in)
        channels.push_back(static_cast<const cfloat*>(samples));
    return taker.feed(channels.data(),
                      *std::min_element(available.begin(), available.end()));
}

} // namespace gr::dabradar
