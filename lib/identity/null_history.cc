// SPDX-License-Identifier: GPL-3.0-or-later
#include "identity/null_history.h"
#include "kernels/cells.h"
#include <algorithm>
#include <numeric>

namespace gr::dabradar::identity {

using dab::carriers;

namespace {
constexpr double slot_s = 2 * dab::frame_length / dab::sample_rate_hz;
//! Longer, and the transmitters' phases would wander apart.
constexpr int kept_slots = 160;
constexpr int64_t smoothed_frames = 64;

float noise_in(const cfloat* null)
{
    std::array<float, carriers> power;
    volk_32fc_magnitude_squared_32f(power.data(), null, carriers);
    return kernels::median(power.data(), carriers) / std::log(2.f);
}

//! How much the brightest comb stands out. Logarithms keep tones from deciding.
double likeness_to_tii(const dsp::buffer<cfloat>& null, float noise)
{
    dsp::buffer<float> level(carriers);
    for (int c = 0; c < carriers; c++)
        level[c] = 1 + std::norm(null[c]) / noise;
    volk_32f_log2_32f(level.data(), level.data(), carriers);
    std::array<double, sub_ids> sums{};
    for (int c = 0; c < carriers; c++)
        sums[c / 2 % sub_ids] += level[c];
    return *std::max_element(sums.begin(), sums.end());
}
} // namespace

null_history::null_history()
    : d_static(carriers),
      d_dark_power(carriers),
      d_over_time(slots, dsp::fft::forward)
{
}

void null_history::interrupt()
{
    d_first.reset();
    d_first_lead = 0;
}

void null_history::clear()
{
    interrupt();
    d_kept.clear();
    d_frames = 0;
}

void null_history::align(sounding& frame)
{
    const float energy = dsp::energy(d_static.data(), carriers);
    const cfloat gain =
        d_frames ? dsp::inner(frame.channel.data(), d_static.data(), carriers) / energy
                 : 1;
    // The size is followed too, unless the channel has turned into quite another.
    const float size =
        d_frames ? std::sqrt(dsp::energy(frame.channel.data(), carriers) / energy) : 1;
    const cfloat undo = std::polar(1 / size, -std::arg(gain));
    const float share = 1.f / std::min(++d_frames, smoothed_frames);
    for (int c = 0; c < carriers; c++) {
        frame.null[c] *= undo;
        frame.channel[c] *= undo;
        d_static[c] += share * (frame.channel[c] - d_static[c]);
    }
    // Masts that are off frequency average out of it, which must not shrink the scale.
    const float restore = std::sqrt(dsp::energy(frame.channel.data(), carriers) /
                                    dsp::energy(d_static.data(), carriers));
    for (cfloat& value : d_static)
        value *= restore;
}

bool null_history::add(const cfloat* null, const cfloat* reference, double time_s)
{
    if (!std::isnormal(dsp::energy(reference, carriers)) ||
        !std::isfinite(dsp::energy(null, carriers))) {
        interrupt();
        return false;
    }
    sounding frame{ { { null, null + carriers }, dsp::buffer<cfloat>(carriers) },
                    time_s,
                    0 };
    volk_32fc_x2_multiply_conjugate_32fc(
        frame.channel.data(), reference, dab::phase_reference().data(), carriers);
    align(frame);
    frame.noise =
        std::max(noise_in(frame.null.data()),
                 1e-5f * dsp::energy(frame.channel.data(), carriers) / carriers);
    if (!d_first) {
        d_first = std::move(frame);
        return false;
    }
    const float noise = std::max(frame.noise, d_first->noise);
    d_first_lead = 0.95 * d_first_lead + likeness_to_tii(d_first->null, noise) -
                   likeness_to_tii(frame.null, noise);
    if (d_first_lead > 0)
        keep(std::move(*d_first), frame);
    else
        keep(std::move(frame), *d_first);
    d_first.reset();
    return true;
}

void null_history::keep(sounding lit, const sounding& dark)
{
    // A large network lifts the median of its own nulls, but not as a burst of noise
    // does.
    lit.noise = std::clamp(dark.noise, lit.noise / 2, lit.noise);
    if (!d_kept.empty()) {
        const sounding& last = d_kept.back();
        lit.slot =
            last.slot + std::max(std::llround((lit.time_s - last.time_s) / slot_s), 1LL);
    }
    d_kept.push_back(std::move(lit));
    while (d_kept.back().slot - d_kept.front().slot >= kept_slots)
        d_kept.pop_front();
    const float share = 1.f / std::min<size_t>(d_kept.size(), smoothed_frames);
    for (int c = 0; c < carriers; c++)
        d_dark_power[c] +=
            share * (std::norm(dark.null[c]) / dark.noise - d_dark_power[c]);
}

double null_history::weight_sum() const
{
    return std::accumulate(d_kept.begin(), d_kept.end(), 0.0, [](double sum, auto& one) {
        return sum + 1 / one.noise;
    });
}

comb_of<float> null_history::noise(int sub_id) const
{
    const float averaged = 1 / weight_sum(), each = averaged * d_kept.size();
    comb_of<float> variance;
    for (int first = 0; first < comb_values; first += group_values) {
        // A tone lies in one quarter only, unlike TII that is sent in every frame.
        std::array<float, quarters> power;
        for (int q = 0; q < quarters; q++) {
            const int c = carrier_index(sub_id, first + 2 * q);
            power[q] = (d_dark_power[c] + d_dark_power[c + 1]) / 2;
        }
        auto sorted = power;
        std::sort(sorted.begin(), sorted.end());
        for (int i = 0; i < group_values; i++)
            variance[first + i] =
                averaged +
                each * std::max(power[i / 2] - 4 * std::max(sorted[2], 1.f), 0.f);
    }
    return variance;
}

std::vector<int> null_history::offsets(int sub_id)
{
    if (d_kept.size() == 1)
        return { 0 };
    const auto variance = noise(sub_id);
    const double sum = weight_sum();
    std::vector<float> power(slots); // noise gives comb_values, give or take 8
    std::fill(d_over_time.in.begin(), d_over_time.in.end(), 0);
    for (int i = 0; i < comb_values; i++) {
        for (const sounding& one : d_kept)
            d_over_time.in[size_t(one.slot) % slots] =
                one.null[carrier_index(sub_id, i)] / one.noise;
        d_over_time.run();
        std::array<float, slots> own;
        kernels::powers(
            d_over_time.out.data(), 1 / (sum * sum * variance[i]), slots, own.data());
        for (int f = 0; f < slots; f++)
            power[f] += own[f];
    }

    constexpr float clear = 40;
    const double resolution = slots / (d_kept.back().slot - d_kept.front().slot + 1.0);
    const int top = std::max_element(power.begin(), power.end()) - power.begin();
    if (power[top] < comb_values + clear)
        return { 0 };
    std::vector<int> found{ power[top] > 1.1f * power[0] ? top : 0 };
    // A second transmitter must stand above the first one's skirts.
    float highest = comb_values + clear;
    for (int f = 0; f < slots; f++) {
        const double apart = std::remainder(f - top, slots) / resolution;
        if (std::abs(apart) > 1 && power[f] > highest &&
            power[f] > comb_values + clear + 0.4 * power[top] / (apart * apart)) {
            highest = power[f];
            found = { found[0], f };
        }
    }
    return found;
}

null_history::average null_history::at(int offset) const
{
    average mean{ dsp::buffer<cfloat>(carriers), dsp::buffer<cfloat>(carriers) };
    const double sum = weight_sum();
    for (const sounding& one : d_kept) {
        const cfloat weight(phasor(-double(one.slot * offset % slots) / slots) /
                            (one.noise * sum));
        kernels::add_scaled(mean.null.data(), weight, one.null.data(), carriers);
        kernels::add_scaled(mean.channel.data(), weight, one.channel.data(), carriers);
    }
    return mean;
}

} // namespace gr::dabradar::identity
