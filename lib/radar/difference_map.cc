// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/difference_map.h"

namespace gr::dabradar::radar {

difference_map::difference_map(const csi_layout& layout, const map_settings& settings)
    : d_layout(layout),
      d_settings(settings),
      // An odd multiple, or a column's values would fight over a few of the cache's sets.
      d_width(round_up(settings.early_ranges + settings.ranges) | vector_multiple),
      d_delays(layout,
               -settings.early_ranges,
               settings.early_ranges + settings.ranges,
               settings.range_taper == "hann"),
      d_dopplers(layout,
                 { settings.cpi_frames, 1, settings.doppler_taper == "hann", 1.3, true }),
      d_response(d_width),
      d_previous(d_width),
      d_differences(size_t(settings.cpi_frames) * layout.frame_symbols * d_width)
{
}

void difference_map::add(int n, const cfloat* csi)
{
    cfloat* const row = &d_differences[size_t(n) * d_width];
    d_delays.run(csi,
                 d_response.data(),
                 { dsp::soon(csi + d_layout.carriers, d_layout.carriers),
                   dsp::soon(row, d_width) });
    kernels::subtract(d_response.data(), d_previous.data(), d_width, row);
    std::swap(d_response, d_previous);
}

void difference_map::make(double time_s, float static_power, map& out)
{
    out.time_s = time_s;
    out.freq_hz = d_settings.freq_hz;
    out.range = d_delays.range();
    out.doppler = d_dopplers.doppler();
    out.power.resize(out.cells());
    d_dopplers.run(d_differences.data(), d_width, 0.5f / static_power, out, nullptr);

    const size_t overlap =
        size_t(d_settings.overlap_frames) * d_layout.frame_symbols * d_width;
    std::copy(d_differences.end() - overlap, d_differences.end(), d_differences.begin());
}

} // namespace gr::dabradar::radar
