// SPDX-License-Identifier: GPL-3.0-or-later
#include "dvbt/sensing.h"
#include <algorithm>

namespace gr::dabradar::dvbt {

csi_former::csi_former(const format& signal)
    : d_signal(signal),
      d_now(signal.plan().width),
      d_static(d_now),
      d_passed(signal.plan().grid_points())
{
    d_by_phase.fill(d_now);
}

// A decision follows a small offset as often as the noise lies on a boundary. With the
// boundaries u sigmas away that takes 4 u phi(u) of an echo, less at the outermost
// points.
void csi_former::weigh_pilots(const decided_symbol& symbol)
{
    const float unit = d_signal.data.unit(), inner = 1 - 0.5f / d_signal.data.levels();
    const float scale = 2 * unit * unit / (symbol.noise_variance + 1e-30f);
    for (size_t j = 0; j < d_passed.size(); j++) {
        const float u2 =
            std::clamp(scale * std::norm(symbol.channel[grid_spacing * j]), 1.f, 50.f);
        d_passed[j] = 1 - inner * std::sqrt(8 * u2 / float(pi)) * std::exp(-u2 / 2);
    }
}

float csi_former::run(const decided_symbol& symbol, cfloat* csi)
{
    const auto& plan = d_signal.plan();
    const int width = plan.width;
    const cfloat *y = symbol.received, *h = symbol.channel.data(),
                 *x = symbol.sent.data();
    cfloat* now = d_now.data();
    if (d_symbols % 16 == 0)
        weigh_pilots(symbol);
    if (d_symbols == 0) {
        d_static = symbol.channel;
        d_by_phase.fill(d_static);
    }
    for (int k = 0; k < width; k++)
        now[k] = h[k] * (1 - std::norm(x[k])) + y[k] * std::conj(x[k]);
    plan.each_pilot(symbol.number, [&](int k) {
        now[k] = h[k] + d_passed[k / grid_spacing] * (plan.channel_at(y, k) - h[k]);
    });

    const cfloat gain = dsp::inner(now, d_static.data(), width) /
                        (dsp::energy(d_static.data(), width) + 1e-20f);
    // A symbol that has faded away tells nothing, and must not be amplified.
    const bool heard = std::abs(gain) > 0.05f;
    if (!heard)
        d_now = d_static;
    const cfloat undo = heard ? 1.f / gain : 1;

    // The means grow in memory, up to 256 symbols of each phase.
    const float weight = 1 / std::min(d_symbols++ / float(pilot_period) + 2, 256.f);
    cfloat *own = d_by_phase[symbol.number % pilot_period].data(), *all = d_static.data();
    for (int k = 0; k < width; k++) {
        const cfloat change = now[k] * undo - own[k];
        own[k] += weight * change;
        all[k] += weight / pilot_period * change;
        now[k] = all[k] + (1 - weight) * change;
    }
    // Rounding would part the two over a night.
    if (d_symbols % 1024 == 0)
        kernels::blend({ d_by_phase[0].data(),
                         d_by_phase[1].data(),
                         d_by_phase[2].data(),
                         d_by_phase[3].data() },
                       { 0.25f, 0.25f, 0.25f, 0.25f },
                       width,
                       all);

    const int half = d_signal.csi_carriers() / 2;
    std::copy_n(now + plan.centre() - half, half, csi);
    std::copy_n(now + plan.centre() + 1, half, csi + half);
    return symbol.noise_variance * std::norm(undo);
}

reference_builder::reference_builder(const format& signal)
    : d_signal(signal),
      d_fft(signal.fft_size, dsp::fft::inverse)
{
}

void reference_builder::run(const decided_symbol& symbol, cfloat* samples)
{
    const auto& plan = d_signal.plan();
    const float scale = 1 / std::sqrt(float(plan.carriers));
    for (int k = 0; k < plan.carriers; k++)
        d_fft.in[(k - plan.centre()) & (plan.fft_size - 1)] = scale * symbol.sent[k];
    d_fft.run(d_fft.in.data(), samples + d_signal.guard);
    std::copy_n(samples + plan.fft_size, d_signal.guard, samples);
}

} // namespace gr::dabradar::dvbt
