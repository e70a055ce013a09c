// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/turning_masts.h"
#include <numeric>

namespace gr::dabradar::radar {

namespace {
constexpr int glimpse_symbols = 8;
//! The share of a gain's power that is not steady: 0.15 Hz in a second. The trends take
//! what is slower.
constexpr float unsteady_in_interval = 0.07f;
//! And 3.4 Hz in a frame.
constexpr float unsteady_in_frame = 0.3f;
//! What turns faster is an aircraft.
constexpr double most_offset_hz = 12;

//! Takes the part along `unit` out of `values`.
void project_out(dsp::buffer<cfloat>& values, const dsp::buffer<cfloat>& unit)
{
    const cfloat share = dsp::inner(values.data(), unit.data(), values.size());
    for (size_t n = 0; n < values.size(); n++)
        values[n] -= share * unit[n];
}
} // namespace

turning_masts::turning_masts(const csi_layout& layout, const slow_time& shape)
    : d_carriers(layout.carriers),
      d_frame_symbols(layout.frame_symbols),
      d_symbol_s(layout.symbol_period_s),
      d_times_s(shape.times_s),
      d_splitter(layout)
{
}

std::optional<double> turning_masts::offset_hz(const dsp::buffer<cfloat>& gain,
                                               float least_unsteady) const
{
    const int rows = gain.size();
    if (std::norm(std::accumulate(gain.begin(), gain.end(), cfloat())) >=
        (1 - least_unsteady) * rows * dsp::energy(gain.data(), rows))
        return std::nullopt;
    const auto hz_over = [&](int lag, double near_hz) {
        cdouble sum;
        for (int n = lag; n < rows; n++)
            sum += cdouble(gain[n] * std::conj(gain[n - lag])) *
                   phasor(-near_hz * (d_times_s[n] - d_times_s[n - lag]));
        return near_hz + std::arg(sum) / (2 * pi * lag * d_symbol_s);
    };
    const double hz = hz_over(rows / 3, hz_over(16, hz_over(1, 0)));
    return std::abs(hz) <= most_offset_hz ? std::optional(hz) : std::nullopt;
}

dsp::buffer<cfloat> turning_masts::channel(const stored_csi& csi)
{
    const auto glimpse = csi.mean(glimpse_symbols);
    if (const auto masts = d_splitter.split(glimpse.data()); masts.size() > 1) {
        std::vector gains(masts.size(), dsp::buffer<cfloat>(d_frame_symbols));
        dsp::buffer<cfloat> symbol(d_carriers);
        for (int n = 0; n < d_frame_symbols; n++) {
            csi.symbol(n, symbol.data());
            for (size_t t = 0; t < masts.size(); t++)
                gains[t][n] = dsp::inner(symbol.data(), masts[t].data(), d_carriers);
        }
        for (const auto& gain : gains)
            if (offset_hz(gain, unsteady_in_frame))
                return glimpse;
    }
    return csi.mean(d_frame_symbols);
}

void turning_masts::add_turns(std::vector<dsp::buffer<cfloat>> gains,
                              std::vector<dsp::buffer<cfloat>>& trends) const
{
    if (gains.size() == 1)
        return;
    const int rows = d_times_s.size();
    const auto polynomials = trends;
    for (auto& gain : gains) {
        const auto hz = offset_hz(gain, unsteady_in_interval);
        if (!hz)
            continue;

        // The gain less its noise: a steady turn, times the trends.
        for (int n = 0; n < rows; n++)
            gain[n] *= cfloat(phasor(-*hz * d_times_s[n]));
        auto noise = gain;
        for (const auto& polynomial : polynomials)
            project_out(noise, polynomial);
        for (int n = 0; n < rows; n++)
            gain[n] = (gain[n] - noise[n]) * cfloat(phasor(*hz * d_times_s[n]));

        const float whole = dsp::energy(gain.data(), rows);
        for (int pass = 0; pass < 2; pass++) // little may be left, so rounding matters
            for (const auto& trend : trends)
                project_out(gain, trend);
        const float left = dsp::energy(gain.data(), rows);
        if (!(left > 1e-8f * whole))
            continue;
        for (auto& value : gain)
            value /= std::sqrt(left);
        trends.push_back(std::move(gain));
    }
}

} // namespace gr::dabradar::radar
