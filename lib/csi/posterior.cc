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
    start_frame(received, out.sensing);
    if (out.symbols)
        std::copy_n(dab::phase_reference().data(), carriers, out.symbols);
    for (int m = 0, at = 0; m < dab::frame_symbols; m++, at += carriers) {
        if (m > 0)
            advance(received + at,
                    m,
                    noise_variance,
                    out.sensing + at,
                    out.symbols ? out.symbols + at : nullptr);
        if (out.tracking)
            d_channel.copy_to(out.tracking + at);
    }
}

// Every carrier is sent at the same power, so the gain needs no decisions. A fit against
// the tracking CSI would be biased by the noise in it, which changes through each frame.
float posterior::gain_correction(float energy) const
{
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
        const auto correction = std::polar<float>(
            gain_correction(dsp::energy(received, carriers)), -d_phase_rad);
        for (int c = 0; c < carriers; c++)
            sensing[c] *= correction;
    }
    d_channel.assign(sensing);
}

void posterior::advance(
    const cfloat* received, int m, float noise_variance, cfloat* sensing, cfloat* symbols)
{
    const auto band = [&](int h) {
        return kernels::posterior_band{
            half_band, d_channel.half(h), d_predicted.half(h), d_turned.half(h)
        };
    };
    const cfloat rotation = dab::alphabet_rotation(m);
    const cfloat turn = std::polar<float>(1, -d_phase_rad) * std::conj(rotation);
    d_channel.mirror_edges();
    const auto low = kernels::posterior_predict(band(0), d_alpha, received, turn);
    const auto high =
        kernels::posterior_predict(band(1), d_alpha, received + half_band, turn);

    cfloat correction = 1;
    if (d_follow_receiver) {
        const float error_rad = std::arg(low.product + high.product);
        d_phase_rad += error_rad;
        correction = std::polar(gain_correction(low.energy + high.energy), -error_rad);
    }

    const float noise = std::max(noise_variance * std::norm(correction), 1e-20f);
    for (int h : { 0, 1 }) {
        const int at = h * half_band;
        const auto sums = kernels::posterior_update(band(h),
                                                    { correction,
                                                      noise,
                                                      d_map_direct,
                                                      sensing + at,
                                                      symbols ? symbols + at : nullptr });
        d_sum_k += sums.tracking;
        d_sum_g += sums.sensing;
    }
    d_cells += carriers;
    for (int c = 0; symbols && c < carriers; c++)
        symbols[c] *= rotation;
}

} // namespace gr::dabradar::csi
