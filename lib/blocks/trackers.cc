// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/private_blocks.h"
#include "blocks/tags.h"
#include "csi/coherent.h"
#include "csi/open_loop.h"
#include "csi/posterior.h"
#include "dab/demodulator.h"
#include <gnuradio/dabradar/trackers.h>
#include <gnuradio/io_signature.h>
#include <optional>

namespace gr::dabradar {

namespace {
using dab::frame_symbols;

template <class Block>
class tracker_block : public Block
{
public:
    tracker_block(const char* name, std::shared_ptr<csi::tracker> tracker)
        : gr::sync_block(name,
                         io_signature::make(1, 1, dab::carriers * sizeof(cfloat)),
                         io_signature::make(1, 3, dab::carriers * sizeof(cfloat))),
          d_tracker(std::move(tracker))
    {
        this->set_output_multiple(frame_symbols);
        this->d_min_output_buffer.assign(3, frame_buffer_items); // its setter logs
        // The slow tracker must work on while its slow map is made, or a second core
        // idles.
        if (dynamic_cast<csi::coherent*>(d_tracker.get()))
            this->d_min_output_buffer[0] = 8 * frame_symbols;
    }

    int work(int, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        return this->guard(this->d_logger, [&] {
            const auto* received = static_cast<const cfloat*>(in[0]);
            std::optional<float> noise_variance;
            std::vector<tag_t> found;
            this->get_tags_in_window(found, 0, 0, 1);
            for (const auto& tag : found) {
                if (tag.key == tags::coherence_break)
                    d_tracker->reset();
                else if (tag.key == tags::limiting_cancelled)
                    d_tracker->skip_limiting();
                else if (tag.key == tags::noise_variance)
                    noise_variance = pmt::to_double(tag.value);
            }
            const auto port = [&](size_t n) {
                return n < out.size() ? static_cast<cfloat*>(out[n]) : nullptr;
            };
            d_tracker->track(received,
                             noise_variance ? *noise_variance
                                            : d_meter.noise_variance(received),
                             { port(0), port(1), port(2) });
            return frame_symbols;
        });
    }

private:
    const std::shared_ptr<csi::tracker> d_tracker;
    dab::demodulator d_meter; //!< for carriers that come without tags, as from a file
};
} // namespace

std::shared_ptr<csi_tracker> csi_tracker::make(std::shared_ptr<csi::tracker> tracker)
{
    return gnuradio::make_block_sptr<tracker_block<csi_tracker>>("csi_tracker",
                                                                 std::move(tracker));
}

posterior_tracker::sptr
posterior_tracker::make(float alpha, bool map_direct, bool follow_receiver)
{
    return gnuradio::make_block_sptr<tracker_block<posterior_tracker>>(
        "posterior_tracker",
        std::make_shared<csi::posterior>(alpha, map_direct, follow_receiver));
}

open_loop_tracker::sptr open_loop_tracker::make()
{
    return gnuradio::make_block_sptr<tracker_block<open_loop_tracker>>(
        "open_loop_tracker", std::make_shared<csi::open_loop>());
}

coherent_tracker::sptr coherent_tracker::make(bool cancel_limiting)
{
    return gnuradio::make_block_sptr<tracker_block<coherent_tracker>>(
        "coherent_tracker", std::make_shared<csi::coherent>(cancel_limiting));
}

} // namespace gr::dabradar
