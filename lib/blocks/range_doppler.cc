// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/dvbt_tags.h"
#include "blocks/guarded.h"
#include "blocks/map_stream.h"
#include "blocks/tags.h"
#include "dab/csi_layout.h"
#include "dsp/require.h"
#include "radar/integrator.h"
#include <gnuradio/dabradar/range_doppler.h>
#include <gnuradio/io_signature.h>
#include <optional>

namespace gr::dabradar {

namespace {
class range_doppler_impl : public range_doppler
{
public:
    range_doppler_impl(const map_settings& settings, int item_values)
        : gr::block("range_doppler",
                    io_signature::make(1, 1, item_values * sizeof(cfloat)),
                    io_signature::make(1, 1, sizeof(float))),
          d_settings(settings),
          d_item_values(item_values)
    {
        if (settings.signal == "dab")
            d_integrator.emplace(dab::csi_layout(), settings);
        // Room for the whole of the finer map, so that the slowest block never waits.
        const int room = settings.clutter == "subtract" ? 4 : 1;
        d_min_output_buffer.assign(1, room * map_buffer_items); // its setter logs
        set_tag_propagation_policy(TPP_DONT);
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_sender.busy() ? 0 : d_symbol_items;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        return guarded(d_logger, [&] {
            if (!d_sender.busy())
                consume_each(take(static_cast<const cfloat*>(in[0]), available[0]));
            return d_sender.busy() ? d_sender.send(*this, out[0], room) : 0;
        });
    }

private:
    //! Takes items until they run out or a map is ready, and returns how many.
    int take(const cfloat* csi, int items)
    {
        std::vector<tag_t> found;
        get_tags_in_window(found, 0, 0, items);
        std::stable_sort(found.begin(), found.end(), tag_t::offset_compare);
        auto tag = found.begin();
        int n = 0;
        while (n < items) {
            for (; tag != found.end() && tag->offset <= nitems_read(0) + n; ++tag)
                apply(*tag);
            if (n + d_symbol_items > items)
                break;
            const cfloat* symbol = csi + size_t(n) * d_item_values;
            n += d_symbol_items;
            if (d_integrator && d_integrator->push(symbol, d_map)) {
                d_sender.start(d_map, header_to_pmt(d_map));
                break;
            }
        }
        return n;
    }

    void apply(const tag_t& tag)
    {
        if (tag.key == tags::dvbt && d_item_values == 1)
            adopt(run_from_pmt(tag.value).signal);
        else if (!d_integrator)
            return;
        else if (tag.key == tags::coherence_break)
            d_integrator->restart();
        else if (tag.key == tags::time_s)
            d_integrator->set_time(pmt::to_double(tag.value));
        else if (tag.key == tags::noise_variance)
            d_integrator->set_noise_variance(pmt::to_double(tag.value));
    }

    void adopt(const dvbt::format& signal)
    {
        if (!d_integrator || signal != d_dvbt)
            d_integrator.emplace(signal.csi_layout(), d_settings);
        d_dvbt = signal;
        d_symbol_items = signal.csi_carriers();
    }

    const map_settings d_settings;
    const int d_item_values;
    int d_symbol_items = 1;
    dvbt::format d_dvbt;
    std::optional<radar::integrator> d_integrator; //!< for DVB-T, none before lock
    radar::map d_map;
    map_sender d_sender;
};
} // namespace

range_doppler::sptr range_doppler::make(const map_settings& settings)
{
    radar::check(settings);
    if (settings.signal == "dab")
        return gnuradio::make_block_sptr<range_doppler_impl>(settings, dab::carriers);
    require(settings.signal == "dvbt", "signal must be 'dab' or 'dvbt'");
    require(settings.cpi_frames <= 40 &&
                settings.cpi_frames * std::min(settings.ranges, 504) <= 24 * 504,
            "for DVB-T, cpi_frames must be at most 24, or 40 with up to 300 ranges, to "
            "bound the memory");
    return gnuradio::make_block_sptr<range_doppler_impl>(settings, 1);
}

} // namespace gr::dabradar
