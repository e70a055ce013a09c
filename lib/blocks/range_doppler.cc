// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/guarded.h"
#include "blocks/map_stream.h"
#include "blocks/tags.h"
#include "dab/csi_layout.h"
#include "radar/integrator.h"
#include <gnuradio/dabradar/range_doppler.h>
#include <gnuradio/io_signature.h>

namespace gr::dabradar {

namespace {
class range_doppler_impl : public range_doppler
{
public:
    range_doppler_impl(const radar::csi_layout& layout, const map_settings& settings)
        : gr::block("range_doppler",
                    io_signature::make(1, 1, layout.carriers() * sizeof(cfloat)),
                    io_signature::make(1, 1, sizeof(float))),
          d_carriers(layout.carriers()),
          d_integrator(layout, settings)
    {
        d_min_output_buffer.assign(1, map_buffer_items); // its setter logs
        set_tag_propagation_policy(TPP_DONT);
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
        return guarded(d_logger, [&] {
            if (!d_sender.busy())
                consume_each(take(static_cast<const cfloat*>(in[0]), available[0]));
            return d_sender.busy() ? d_sender.send(*this, out[0], room) : 0;
        });
    }

private:
    //! Takes symbols until they run out or a map is ready, and returns how many.
    int take(const cfloat* csi, int symbols)
    {
        std::vector<tag_t> found;
        get_tags_in_window(found, 0, 0, symbols);
        std::stable_sort(found.begin(), found.end(), tag_t::offset_compare);
        auto tag = found.begin();
        for (int n = 0; n < symbols; n++) {
            for (; tag != found.end() && tag->offset == nitems_read(0) + n; ++tag)
                apply(*tag);
            if (d_integrator.push(csi + size_t(n) * d_carriers, d_map)) {
                d_sender.start(d_map, header_to_pmt(d_map));
                return n + 1;
            }
        }
        return symbols;
    }

    void apply(const tag_t& tag)
    {
        if (tag.key == tags::coherence_break)
            d_integrator.restart();
        else if (tag.key == tags::time_s)
            d_integrator.set_time(pmt::to_double(tag.value));
        else if (tag.key == tags::noise_variance)
            d_integrator.set_noise_variance(pmt::to_double(tag.value));
    }

    const int d_carriers;
    radar::integrator d_integrator;
    radar::map d_map;
    map_sender d_sender;
};
} // namespace

range_doppler::sptr range_doppler::make(const map_settings& settings)
{
    return gnuradio::make_block_sptr<range_doppler_impl>(dab::csi_layout(), settings);
}

} // namespace gr::dabradar
