// SPDX-License-Identifier: GPL-3.0-or-later
#include "dvbt/equaliser.h"
#include "dsp/require.h"
#include <algorithm>

namespace gr::dabradar::dvbt {

namespace {
//! In cycles a symbol. A carrier has a pilot in every fourth, so 1 / 8 would alias.
constexpr double widest_spread = 0.12;
} // namespace

void estimator_settings::check() const
{
    require(method == "slepian" || method == "exponential" || method == "classic",
            "the estimator must be 'slepian', 'exponential' or 'classic'");
    require(max_doppler_hz >= 0 && max_doppler_hz <= 500,
            "the channel's Doppler must be from 0 to 500 Hz");
}

equaliser::equaliser(const format& signal, const estimator_settings& settings)
    : d_plan(signal.plan()),
      d_points(signal.data),
      d_rows(window_symbols * d_plan.width),
      d_errors(d_plan.width)
{
    settings.check();
    const double spread =
        std::min(settings.max_doppler_hz * signal.symbol_s(), widest_spread);
    if (settings.method != "classic")
        d_expansion.emplace(d_plan,
                            settings.method == "slepian" ? slepian_basis(spread)
                                                         : exponential_basis(spread),
                            settings.wiener);
    d_symbol.channel = d_symbol.sent = d_errors;
}

void equaliser::restart(int first)
{
    d_first = first;
    d_taken = d_released = d_given = 0;
    if (d_expansion)
        d_expansion->reset();
}

void equaliser::push(const cfloat* carriers)
{
    std::copy_n(carriers, d_plan.carriers, row(d_taken++));
    if (d_taken >= window_symbols && d_taken % (window_symbols / 2) == 0)
        fit(d_taken - window_symbols / 4);
}

void equaliser::finish()
{
    if (d_released < d_taken)
        fit(d_taken);
}

void equaliser::fit(int64_t released)
{
    d_window_start = std::max<int64_t>(d_taken - window_symbols, 0);
    std::vector<const cfloat*> rows;
    for (int64_t n = d_window_start; n < d_taken; n++)
        rows.push_back(row(n));
    const common_terms common(d_plan, rows);
    d_symbol.noise_variance = common.noise_variance;
    if (d_expansion && d_taken >= window_symbols)
        d_expansion->fit(rows, d_first + d_window_start, common);
    d_released = released;
}

const decided_symbol* equaliser::next()
{
    if (!ready())
        return nullptr;
    d_symbol.number = d_first + d_given;
    d_symbol.received = row(d_given);
    cfloat* channel = d_symbol.channel.data();
    if (d_expansion && d_taken >= window_symbols)
        d_expansion->evaluate(d_given - d_window_start, channel);
    else
        interpolate_pilots(d_plan, d_symbol.received, d_symbol.number, channel);
    decide();
    d_given++;
    return &d_symbol;
}

void equaliser::decide()
{
    const int carriers = d_plan.carriers;
    const cfloat *received = d_symbol.received, *channel = d_symbol.channel.data();
    cfloat *sent = d_symbol.sent.data(), *errors = d_errors.data();
    for (int k = 0; k < carriers; k++)
        errors[k] =
            received[k] * std::conj(channel[k]) * (1 / (std::norm(channel[k]) + 1e-12f));

    // Without a branch, so that the compiler makes vector code of it.
    const float unit = d_points.unit(), innermost = d_points.alpha * unit;
    const auto step = [&](int level) { return level < d_points.levels() ? 2 * unit : 0; };
    const float steps[] = { step(1), step(2), step(3) };
    float *axis = as_floats(errors), *nearest = as_floats(sent);
    for (int i = 0; i < 2 * carriers; i++) {
        const float beyond = std::abs(axis[i]) - innermost;
        const auto past = [&](int level) {
            return std::copysign(steps[level], beyond - (2 * level + 1) * unit) +
                   steps[level];
        };
        nearest[i] =
            std::copysign(innermost + (past(0) + past(1) + past(2)) / 2, axis[i]);
        axis[i] -= nearest[i];
    }

    const auto leave_out = [&](int k) { sent[k] = errors[k] = 0; };
    d_plan.each_pilot(d_symbol.number, leave_out);
    float vote = 0; // all TPS carriers bear the same bit
    for (const int k : d_plan.tps) {
        vote += d_plan.signs[k] * (received[k] * std::conj(channel[k])).real();
        leave_out(k);
    }
    d_symbol.sent_energy = dsp::energy(sent, carriers);
    d_symbol.error_energy = dsp::energy(errors, carriers);
    d_plan.each_pilot(d_symbol.number,
                      [&](int k) { sent[k] = pilot_boost * d_plan.signs[k]; });
    for (const int k : d_plan.tps)
        sent[k] = vote < 0 ? -d_plan.signs[k] : d_plan.signs[k];
}

} // namespace gr::dabradar::dvbt
