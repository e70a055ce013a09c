// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/map_stream.h"
#include "blocks/tags.h"
#include "faint/search.h"
#include <gnuradio/dabradar/detector.h>
#include <gnuradio/io_signature.h>
#include <optional>

namespace gr::dabradar {

namespace {
class detector_impl : public detector, public map_receiver
{
public:
    detector_impl(double false_alarms_per_map, double min_doppler_hz, bool faint_search)
        : gr::block("detector",
                    io_signature::make(1, 1, sizeof(float)),
                    io_signature::make(0, 1, sizeof(float))),
          d_cfar(false_alarms_per_map, min_doppler_hz)
    {
        if (faint_search)
            d_faint.emplace(min_doppler_hz);
        d_min_output_buffer.assign(1, map_buffer_items); // its setter logs
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(tags::detections);
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = !d_sender.busy();
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        return guard(d_logger, [&] {
            if (!d_sender.busy())
                if (const auto map = receive(*this, in[0], available[0]); map.cells)
                    detect(map, !out.empty());
            return d_sender.busy() ? d_sender.send(*this, out[0], room) : 0;
        });
    }

private:
    void detect(const tagged_map& map, bool pass_on)
    {
        const bool searching = d_faint && pass_on;
        const auto [found, peaks] =
            searching ? d_faint->update(*map.cells, d_cfar)
                      : faint::search::result{ d_cfar.detect(*map.cells), {} };
        auto tag = with_findings(map.tag, found);
        if (searching) {
            const auto values =
                pmt::init_f32vector(peaks.size() * sizeof(faint::peak) / sizeof(float),
                                    reinterpret_cast<const float*>(peaks.data()));
            tag = pmt::dict_add(tag, pmt::intern("faint_peaks"), values);
        }
        message_port_pub(tags::detections, tags::entry(tag, "detections"));
        if (pass_on)
            d_sender.start({ map.cells, tag });
    }

    const radar::cfar d_cfar;
    std::optional<faint::search> d_faint;
    map_sender d_sender;
};
} // namespace

detector::sptr
detector::make(double false_alarms_per_map, double min_doppler_hz, bool faint_search)
{
    return gnuradio::make_block_sptr<detector_impl>(
        false_alarms_per_map, min_doppler_hz, faint_search);
}

} // namespace gr::dabradar
