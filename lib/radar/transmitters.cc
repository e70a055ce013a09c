// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/transmitters.h"
#include "kernels/cells.h"
#include <algorithm>

namespace gr::dabradar::radar {

namespace {
constexpr float weakest = 0.01f;
constexpr int least_separation = 16;
} // namespace

transmitter_splitter::transmitter_splitter(const csi_layout& layout)
    : d_layout(layout),
      d_tapered(layout, 0, layout.fft_size, true),
      d_plain(layout, 0, layout.fft_size, false),
      d_to_carriers(layout.fft_size, dsp::fft::forward),
      d_response(layout.fft_size)
{
}

std::vector<int> transmitter_splitter::find_delays(const cfloat* channel)
{
    const int size = d_layout.fft_size;
    dsp::buffer<float> power(size);
    d_tapered.run(channel, d_response.data());
    volk_32fc_magnitude_squared_32f(power.data(), d_response.data(), size);

    std::vector<int> delays;
    float least = 30 * kernels::noise_mean(power.data(), size);
    while (delays.size() < most) {
        uint32_t at;
        volk_32f_index_max_32u(&at, power.data(), size);
        if (!delays.empty() && power[at] <= least)
            break;
        least = std::max(least, weakest * power[at]);
        delays.push_back(at);
        for (int near = 1 - least_separation; near < least_separation; near++)
            power[dsp::wrap(at + near, size)] = 0;
    }
    return delays;
}

std::vector<dsp::buffer<cfloat>> transmitter_splitter::split(const cfloat* channel)
{
    const int size = d_layout.fft_size, carriers = d_layout.carriers();
    const auto delays = find_delays(channel);
    std::vector<dsp::buffer<cfloat>> parts(delays.size(),
                                           { channel, channel + carriers });
    if (delays.size() == 1)
        return parts;

    std::vector<size_t> owner(size);
    for (int d = 0; d < size; d++) {
        const auto distance = [&](int delay) {
            return std::min(std::abs(d - delay), size - std::abs(d - delay));
        };
        owner[d] =
            std::min_element(delays.begin(),
                             delays.end(),
                             [&](int a, int b) { return distance(a) < distance(b); }) -
            delays.begin();
    }
    d_plain.run(channel, d_response.data());
    const float scale = float(carriers) / size;
    for (size_t t = 1; t < parts.size(); t++) {
        for (int d = 0; d < size; d++)
            d_to_carriers.in[d] = owner[d] == t ? d_response[d] * scale : 0;
        d_to_carriers.run();
        for (int c = 0; c < carriers; c++) {
            const int number = d_layout.carrier_numbers[c];
            parts[t][c] = d_to_carriers.out[number < 0 ? number + size : number];
            parts[0][c] -= parts[t][c];
        }
    }
    return parts;
}

} // namespace gr::dabradar::radar
