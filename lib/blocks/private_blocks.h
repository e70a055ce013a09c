// SPDX-License-Identifier: GPL-3.0-or-later
// What `receiver` is made of, besides the public blocks.
#pragma once

#include "blocks/iq_file_source.h"
#include "csi/tracker.h"
#include "interference/ledger.h"
#include <gnuradio/dabradar/frame_sync.h>
#include <gnuradio/dabradar/range_doppler.h>
#include <gnuradio/sync_block.h>

namespace gr::dabradar {

//! Two frames, and the slot that GNU Radio keeps empty. With more, the chain's buffers
//! together fall out of the processor's cache.
constexpr int frame_buffer_items = 2 * dab::frame_symbols + 1;

/*!
 * frame_sync and ofdm_demod in one, so that a symbol stays in the cache from its samples
 * to its carriers. It can take interference out too: see interference::canceller.
 */
class dab_demod : public frame_sync
{
public:
    static std::shared_ptr<dab_demod> make(bool cancel_interference);

    //! Before it starts, if it is this source's only reader: see leave_undecoded().
    virtual void decode_for(std::shared_ptr<iq_file_source> source) = 0;

    virtual double snr_db() const = 0;
    virtual std::vector<interference::finding> findings() const = 0;
};

//! As the blocks of trackers.h, around any tracker.
class csi_tracker : virtual public gr::sync_block, public guarded
{
public:
    static std::shared_ptr<csi_tracker> make(std::shared_ptr<csi::tracker> tracker);
};

//! DAB's front end for an array. In: each antenna's samples. Out: the CSI stream of the
//! eigen-beam, which has the tags, and then that of each antenna.
class dab_array : virtual public gr::block, public guarded
{
public:
    static std::shared_ptr<dab_array> make(int antennas,
                                           std::shared_ptr<csi::tracker> tracker);

    //! These are of the eigen-beam, and mean what frame_sync's and ofdm_demod's do.
    virtual sync_status status() const = 0;
    virtual identity_observations observations() const = 0;
    virtual double snr_db() const = 0;
};

/*!
 * range_doppler for the CSI streams of an array. Its beams are merged by their
 * detections, so it also gives what a detector does. Each map's tag gains array::report's
 * `direct` and `snapshots`, as pairs of floats.
 */
range_doppler::sptr array_range_doppler(const map_settings& settings,
                                        int antennas,
                                        double false_alarms_per_map,
                                        double min_doppler_hz);

} // namespace gr::dabradar
