// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/private_blocks.h"
#include "blocks/tags.h"
#include "dab/demodulator.h"
#include <gnuradio/dabradar/ofdm_demod.h>
#include <gnuradio/io_signature.h>

namespace gr::dabradar {

namespace {
using dab::frame_symbols;

class ofdm_demod_impl : public ofdm_demod
{
public:
    ofdm_demod_impl()
        : gr::sync_block("ofdm_demod",
                         io_signature::make(1, 1, dab::fft_size * sizeof(cfloat)),
                         io_signature::make(1, 1, dab::carriers * sizeof(cfloat)))
    {
        set_output_multiple(frame_symbols);
        d_min_output_buffer.assign(1, frame_buffer_items); // its setter logs
    }

    double snr_db() const override { return d_snr.mean_db(); }

    int work(int, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        return guard(d_logger, [&] {
            const auto levels = d_demodulator.demodulate(
                static_cast<const cfloat*>(in[0]), static_cast<cfloat*>(out[0]));
            add_item_tag(0,
                         nitems_written(0),
                         tags::noise_variance,
                         pmt::from_double(levels.noise_variance));
            d_snr.add(levels);
            return frame_symbols;
        });
    }

private:
    dab::demodulator d_demodulator;
    dab::snr_meter d_snr;
};
} // namespace

ofdm_demod::sptr ofdm_demod::make()
{
    return gnuradio::make_block_sptr<ofdm_demod_impl>();
}

} // namespace gr::dabradar
