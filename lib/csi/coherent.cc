// SPDX-License-Identifier: GPL-3.0-or-later
#include "csi/coherent.h"
#include "kernels/cells.h"
#include "kernels/decisions.h"
#include "kernels/vectors.h"
#include <algorithm>

namespace gr::dabradar::csi {

using dab::carriers;
using dab::frame_symbols;

namespace {
constexpr int first_example_spacing = 4;
constexpr int example_spacing = frame_symbols;
//! A limiter hardly changes, so once it is known, only some frames give an example.
constexpr int young_frames = 20, learning_period = 3;
//! A frame's mean counts as this many symbols' worth: soft decisions add less than one
//! each.
constexpr float symbols_averaged = 16;
} // namespace

coherent::coherent(bool cancel_limiting)
    : d_cancel_limiting(cancel_limiting),
      d_observed(carriers),
      d_symbols(carriers),
      d_innovation_sum(carriers),
      d_innovation_energy(carriers),
      d_weights(carriers, 1)
{
}

void coherent::reset()
{
    d_static.forget();
    d_limiter.forget();
    d_usual_variance = 0;
    d_age = 0;
}

void coherent::track(const cfloat* received,
                     float noise_variance,
                     const frame_outputs& out)
{
    noise_variance = std::max(noise_variance, 1e-20f);
    const bool first = !d_static.known();
    if (!fits_reference(received, noise_variance)) {
        // A trial pass, so that the first frame comes out as well as any.
        d_static.start(d_observed.data(), noise_variance);
        run_frame(received,
                  noise_variance,
                  { out.sensing, nullptr, nullptr },
                  first ? first_example_spacing : 0);
        d_static.hold_power();
    }
    const bool learning = d_age < young_frames || d_age % learning_period == 0;
    d_age += d_limited;
    run_frame(received, noise_variance, out, learning ? example_spacing : 0);
    d_limited = true;
}

//! Leaves the phase reference's view of the channel in d_observed.
bool coherent::fits_reference(const cfloat* received, float noise_variance)
{
    observe(received, 0, noise_variance);
    if (!d_static.known())
        return false;
    d_static.follow(d_observed.data());
    auto misfit = d_observed;
    kernels::add_scaled(misfit.data(), -1, d_static.now(), carriers);
    return dsp::energy(misfit.data(), carriers) <
           1.3f * carriers * noise_variance +
               0.05f * dsp::energy(d_static.now(), carriers);
}

void coherent::observe(const cfloat* received, int m, float noise_variance)
{
    if (m == 0) {
        d_symbols = dab::phase_reference();
        volk_32fc_x2_multiply_conjugate_32fc(
            d_observed.data(), received, d_symbols.data(), carriers);
        return;
    }
    // A tone inflates the measured noise, but only a few carriers suffer from it.
    if (d_usual_variance > 0)
        noise_variance = std::min(
            noise_variance, 10 * d_usual_variance * std::norm(d_static.receiver_gain()));
    kernels::soft_decide(received + m * carriers,
                         d_static.now(),
                         carriers,
                         dab::alphabet_rotation(m),
                         noise_variance,
                         d_observed.data(),
                         d_symbols.data());
}

void coherent::run_frame(const cfloat* received,
                         float noise_variance,
                         const frame_outputs& out,
                         int spacing)
{
    std::fill(d_innovation_sum.begin(), d_innovation_sum.end(), 0);
    std::fill(d_innovation_energy.begin(), d_innovation_energy.end(), 0);
    d_examples.clear();
    d_frames = (d_frames + 1) % frame_symbols; // so that every symbol gets its turn
    for (int m = 0, at = 0; m < frame_symbols; m++, at += carriers) {
        observe(received, m, noise_variance);
        if (m == 0)
            d_static.follow(d_observed.data());
        if (d_cancel_limiting && d_limited && spacing > 0 &&
            (m + 29 * d_frames) % spacing == 0)
            keep_example();
        if (d_limited)
            d_limiter.cancel(d_symbols.data(),
                             d_static.now(),
                             d_observed.data(),
                             { dsp::soon(received + at + carriers, carriers),
                               dsp::soon(out.sensing + at, carriers) });
        d_static.follow(d_observed.data());

        const cfloat steady = 1.f / d_static.receiver_gain();
        kernels::weigh_innovation(d_observed.data(),
                                  d_static.now(),
                                  d_weights.data(),
                                  carriers,
                                  steady,
                                  { d_innovation_sum.data(), d_innovation_energy.data() },
                                  out.sensing + at);
        if (out.tracking) {
            cfloat* tracking = out.tracking + at;
            std::fill_n(tracking, carriers, 0);
            kernels::add_scaled(
                tracking, (1 - d_tracking_gain) * steady, d_static.now(), carriers);
            kernels::add_scaled(tracking, d_tracking_gain, out.sensing + at, carriers);
        }
        if (out.symbols)
            std::copy(d_symbols.begin(), d_symbols.end(), out.symbols + at);
    }

    if (!d_examples.empty())
        d_limiter.learn(d_examples);
    weigh_carriers(noise_variance / std::norm(d_static.receiver_gain()));
    for (auto& sum : d_innovation_sum)
        sum /= frame_symbols;
    d_static.adjust(d_innovation_sum.data(), noise_variance / symbols_averaged);
}

void coherent::keep_example()
{
    // In the steady scale, so that the radio's gain does not weigh the examples.
    const cfloat steady = 1.f / d_static.receiver_gain();
    limiter_canceller::example seen{ d_symbols,
                                     dsp::buffer<cfloat>(carriers),
                                     dsp::buffer<cfloat>(carriers) };
    for (int c = 0; c < carriers; c++) {
        seen.channel[c] = d_static.now()[c] * steady * d_weights[c];
        seen.residual[c] = d_observed[c] * steady * d_weights[c];
    }
    const cfloat* channel = seen.channel.data();
    const cfloat gain = dsp::inner(seen.residual.data(), channel, carriers) /
                        (dsp::energy(channel, carriers) + 1e-20f);
    kernels::add_scaled(seen.residual.data(), -gain, channel, carriers);
    d_examples.push_back(std::move(seen));
}

void coherent::weigh_carriers(float noise_variance)
{
    d_usual_variance =
        kernels::median(d_innovation_energy.data(), carriers) / frame_symbols + 1e-20f;

    // A carrier that interference has hit counts by the inverse of its variance.
    const float bearable = 4 * frame_symbols * d_usual_variance;
    for (int c = 0; c < carriers; c++)
        d_weights[c] = bearable / std::max(d_innovation_energy[c], bearable);
    // The tracking CSI admits the share of an innovation that is not noise.
    d_tracking_gain = std::max(1 - noise_variance / d_usual_variance, 0.f);
}

} // namespace gr::dabradar::csi
