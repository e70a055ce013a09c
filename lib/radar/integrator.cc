// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/integrator.h"
#include <algorithm>

namespace gr::dabradar::radar {

integrator::integrator(const csi_layout& layout, const map_settings& settings)
    : d_layout(layout),
      d_maker(choose_map_maker(layout, settings)),
      d_ghosts(layout),
      d_interval_symbols(settings.cpi_frames * layout.frame_symbols),
      d_overlap_symbols(settings.overlap_frames * layout.frame_symbols),
      d_times_s(d_interval_symbols)
{
}

bool integrator::push(const cfloat* csi, map& out)
{
    const int carriers = d_layout.carriers;
    d_maker->add(d_symbols, csi);
    const int last_frame = d_interval_symbols - d_layout.frame_symbols;
    if (d_symbols == last_frame) // DAB's phase reference, which no decision has touched
        d_power = dsp::energy(csi, carriers) / carriers;
    if (d_symbols >= last_frame)
        d_ghosts.add(d_symbols - last_frame, csi);
    d_times_s[d_symbols] = d_next_time_s;
    d_next_time_s +=
        d_layout.symbol_time_s(d_symbols + 1) - d_layout.symbol_time_s(d_symbols);
    if (++d_symbols < d_interval_symbols)
        return false;

    d_maker->make((d_times_s.front() + d_times_s.back()) / 2,
                  std::max({ d_power - d_noise_variance, 0.05f * d_power, 1e-30f }),
                  out);
    out.ghost_share = d_ghosts.share(csi, d_noise_variance);
    d_symbols = d_overlap_symbols;
    std::copy(d_times_s.end() - d_symbols, d_times_s.end(), d_times_s.begin());
    return true;
}

} // namespace gr::dabradar::radar
