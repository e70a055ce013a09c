// SPDX-License-Identifier: GPL-3.0-or-later
#include "csi/posterior.h"
#include "dsp/require.h"
#include <algorithm>

namespace gr::dabradar::csi {

using dab::carriers;
using dab::half_band;

namespace {
constexpr int padding = vector_multiple;
constexpr int stride = half_band + 2 * padding;
} // namespace

posterior::band_values::band_values() : d_parts(4 * stride) {}

kernels::planar posterior::band_values::half(int which)
{
    float* re = d_parts.data() + 2 * which * stride + padding;
    return { re, re + stride };
}

void posterior::band_values::assign(const cfloat* values)
{
    for (int h : { 0, 1 })
        volk_32fc_deinterleave_32f_x2(
            half(h).re, half(h).im, values + h * half_band, half_band);
}

void posterior::band_values::copy_to(cfloat* values)
{
    for (int h : { 0, 1 })
        volk_32f_x2_interleave_32fc(
            values + h * half_band, half(h).re, half(h).im, half_band);
}

// Carriers -1 and +1 are not neighbours, so the band has four edges.
void posterior::band_values::mirror_edges()
{
    for (int h : { 0, 1 })
        for (float* part : { half(h).re, half(h).im }) {
            part[-1] = part[1];
            part[half_band] = part[half_band - 2];
        }
}

posterior::posterior(float alpha, bool map_direct, bool follow_receiver)
    : d_alpha(alpha),
      d_map_direct(map_direct),
      d_follow_receiver(follow_receiver)
{
    require(alpha >= 0 && alpha < 1, "alpha must be at least 0 and under 1");
}

void posterior::track(const cfloat* received,
                      float noise_variance,
                      const frame_outputs& out)
{
    for (int at = 0; at < dab::frame_symbols * carriers; at += carriers) {
        if (at == 0)
            start_frame(received, out.sensing);
        else
            advance(received + at, noise_variance, out.sensing + at);
        if (out.tracking)
            d_channel.copy_to(out.tracking + at);
        if (out.symbols)
            d_symbols.copy_to(out.symbols + at);
    }
}

// Every carrier is sent at the same power, so the gain needs no decisions. A fit against
// the tracking CSI would be biased by the noise in it, which changes through each frame.
float posterior::gain_correction(const cfloat* received) const
{
    const float energy = dsp::energy(received, carriers);
    return energy > 1e-6f * d_reference_energy ? std::sqrt(d_reference_energy / energy)
                                               : 1;
}

void posterior::start_frame(const cfloat* received, cfloat* sensing)
{
    const auto& known = dab::phase_reference();
    volk_32fc_x2_multiply_conjugate_32fc(sensing, received, known.data(), carriers);
    if (d_follow_receiver && d_reference_energy == 0) {
        d_reference_energy = dsp::energy(received, carriers);
        d_phase_rad = 0;
    } else if (d_follow_receiver) {
        dsp::buffer<cfloat> before(carriers);
        d_channel.copy_to(before.data());
        d_phase_rad = std::arg(dsp::inner(sensing, before.data(), carriers));
        const auto correction =
            std::polar<float>(gain_correction(received), -d_phase_rad);
        for (int c = 0; c < carriers; c++)
            sensing[c] *= correction;
    }
    d_channel.assign(sensing);
    d_symbols.assign(known.data());
}

void posterior::advance(const cfloat* received, float noise_variance, cfloat* sensing)
{
    d_channel.mirror_edges();
    const auto band = [&](int h) {
        return kernels::posterior_band{ half_band,
                                        d_alpha,
                                        received + h * half_band,
                                        d_channel.half(h),
                                        d_symbols.half(h) };
    };

    cfloat correction = 1;
    if (d_follow_receiver) {
        const auto so_far = std::polar<float>(1, -d_phase_rad);
        d_phase_rad += std::arg(kernels::posterior_phase_error(band(0), so_far) +
                                kernels::posterior_phase_error(band(1), so_far));
        correction = std::polar<float>(gain_correction(received), -d_phase_rad);
    }

    const float noise = std::max(noise_variance * std::norm(correction), 1e-20f);
    for (int h : { 0, 1 }) {
        const auto sums = kernels::posterior_update(band(h),
                                                    { correction,
                                                      noise,
                                                      d_map_direct,
                                                      d_next_channel.half(h),
                                                      sensing + h * half_band });
        d_sum_k += sums.tracking;
        d_sum_g += sums.sensing;
    }
    d_cells += carriers;
    std::swap(d_channel, d_next_channel);
}

} // namespace gr::dabradar::csi
