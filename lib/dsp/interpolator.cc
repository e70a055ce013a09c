// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/interpolator.h"
#include "dsp/hermitian.h"
#include "dsp/taper.h"
#include "kernels/vectors.h"

namespace gr::dabradar::dsp {

namespace {
using kernels::resampler_phases;
using kernels::resampler_taps;
using kernels::wide_resampler_taps;

std::vector<float> design_table(int taps)
{
    const double beta = 9.5, half_width = taps / 2;
    std::vector<float> table;
    for (int phase = 0; phase <= resampler_phases; phase++)
        for (int tap = 0; tap < taps; tap++) {
            const double x = tap - (half_width - 1) - double(phase) / resampler_phases;
            table.push_back(lowpass_tap(x, 1, half_width, beta));
        }
    return table;
}

const float* table()
{
    static const std::vector<float> taps = design_table(resampler_taps);
    return taps.data();
}
} // namespace

void resample(const cfloat* in, double position, double step, int n, cfloat* out)
{
    kernels::resample(in, position, step, table(), resampler_taps, n, out);
}

void resample_slightly(const cfloat* in, double position, double step, int n, cfloat* out)
{
    static const auto taps = [] {
        std::vector<float> rows;
        for (int phase = 0; phase <= resampler_phases; phase++)
            for (const float tap : least_squares_taps(kernels::short_filter_taps,
                                                      double(phase) / resampler_phases))
                rows.push_back(tap);
        return rows;
    }();
    kernels::resample(
        in, position, step, taps.data(), kernels::short_filter_taps, n, out);
}

void resample_wide(const cfloat* in, double position, double step, int n, cfloat* out)
{
    static const std::vector<float> taps = design_table(wide_resampler_taps);
    kernels::resample(in, position, step, taps.data(), wide_resampler_taps, n, out);
}

std::vector<float> least_squares_taps(int count, double fraction)
{
    const auto correlation = [](double lag) {
        const double x = pi * 0.751 * lag;
        return x ? std::sin(x) / x : 1;
    };
    Eigen::MatrixXcd among(count, count);
    Eigen::VectorXcd wanted(count);
    for (int a = 0; a < count; a++) {
        wanted[a] = correlation(a - (count / 2 - 1) - fraction);
        for (int b = 0; b < count; b++)
            among(a, b) = correlation(a - b);
    }
    const Eigen::VectorXd taps = solve_hermitian(among, wanted).real();
    return { taps.begin(), taps.end() };
}

cfloat interpolate(const cfloat* in, double position)
{
    const auto fine = static_cast<int64_t>(position * resampler_phases + 0.5);
    static const std::vector<cfloat> taps(table(),
                                          table() + resampler_phases * resampler_taps);
    return kernels::inner(in + fine / resampler_phases - (resampler_taps / 2 - 1),
                          &taps[fine % resampler_phases * resampler_taps],
                          resampler_taps);
}

} // namespace gr::dabradar::dsp
