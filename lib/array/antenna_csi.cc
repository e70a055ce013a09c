// SPDX-License-Identifier: GPL-3.0-or-later
#include "array/antenna_csi.h"
#include "kernels/cells.h"
#include <algorithm>

namespace gr::dabradar::array {

using dab::carriers;
using dab::frame_symbols;

namespace {
constexpr int frame_values_count = frame_symbols * carriers;

void mean_of_frame(const cfloat* csi, dsp::buffer<cfloat>& mean)
{
    mean.assign(carriers, 0);
    for (int at = 0; at < frame_values_count; at += carriers)
        kernels::add_scaled(mean.data(), 1.f / frame_symbols, csi + at, carriers);
}
} // namespace

antenna_csi::antenna_csi(std::shared_ptr<csi::tracker> tracker)
    : d_tracker(std::move(tracker)),
      d_factors(frame_values_count),
      d_removed(frame_values_count)
{
}

void antenna_csi::track(const frame& received, const std::vector<cfloat*>& out)
{
    if (received.info.after_break)
        d_tracker->reset();
    const cfloat* beam = received.carriers[0].data();
    d_tracker->track(
        beam, received.levels.noise_variance, { out[0], nullptr, d_factors.data() });
    compare_with_beam(beam, out[0]);
    for (size_t a = 1; a < out.size(); a++) {
        follow(received.carriers[a].data(), out[a]);
        weigh_carriers(out[a]);
    }
}

//! d_factors come in as the symbols.
void antenna_csi::compare_with_beam(const cfloat* received, const cfloat* sensing)
{
    for (int at = 0; at < frame_values_count; at += carriers) {
        cfloat *factors = &d_factors[at], *removed = &d_removed[at];
        volk_32fc_x2_multiply_conjugate_32fc(removed, received + at, factors, carriers);
        const cfloat match = dsp::inner(removed, sensing + at, carriers);
        const cfloat steady =
            std::abs(match) > 1e-15f
                ? cfloat(double(dsp::energy(sensing + at, carriers)) / cdouble(match))
                : 0;
        for (int c = 0; c < carriers; c++) {
            factors[c] = std::conj(factors[c]) * steady;
            removed[c] = removed[c] * steady - sensing[at + c];
        }
    }
    mean_of_frame(sensing, d_beam_inverse);
    const float least = 1e-3f * dsp::energy(d_beam_inverse.data(), carriers) / carriers;
    for (cfloat& value : d_beam_inverse)
        value = std::conj(value) / (std::norm(value) + least + 1e-20f);
}

void antenna_csi::follow(const cfloat* received, cfloat* out)
{
    volk_32fc_x2_multiply_32fc(out, received, d_factors.data(), frame_values_count);
    mean_of_frame(out, d_static);
    dsp::buffer<cfloat> share(carriers);
    for (int c = 0; c < carriers; c++)
        share[c] = -d_static[c] * d_beam_inverse[c];
    for (int at = 0; at < frame_values_count; at += carriers)
        kernels::add_product(out + at, share.data(), &d_removed[at], carriers);
}

//! A carrier that a tone has hit counts by the inverse of its variance.
void antenna_csi::weigh_carriers(cfloat* csi)
{
    std::vector<float> energies(carriers);
    for (int at = 0; at < frame_values_count; at += carriers)
        for (int c = 0; c < carriers; c++)
            energies[c] += std::norm(csi[at + c] - d_static[c]);
    const float bearable = 4 * kernels::median(energies.data(), carriers);
    for (int c = 0; c < carriers; c++)
        for (int at = c; energies[c] > bearable && at < frame_values_count;
             at += carriers)
            csi[at] = d_static[c] + (csi[at] - d_static[c]) * (bearable / energies[c]);
}

} // namespace gr::dabradar::array
