// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/difference_map.h"

namespace gr::dabradar::radar {

difference_map::difference_map(const csi_layout& layout, const map_settings& settings)
    : d_layout(layout),
      d_settings(settings),
      d_width(round_up(settings.ranges, 8)),
      d_delays(layout, 0, settings.ranges, settings.range_taper == "hann"),
      d_dopplers(layout,
                 { settings.cpi_frames, 1, settings.doppler_taper == "hann", 1.3, true }),
      d_responses(size_t(settings.cpi_frames) * layout.frame_symbols * d_width),
      d_spectra(size_t(d_dopplers.doppler().size) * d_width)
{
}

void difference_map::make(const cfloat* csi, float static_power, map& out)
{
    // Backwards, so that each row's difference can replace it.
    const int symbols = d_settings.cpi_frames * d_layout.frame_symbols;
    for (int n = symbols - 1; n >= 0; n--) {
        cfloat* response = &d_responses[size_t(n) * d_width];
        d_delays.run(csi + size_t(n) * d_layout.carriers(), response);
        if (n + 1 < symbols) {
            float* next = as_floats(response + d_width);
            volk_32f_x2_subtract_32f(next, next, as_floats(response), 2 * d_width);
        }
    }
    d_dopplers.run(d_responses.data(), d_width, d_spectra.data());

    out.freq_hz = d_settings.freq_hz;
    out.range = d_delays.range();
    out.doppler = d_dopplers.doppler();
    out.power.resize(out.cells());
    for (int d = 0; d < out.doppler.size; d++)
        out.set_row(d, &d_spectra[size_t(d) * d_width], 0.5f / static_power);
}

} // namespace gr::dabradar::radar
