// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/array_radar.h"
#include "array/receiver.h"
#include "blocks/channels.h"
#include "blocks/guarded.h"
#include "blocks/map_stream.h"
#include "csi/coherent.h"
#include "csi/open_loop.h"
#include "csi/posterior.h"
#include <atomic>
#include <gnuradio/io_signature.h>
#include <mutex>

namespace gr::dabradar {

namespace {
pmt::pmt_t report_to_pmt(const array::report& report)
{
    pmt::pmt_t tag = header_to_pmt(report.cells);
    const auto add = [&](const char* key, const pmt::pmt_t& value) {
        tag = pmt::dict_add(tag, pmt::intern(key), value);
    };
    const auto as_pairs = [](const std::vector<cfloat>& values) {
        const float* first = as_floats(values.data());
        return pmt::init_f32vector(2 * values.size(),
                                   { first, first + 2 * values.size() });
    };
    add("detections", detections_to_pmt(report.cells.time_s, report.found.detections));
    add("floor", pmt::init_f32vector(report.found.floor.size(), report.found.floor));
    add("direct", as_pairs(report.direct));
    add("snapshots", as_pairs(report.snapshots));
    return tag;
}

class array_radar_impl : public array_radar
{
public:
    array_radar_impl(int antennas, std::unique_ptr<array::receiver> receiver)
        : gr::block("array_radar",
                    io_signature::make(antennas, antennas, sizeof(cfloat)),
                    io_signature::make(1, 1, sizeof(float))),
          d_receiver(std::move(receiver))
    {
        d_min_output_buffer.assign(1, map_buffer_items); // its setter logs
        set_tag_propagation_policy(TPP_DONT);
    }

    sync_status status() const override
    {
        std::lock_guard lock(d_mutex);
        return d_status;
    }

    clues heard() const override
    {
        std::lock_guard lock(d_mutex);
        return d_heard;
    }

    double snr_db() const override { return d_snr_db; }

    void forecast(int, gr_vector_int& required) override
    {
        required.assign(required.size(), d_starved && !a_channel_has_ended(*this));
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        return guarded(d_logger, [&]() -> int {
            if (!d_sender.busy()) {
                const bool ended = a_channel_has_ended(*this);
                if (ended)
                    d_receiver->finish();
                else
                    consume_each(feed_channels(*d_receiver, available, in));
                d_starved = !d_receiver->next(d_report);
                publish();
                if (d_starved)
                    return ended ? WORK_DONE : 0;
                d_sender.start(d_report.cells, report_to_pmt(d_report));
            }
            return d_sender.send(*this, out[0], room);
        });
    }

private:
    void publish()
    {
        const sync_status now = d_receiver->frames().status();
        std::lock_guard lock(d_mutex);
        if (now.frames != d_status.frames)
            d_heard = d_receiver->frames().heard();
        d_status = now;
        d_snr_db = d_receiver->snr_db();
    }

    const std::unique_ptr<array::receiver> d_receiver;
    array::report d_report;
    map_sender d_sender;
    bool d_starved = true; //!< nothing is left to do without more samples
    mutable std::mutex d_mutex;
    sync_status d_status;
    clues d_heard;
    std::atomic<double> d_snr_db = NAN;
};
} // namespace

std::shared_ptr<array_radar> array_radar::make(int antennas,
                                               const std::string& tracker,
                                               float alpha,
                                               bool cancel_limiting,
                                               const map_settings& settings,
                                               double false_alarms_per_map,
                                               double min_doppler_hz)
{
    std::unique_ptr<csi::tracker> chosen;
    if (tracker == "coherent")
        chosen = std::make_unique<csi::coherent>(cancel_limiting);
    else if (tracker == "open_loop")
        chosen = std::make_unique<csi::open_loop>();
    else
        chosen = std::make_unique<csi::posterior>(alpha, tracker == "map_direct", true);
    return gnuradio::make_block_sptr<array_radar_impl>(
        antennas,
        std::make_unique<array::receiver>(
            antennas, std::move(chosen), settings, false_alarms_per_map, min_doppler_hz));
}

} // namespace gr::dabradar
