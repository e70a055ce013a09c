// SPDX-License-Identifier: GPL-3.0-or-later
#include "dab/demodulator.h"
#include "dsp/taper.h"
#include "kernels/cells.h"
#include <algorithm>

namespace gr::dabradar::dab {

demodulator::demodulator()
    : d_fft(fft_size, dsp::fft::forward),
      d_delays(half_band, dsp::fft::inverse),
      d_weights(carriers),
      d_power(carriers)
{
    const double unit_noise_gain = 1 / std::sqrt(half_band * 3 / 8.0);
    for (int c = 0; c < carriers; c++)
        d_weights[c] =
            phase_reference()[c] *
            float(unit_noise_gain * dsp::hann((c % half_band + 0.5) / half_band));
}

frame_levels demodulator::demodulate(const cfloat* windows, cfloat* out)
{
    for (int m = 0; m < frame_symbols; m++) {
        const cfloat* window = windows + m * fft_size;
        d_fft.run(window,
                  d_fft.out.data(),
                  { dsp::soon(window + fft_size, fft_size),
                    dsp::soon(out + m * carriers, carriers) });
        pick_carriers(d_fft.out.data(), out + m * carriers);
    }
    return levels(out);
}

frame_levels demodulator::levels(const cfloat* reference_symbol)
{
    const float noise = noise_variance(reference_symbol);
    return { std::max(dsp::energy(reference_symbol, carriers) / carriers - noise, 0.f),
             noise };
}

// The null symbol is not silent, and the empty carriers are filtered; but most delays of
// the impulse response hold noise alone. Each half of the band is taken by itself, since
// the missing centre carrier would put a floor 32 dB under the paths.
float demodulator::noise_variance(const cfloat* reference_symbol)
{
    for (int first : { 0, half_band }) {
        volk_32fc_x2_multiply_conjugate_32fc(
            d_delays.in.data(), reference_symbol + first, &d_weights[first], half_band);
        d_delays.run();
        volk_32fc_magnitude_squared_32f(&d_power[first], d_delays.out.data(), half_band);
    }
    // Paths are dropped, not just limited: there can be many.
    const float rough = kernels::noise_mean(d_power.data(), carriers);
    const auto quiet_end = std::partition(
        d_power.begin(), d_power.end(), [&](float power) { return power <= 7 * rough; });
    return kernels::noise_mean(d_power.data(),
                               std::max<int>(quiet_end - d_power.begin(), 1));
}

} // namespace gr::dabradar::dab
