// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/map_stream.h"
#include <condition_variable>
#include <gnuradio/dabradar/guarded.h>

namespace gr::dabradar {

//! The end of a map stream, where another thread takes the maps. It holds one at a time.
class map_queue : public gr::block, public map_receiver, public guarded
{
public:
    map_queue();

    //! The next map, which has no cells if none came in time or the stream has ended.
    tagged_map take(double timeout_s);
    //! Whether no more maps will come.
    bool ended() const;
    //! Ends the stream. It must come before the flowgraph is stopped from outside.
    bool stop() override;

    void forecast(int, gr_vector_int& required) override { required[0] = 1; }
    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star&) override;

private:
    std::condition_variable d_changed;
    tagged_map d_waiting;
    bool d_stopped = false;
};

} // namespace gr::dabradar
