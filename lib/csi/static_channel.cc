// SPDX-License-Identifier: GPL-3.0-or-later
#include "csi/static_channel.h"
#include "kernels/cells.h"
#include "kernels/rebuilding.h"
#include "kernels/vectors.h"
#include <algorithm>

namespace gr::dabradar::csi {

using dab::carriers;
using dab::fft_size;

static_channel::static_channel()
    : d_splitter(dab::csi_layout),
      d_to_delays(fft_size, dsp::fft::inverse),
      d_to_bins(fft_size, dsp::fft::forward),
      d_now(carriers)
{
}

void static_channel::forget()
{
    d_shapes.clear();
    d_gains = { 1 };
    d_held_energy = 0;
}

void static_channel::start(const cfloat* observed, float noise_variance)
{
    std::fill(d_to_delays.in.begin(), d_to_delays.in.end(), 0);
    dsp::buffer<cfloat> channel(carriers);
    kernels::add_scaled(channel.data(), 1.f / receiver_gain(), observed, carriers);
    set_shapes(std::move(channel), noise_variance, 6);
}

void static_channel::adjust(const cfloat* change, float noise_variance)
{
    dsp::buffer<cfloat> channel(change, change + carriers);
    kernels::add_scaled(channel.data(), 1.f / receiver_gain(), now(), carriers);
    set_shapes(std::move(channel), noise_variance, 1);
}

void static_channel::hold_power()
{
    if (d_held_energy == 0)
        d_held_energy = dsp::energy(now(), carriers) / std::norm(receiver_gain());
}

void static_channel::set_shapes(dsp::buffer<cfloat> channel,
                                float noise_variance,
                                int rounds)
{
    cfloat gain = receiver_gain();
    for (int round = 0; round < rounds; round++) {
        dab::place_carriers(channel.data(), d_to_delays.in.data(), fft_size);
        denoise(noise_variance / std::norm(gain));
    }
    dab::pick_carriers(d_to_delays.in.data(), channel.data());

    const float energy = dsp::energy(channel.data(), carriers);
    if (d_held_energy > 0 && energy > 1e-6f * d_held_energy) {
        const float scale = std::sqrt(d_held_energy / energy);
        for (auto* values : { &channel, &d_to_delays.in })
            for (auto& value : *values)
                value *= scale;
        gain /= scale;
    }
    const auto shapes = d_splitter.split(channel.data());
    d_gains.assign(shapes.size(), gain);
    d_shapes.clear();
    d_overlaps.clear();
    for (const auto& shape : shapes) {
        d_shapes.insert(d_shapes.end(), shape.begin(), shape.end());
        for (const auto& other : shapes)
            d_overlaps.push_back(dsp::inner(other.data(), shape.data(), carriers));
    }
    combine();
}

// A Wiener filter over delay, with each delay's power taken from the channel itself. The
// bins without carriers keep what the last round put there, which in time continues the
// paths past the band's edges and spares those edges from ringing.
void static_channel::denoise(float noise_variance)
{
    constexpr int reach = 2;
    d_to_delays.run();
    const auto& response = d_to_delays.out;
    dsp::buffer<float> power(fft_size + 2 * reach);
    volk_32fc_magnitude_squared_32f(&power[reach], response.data(), fft_size);
    std::copy_n(&power[fft_size], reach, &power[0]);
    std::copy_n(&power[reach], reach, &power[fft_size + reach]);

    // A tone on a few carriers lies on every delay, and must not be learnt as channel.
    const float tone = kernels::noise_mean(&power[reach], fft_size);
    const bool has_tone =
        tone > 3e-3f * dsp::energy(response.data(), fft_size) / fft_size;
    // Set well over the mean, so that little of the noise passes.
    const float noise =
        2.5f * (2 * reach + 1) * std::max(carriers * noise_variance, has_tone ? tone : 0);
    for (int d = 0; d < fft_size; d++) {
        float near = 1e-30f;
        for (int i = 0; i <= 2 * reach; i++)
            near += power[d + i];
        const float ratio = std::min(noise / near, 1.f);
        d_to_bins.in[d] = response[d] * ((1 - ratio * ratio) / fft_size);
    }
    d_to_bins.run(d_to_bins.in.data(), d_to_delays.in.data());
}

// The shapes are all but orthogonal, so each gain is fitted by itself.
void static_channel::follow(const cfloat* observed)
{
    const size_t count = d_gains.size();
    std::array<cfloat, radar::transmitter_splitter::most> before;
    std::copy(d_gains.begin(), d_gains.end(), before.begin());
    for (size_t t = 0; t < count; t++) {
        const cfloat* overlaps = &d_overlaps[t * count];
        cfloat error = dsp::inner(observed, &d_shapes[t * carriers], carriers);
        for (size_t other = 0; other < count; other++)
            error -= before[other] * overlaps[other];
        d_gains[t] += error / (overlaps[t].real() + 1e-20f);
    }
    // Through a dropout the gain stays where it can be divided by, and recover from.
    if (!(std::norm(receiver_gain()) > 1e-6f && std::norm(receiver_gain()) < 1e12f))
        d_gains.assign(count, before[0]);
    combine();
}

void static_channel::combine()
{
    kernels::weighted_sum(
        d_shapes.data(), d_gains.data(), d_gains.size(), carriers, d_now.data());
}

} // namespace gr::dabradar::csi
