// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/echo_canceller.h"
#include "dsp/interpolator.h"
#include "kernels/vectors.h"
#include <utility>

namespace gr::dabradar::radar {

namespace {
dsp::buffer<cfloat>
tabulate_kernels(const csi_layout& layout, const axis& range, int phases)
{
    delay_transform delays(layout, -range.size, 2 * range.size, range.tapered);
    dsp::buffer<cfloat> kernels((phases + 1) * 2 * range.size);
    dsp::buffer<cfloat> path(layout.carriers);
    for (int p = 0; p <= phases; p++) {
        for (int c = 0; c < layout.carriers; c++)
            path[c] =
                phasor(-double(layout.carrier_number(c)) * p / phases / layout.fft_size);
        delays.run(path.data(), &kernels[p * 2 * range.size]);
    }
    return kernels;
}

//! The columns to either side beyond which an echo's sidelobes are 17 dB under the noise.
//! They fall as 0.42 / columns, and those of its slope as 1 / columns.
int sidelobe_reach(const echo_model& model, const slow_time& shape, double noise)
{
    const auto power = [&](const std::vector<cfloat>& terms) {
        return dsp::energy(terms.data(), terms.size()) / shape.rows();
    };
    const double tails = 0.18 * power(model.amplitude_terms) + power(model.slope_terms);
    const double reach = gathered_echo::width / 2 + std::sqrt(50 * tails / noise);
    return reach < shape.width ? round_up(reach) : shape.width + vector_multiple;
}
} // namespace

echo_canceller::echo_canceller(const csi_layout& layout,
                               const slow_time& shape,
                               const clutter_canceller& clutter,
                               double freq_hz)
    : d_clutter(clutter),
      d_carriers(layout.carriers),
      d_columns_per_turn(speed_of_light_mps / freq_hz / layout.metres_per_sample()),
      d_kernels(tabulate_kernels(layout, clutter.range(), phases)),
      d_fitter(shape, clutter, [this](double columns) { return kernel(columns); })
{
}

//! For a whole number of phases, under one column.
double echo_canceller::kernel(double columns) const
{
    return d_kernels[(2 * std::lround(columns * phases) + 1) * d_clutter.range().size]
        .real();
}

std::optional<gathered_echo> echo_canceller::focus(slow_time& responses,
                                                   double column,
                                                   double doppler_hz,
                                                   bool whole,
                                                   double noise) const
{
    return d_fitter.focus(
        responses, { column, doppler_hz, 0, d_columns_per_turn }, whole, noise);
}

std::optional<subtracted_echo> echo_canceller::cancel(slow_time& responses,
                                                      double column,
                                                      double doppler_hz,
                                                      double noise,
                                                      double least_power,
                                                      double most_columns_away) const
{
    auto echo = focus(responses, column, doppler_hz, false, noise);
    if (!echo || std::abs(echo->path.column - column) > most_columns_away)
        return std::nullopt;
    const double power = d_fitter.measure(*echo, noise, 2).power;
    if (power < std::max(least_snr * noise, least_power))
        return std::nullopt;

    // Near a transmitter's delay a part of it is missing from each measurement, so that
    // takes a few rounds.
    const int degree = degree_for(power / noise);
    for (int round = 0; round < 6; round++) {
        if (round > 0)
            d_fitter.gather(responses, *echo);
        const auto model = d_fitter.measure(*echo, noise, degree);
        if (model.power + degree * noise < noise)
            break;
        subtract(responses, *echo, model, noise);
    }
    return subtracted_echo{ d_clutter.range().at(echo->path.column), power, echo->path };
}

void echo_canceller::subtract(slow_time& responses,
                              const gathered_echo& echo,
                              const echo_model& model,
                              double noise) const
{
    const auto amplitude = d_fitter.in_rows(echo, model.amplitude_terms);
    const auto slope = d_fitter.in_rows(echo, model.slope_terms);
    const auto& directions = d_clutter.directions();
    const int width = responses.width, reach = sidelobe_reach(model, responses, noise);
    dsp::share(responses.crew, responses.rows(), [&](int, int top, int bottom) {
        std::vector<std::array<cfloat, 2>> overlaps(directions.size());
        for (int n = top, overlaps_at = -1; n < bottom; n++) {
            // Two paths on neighbouring phases make up both K and its slope.
            const double fine = echo.path.column_at(responses.times_s[n]) * phases;
            const int below = static_cast<int>(fine);
            const cfloat late =
                amplitude[n] * float(fine - below) + slope[n] * float(phases);
            const cfloat early = amplitude[n] - late, minus[] = { -early, -late };
            const int phase = below % phases, column = below / phases;
            const int middle = round_up(column - vector_multiple / 2);
            const int first = std::max(middle - reach, 0),
                      end = std::min(middle + reach, width);
            kernels::add_combination(responses.row(n) + first,
                                     minus,
                                     2,
                                     &d_kernels[(2 * phase + 1) * width - column + first],
                                     2 * width,
                                     end - first);

            // What had gone with the clutter must not be taken twice.
            if (std::exchange(overlaps_at, below) != below)
                for (size_t u = 0; u < directions.size(); u++)
                    for (const int k : { 0, 1 })
                        overlaps[u][k] =
                            float(d_carriers) *
                            std::conj(dsp::interpolate(directions[u].data(),
                                                       double(below + k) / phases));
            for (size_t u = 0; u < directions.size(); u++) {
                const cfloat gone = early * overlaps[u][0] + late * overlaps[u][1];
                responses.owed_to(n)[u] += gone;
                responses.removed_from(n)[u] -= gone;
            }
        }
    });
    responses.owing = true;
}

} // namespace gr::dabradar::radar
