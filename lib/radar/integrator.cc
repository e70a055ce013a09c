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
      d_csi(size_t(d_interval_symbols) * layout.carriers()),
      d_times_s(d_interval_symbols)
{
}

bool integrator::push(const cfloat* csi, map& out)
{
    const size_t carriers = d_layout.carriers();
    std::copy_n(csi, carriers, &d_csi[d_symbols * carriers]);
    d_times_s[d_symbols] = d_next_time_s;
    d_next_time_s +=
        d_layout.symbol_time_s(d_symbols + 1) - d_layout.symbol_time_s(d_symbols);
    if (++d_symbols < d_interval_symbols)
        return false;

    const float power = dsp::energy(d_csi.data(), carriers) / carriers;
    d_maker->make(
        d_csi.data(), std::max({ power - d_noise_variance, 0.05f * power, 1e-30f }), out);
    out.ghost_share = d_ghosts.share(d_csi.data(), d_noise_variance);
    out.time_s = (d_times_s.front() + d_times_s.back()) / 2;
    d_symbols = d_overlap_symbols;
    std::copy(d_csi.end() - d_symbols * carriers, d_csi.end(), d_csi.begin());
    std::copy(d_times_s.end() - d_symbols, d_times_s.end(), d_times_s.begin());
    return true;
}

} // namespace gr::dabradar::radar
