// SPDX-License-Identifier: GPL-3.0-or-later
#include "array/antenna_csi.h"
#include "blocks/broadcast_tag.h"
#include "blocks/inputs.h"
#include "blocks/private_blocks.h"
#include "blocks/tags.h"
#include <gnuradio/io_signature.h>

namespace gr::dabradar {

namespace {
class dab_array_impl : public dab_array
{
public:
    dab_array_impl(int antennas, std::shared_ptr<csi::tracker> tracker)
        : gr::block("dab_array",
                    io_signature::make(antennas, antennas, sizeof(cfloat)),
                    io_signature::make(
                        1 + antennas, 1 + antennas, dab::carriers * sizeof(cfloat))),
          d_frames(antennas),
          d_csi(std::move(tracker))
    {
        set_output_multiple(dab::frame_symbols);
        d_min_output_buffer.assign(1 + antennas, frame_buffer_items); // its setter logs
        set_tag_propagation_policy(TPP_DONT);
    }

    sync_status status() const override { return locked(d_status); }
    identity_observations observations() const override { return locked(d_observations); }
    double snr_db() const override { return d_snr.mean_db(); }

    void forecast(int, gr_vector_int& required) override
    {
        required.assign(required.size(), d_starved && !a_channel_has_ended(*this));
    }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        return guard(d_logger, [&]() -> int {
            const bool ended = feed_channels(*this, d_frames, in, available);
            const array::frame* frame = d_frames.next();
            d_starved = !frame;
            if (frame)
                send(*frame, out);
            std::lock_guard lock(d_mutex);
            d_status = d_frames.status();
            if (!frame)
                return ended ? WORK_DONE : 0;
            d_observations = d_frames.observations();
            return dab::frame_symbols;
        });
    }

private:
    void send(const array::frame& frame, const gr_vector_void_star& out)
    {
        std::vector<cfloat*> csi;
        for (void* port : out)
            csi.push_back(static_cast<cfloat*>(port));
        d_csi.track(frame, csi);

        const auto [signal, noise] = frame.levels;
        d_snr.add({ signal, noise });
        const uint64_t at = nitems_written(0);
        add_item_tag(0, at, tags::time_s, pmt::from_double(frame.info.time_s));
        add_item_tag(0, at, tags::noise_variance, pmt::from_double(noise));
        add_item_tag(0, at, tags::broadcast, broadcast_to_pmt(d_frames.observations()));
        if (frame.info.after_break)
            add_item_tag(0, at, tags::coherence_break, pmt::PMT_T);
    }

    array::frame_reader d_frames;
    array::antenna_csi d_csi;
    bool d_starved = true; //!< nothing is left to do without more samples
    sync_status d_status;
    identity_observations d_observations;
    dab::snr_meter d_snr;
};
} // namespace

std::shared_ptr<dab_array> dab_array::make(int antennas,
                                           std::shared_ptr<csi::tracker> tracker)
{
    return gnuradio::make_block_sptr<dab_array_impl>(antennas, std::move(tracker));
}

} // namespace gr::dabradar
