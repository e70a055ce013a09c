// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/turning_masts.h"
#include <numeric>

namespace gr::dabradar::radar {

namespace {
constexpr int glimpse_symbols = 8;
//! The share of a gain's power that is not steady: 0.15 Hz in a second. The trends take
//! what is slower.
constexpr float least_unsteady = 0.07f;
//! What turns faster is an aircraft.
constexpr double most_offset_hz = 12;

dsp::buffer<cfloat> as_complex(const std::vector<float>& values)
{
    return { values.begin(), values.end() };
}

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
      d_symbol_s(layout.symbol_period_s),
      d_times_s(shape.times_s),
      d_splitter(layout)
{
}

dsp::buffer<cfloat>
turning_masts::gains(const stored_csi& csi, const cfloat* mast, int row_step) const
{
    dsp::buffer<cfloat> values, symbol(d_carriers);
    for (size_t n = 0; n < d_times_s.size(); n += row_step)
        values.push_back(dsp::inner(csi.symbol(n, symbol.data()), mast, d_carriers));
    return values;
}

void turning_masts::find(const stored_csi& csi,
                         const std::vector<std::vector<float>>& trends)
{
    d_turns.clear();
    d_channel.assign(d_carriers, 0);
    dsp::buffer<cfloat> symbol(d_carriers);
    for (int n = 0; n < glimpse_symbols; n++)
        kernels::add_scaled(d_channel.data(),
                            1.f / glimpse_symbols,
                            csi.symbol(n, symbol.data()),
                            d_carriers);
    const auto masts = d_splitter.split(d_channel.data());
    if (masts.size() == 1)
        return;

    const int rows = d_times_s.size();
    for (const auto& mast : masts) {
        auto gain = gains(csi, mast.data(), 1 + rows / 40);
        if (std::norm(std::accumulate(gain.begin(), gain.end(), cfloat())) >=
            (1 - least_unsteady) * gain.size() * dsp::energy(gain.data(), gain.size()))
            continue;
        gain = gains(csi, mast.data(), 1);
        const auto hz_over = [&](int lag, double near_hz) {
            cdouble sum;
            for (int n = lag; n < rows; n++)
                sum += cdouble(gain[n] * std::conj(gain[n - lag])) *
                       phasor(-near_hz * (d_times_s[n] - d_times_s[n - lag]));
            return near_hz + std::arg(sum) / (2 * pi * lag * d_symbol_s);
        };
        const double offset_hz = hz_over(rows / 3, hz_over(16, hz_over(1, 0)));
        if (std::abs(offset_hz) > most_offset_hz)
            continue;

        // The gain less its noise: a steady turn, times the trends.
        for (int n = 0; n < rows; n++)
            gain[n] *= cfloat(phasor(-offset_hz * d_times_s[n]));
        auto noise = gain;
        for (const auto& trend : trends)
            project_out(noise, as_complex(trend));
        for (int n = 0; n < rows; n++)
            gain[n] = (gain[n] - noise[n]) * cfloat(phasor(offset_hz * d_times_s[n]));

        const float whole = dsp::energy(gain.data(), rows);
        for (int pass = 0; pass < 2; pass++) { // little may be left, so rounding matters
            for (const auto& trend : trends)
                project_out(gain, as_complex(trend));
            for (const auto& earlier : d_turns)
                project_out(gain, earlier);
        }
        const float left = dsp::energy(gain.data(), rows);
        if (!(left > 1e-8f * whole))
            continue;
        for (auto& value : gain)
            value /= std::sqrt(left);
        d_turns.push_back(std::move(gain));
    }
}

void turning_masts::remove(cfloat* rows, int width) const
{
    std::vector shares(d_turns.size(), dsp::buffer<cfloat>(width));
    for (size_t n = 0; n < d_times_s.size(); n++)
        for (size_t t = 0; t < d_turns.size(); t++)
            kernels::add_scaled(
                shares[t].data(), std::conj(d_turns[t][n]), rows + n * width, width);
    for (size_t n = 0; n < d_times_s.size(); n++)
        for (size_t t = 0; t < d_turns.size(); t++)
            kernels::add_scaled(
                rows + n * width, -d_turns[t][n], shares[t].data(), width);
}

} // namespace gr::dabradar::radar
