// SPDX-License-Identifier: GPL-3.0-or-later
// The map stream: plain floats, each map announced by a tag. Unlike messages it has
// back-pressure, and unlike vectors its items need not match in size between blocks.
//
// A map is megabytes, and copying it costs as much as searching it. So where a stream's
// only reader is a map_receiver, each map is handed over whole, and the stream's floats
// are left unwritten: they only wake the reader and hold the sender back.
#pragma once

#include "radar/cfar.h"
#include <gnuradio/block.h>
#include <mutex>

namespace gr::dabradar {

//! In floats. Large, so that a map passes in a few calls.
constexpr int map_buffer_items = 1 << 19;

pmt::pmt_t header_to_pmt(const radar::map_header& header);
//! Throws if `dict` is not the header of a map of a sensible size.
radar::map_header header_from_pmt(const pmt::pmt_t& dict);
//! A map's tag, with `detections` and `floor` added.
pmt::pmt_t with_findings(pmt::pmt_t tag, const radar::findings& found);

struct tagged_map {
    std::shared_ptr<radar::map> cells;
    pmt::pmt_t tag;
};

//! Uses maps again once everyone has let go of them, since fresh memory is slow.
class map_store
{
public:
    std::shared_ptr<radar::map> spare();

private:
    std::vector<std::shared_ptr<radar::map>> d_maps;
};

//! A base of the blocks whose input 0 is a map stream.
class map_receiver
{
public:
    virtual ~map_receiver() = default;
    //! From the sender's thread.
    void hand_over(tagged_map map);

protected:
    //! Consumes some of the floats. Returns a map if that completes one, or else no
    //! cells.
    tagged_map receive(gr::block& owner, const void* in, int available);

private:
    std::mutex d_handing;
    tagged_map d_handed, d_gathered;
    size_t d_missing = 0;
    map_store d_store;
};

//! Writes one map after another to a block's output 0.
class map_sender
{
public:
    //! Takes the power out of `cells`, and leaves it any old buffer in exchange.
    void start(radar::map& cells, pmt::pmt_t tag);
    void start(tagged_map map);
    bool busy() const { return d_left > 0; }
    //! Writes up to `room` floats, and returns how many.
    int send(gr::block& owner, void* out, int room);

private:
    void announce(gr::block& owner);

    tagged_map d_map;
    size_t d_left = 0;
    map_store d_store;
};

} // namespace gr::dabradar
