// SPDX-License-Identifier: GPL-3.0-or-later
#include "dvbt/pilots.h"
#include <algorithm>

namespace gr::dabradar::dvbt {

drift measure_drift(const symbol_rows& rows, int lag)
{
    const auto& plan = *rows.plan;
    struct half_band {
        cdouble sum;
        double weight = 1e-30, moment = 0;
    } halves[2];
    for (const int k : plan.continual) {
        cfloat product;
        for (int n = lag; n < rows.count; n++)
            product += rows.row(n)[k] * std::conj(rows.row(n - lag)[k]);
        auto& half = halves[k > plan.centre()];
        half.sum += product;
        half.weight += std::abs(product);
        half.moment += std::abs(product) * (k - plan.centre());
    }
    const auto& [low, high] = halves;
    const double apart =
        std::max(high.moment / high.weight - low.moment / low.weight, 1.0);
    const double slope = std::arg(high.sum * std::conj(low.sum)) / apart;
    const auto at_centre = [&](const half_band& half) {
        return half.sum * std::polar(1.0, -slope * half.moment / half.weight);
    };
    return { std::arg(at_centre(low) + at_centre(high)) / (2 * pi * lag),
             -slope * plan.fft_size / (2 * pi * lag) };
}

int find_pilot_phase(const symbol_rows& rows)
{
    std::array<float, pilot_period> scores{};
    for (int phase = 0; phase < pilot_period; phase++)
        for (int n = pilot_period; n < rows.count; n++) {
            cfloat sum;
            for (int k = carrier_plan::first_scattered(phase + n);
                 k < rows.plan->carriers;
                 k += pilot_spacing)
                sum += rows.row(n)[k] * std::conj(rows.row(n - pilot_period)[k]);
            scores[phase] += std::abs(sum);
        }
    return std::max_element(scores.begin(), scores.end()) - scores.begin();
}

dsp::buffer<cfloat> mean_channel(const symbol_rows& rows)
{
    const auto& plan = *rows.plan;
    const int count = rows.count - rows.count % pilot_period;
    dsp::buffer<cfloat> channel(plan.grid_points());
    for (int n = 0; n < count; n++) {
        cfloat turned;
        for (const int k : plan.continual)
            turned += rows.row(n)[k] * std::conj(rows.row(0)[k]);
        const cfloat weight = std::polar(float(pilot_period) / count, -std::arg(turned));
        for (int k = plan.first_scattered(rows.first + n); k < plan.carriers;
             k += pilot_spacing)
            channel[k / grid_spacing] += weight * plan.channel_at(rows.row(n), k);
    }
    return channel;
}

float pilot_match(const symbol_rows& rows, int n, const dsp::buffer<cfloat>& channel)
{
    const auto& plan = *rows.plan;
    const auto match = [&](const std::vector<int>& carriers) {
        cdouble product;
        double own = 1e-30, other = 1e-30;
        for (const int k : carriers) {
            const cfloat seen = plan.channel_at(rows.row(n), k);
            product += seen * std::conj(channel[k / grid_spacing]);
            own += std::norm(seen);
            other += std::norm(channel[k / grid_spacing]);
        }
        return std::abs(product) / std::sqrt(own * other);
    };
    std::vector<int> scattered;
    for (int k = plan.first_scattered(rows.first + n); k < plan.carriers;
         k += pilot_spacing)
        scattered.push_back(k);
    return std::min(match(scattered), match(plan.continual));
}

} // namespace gr::dabradar::dvbt
