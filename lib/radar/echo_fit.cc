// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/echo_fit.h"
#include "dsp/interpolator.h"
#include "dsp/least_squares.h"
#include "radar/peaks.h"
#include <algorithm>

namespace gr::dabradar::radar {

namespace {
// The search for an echo's motion works on sums over blocks of rows. Its steps are in
// cycles per interval, and cycles per interval squared.
constexpr int blocks = 48;
constexpr int tone_steps = 24, chirp_steps = 10;
constexpr double tone_step = 1 / 3.0, chirp_step = 1.5;

double block_time(int block) { return (block + 0.5) / blocks - 0.5; }

//! exp(j 2 pi turns) of each row.
std::vector<cfloat> phasors(const std::vector<double>& times_s, const trajectory& path)
{
    std::vector<cfloat> values;
    for (const double time_s : times_s) {
        const double turns = path.turns_at(time_s);
        values.push_back(std::polar<float>(1, 2 * pi * (turns - std::floor(turns))));
    }
    return values;
}

//! By how many whole columns, up to `most`, the path should move to gather the most
//! power.
int best_shift(slow_time& responses, const trajectory& path, double most)
{
    constexpr int half = 16;
    const auto turning = phasors(responses.times_s, path);
    dsp::buffer<cfloat> sums(2 * half);
    for (int n = 0; n < responses.rows(); n++) {
        const int first = std::lround(path.column_at(responses.times_s[n])) - half;
        if (first >= 0 && first + 2 * half <= responses.width)
            kernels::add_scaled(
                sums.data(), std::conj(turning[n]), responses.row(n) + first, 2 * half);
    }
    const int reach = std::min<double>(most, half - 1);
    const auto middle = sums.begin() + half;
    return std::max_element(
               middle - reach,
               middle + reach + 1,
               [](cfloat a, cfloat b) { return std::norm(a) < std::norm(b); }) -
           middle;
}

//! Rows lie too far apart for the processor to foresee which comes next.
void fetch_later_row(slow_time& responses, int n, double column)
{
    const cfloat* row = responses.row(std::min(n + 8, responses.rows() - 1));
    for (int away = -dsp::interpolator_reach; away <= dsp::interpolator_reach; away += 6)
        __builtin_prefetch(row + int(column) + away);
}
} // namespace

echo_fitter::echo_fitter(const slow_time& shape,
                         double kernel_at_probe,
                         double slope_at_probe)
    : d_kernel_at_probe(kernel_at_probe),
      d_slope_at_probe(slope_at_probe),
      d_polynomials(dsp::orthonormal_polynomials(shape.times_s, max_degree))
{
    const auto tabulate = [](auto& table, int steps, auto turns) {
        for (int step = -steps; step <= steps; step++) {
            auto& values = table.emplace_back();
            for (int b = 0; b < blocks; b++)
                values.emplace_back(phasor(turns(step, block_time(b))));
        }
    };
    tabulate(
        d_tones, tone_steps, [](int step, double t) { return step * tone_step * t; });
    tabulate(d_chirps, chirp_steps, [](int step, double t) {
        return step * chirp_step * t * t / 2;
    });
}

bool echo_fitter::inside(const slow_time& responses, const trajectory& path) const
{
    const double margin = dsp::interpolator_reach + 1;
    return std::all_of(responses.times_s.begin(), responses.times_s.end(), [&](double t) {
        return path.column_at(t) > margin && path.column_at(t) < responses.width - margin;
    });
}

void echo_fitter::search_motion(slow_time& responses, trajectory& path) const
{
    const auto turning = phasors(responses.times_s, path);
    dsp::buffer<cfloat> sums(blocks), dechirped(blocks);
    for (int n = 0; n < responses.rows(); n++) {
        const double time_s = responses.times_s[n];
        fetch_later_row(responses, n, path.column_at(time_s));
        sums[static_cast<int>((time_s / responses.duration_s + 0.5) * blocks)] +=
            dsp::interpolate(responses.row(n), path.column_at(time_s)) *
            std::conj(turning[n]);
    }

    float best = -1;
    double best_tone = 0, best_chirp = 0;
    std::vector<float> heights(d_tones.size());
    for (int chirp = 0; chirp <= 2 * chirp_steps; chirp++) {
        volk_32fc_x2_multiply_conjugate_32fc(
            dechirped.data(), sums.data(), d_chirps[chirp].data(), blocks);
        for (size_t tone = 0; tone < heights.size(); tone++)
            heights[tone] =
                std::norm(dsp::inner(dechirped.data(), d_tones[tone].data(), blocks));
        const auto top = std::max_element(heights.begin() + 1, heights.end() - 1);
        if (*top > best) {
            best = *top;
            best_chirp = chirp - chirp_steps;
            best_tone =
                top - heights.begin() - tone_steps + vertex(top[-1], *top, top[1]);
        }
    }
    path.doppler_hz += best_tone * tone_step / responses.duration_s;
    path.chirp_hz_s += best_chirp * chirp_step / std::pow(responses.duration_s, 2);
}

std::optional<trajectory>
echo_fitter::focus(slow_time& responses, trajectory path, double noise) const
{
    if (!inside(responses, path))
        return std::nullopt;
    search_motion(responses, path);
    // An echo that walks far is a ridge in the unfocused map, whose highest point may lie
    // on a sidelobe of the true path.
    const double half_walk =
        std::abs(path.column_at(responses.duration_s / 2) - path.column);
    if (half_walk > 2)
        if (const int away = best_shift(responses, path, half_walk); std::abs(away) > 1) {
            path.column += away;
            if (inside(responses, path))
                search_motion(responses, path);
        }
    for (int round = 0; round < 4 && inside(responses, path); round++) {
        const double error = measure(responses, path, noise, 0).delay_error;
        path.column += std::clamp(error, -0.5, 0.5);
        if (std::abs(error) < 0.03)
            break;
    }
    return inside(responses, path) ? std::optional(path) : std::nullopt;
}

echo_model echo_fitter::measure(slow_time& responses,
                                const trajectory& path,
                                double noise,
                                int degree) const
{
    const int rows = responses.rows();
    const auto turning = phasors(responses.times_s, path);
    std::vector<cfloat> amplitude_terms(degree + 1), slope_terms(degree + 1);
    for (int n = 0; n < rows; n++) {
        const double column = path.column_at(responses.times_s[n]);
        fetch_later_row(responses, n, column);
        const cfloat early = dsp::interpolate(responses.row(n), column - probe);
        const cfloat late = dsp::interpolate(responses.row(n), column + probe);
        const cfloat amplitude =
            (late + early) * std::conj(turning[n]) / (2 * d_kernel_at_probe);
        const cfloat slope =
            (late - early) * std::conj(turning[n]) / (2 * d_slope_at_probe);
        for (int p = 0; p <= degree; p++) {
            amplitude_terms[p] += amplitude * d_polynomials[p][n];
            slope_terms[p] += slope * d_polynomials[p][n];
        }
    }

    echo_model model{ std::vector<cfloat>(rows), std::vector<cfloat>(rows), 0, 0 };
    const double energy = dsp::energy(amplitude_terms.data(), degree + 1) + 1e-30;
    model.power = energy / rows - degree * noise;
    model.delay_error =
        dsp::inner(slope_terms.data(), amplitude_terms.data(), degree + 1).real() /
        energy;
    for (int n = 0; n < rows; n++)
        for (int p = 0; p <= degree; p++) {
            const cfloat basis = d_polynomials[p][n] * turning[n];
            model.amplitude[n] += amplitude_terms[p] * basis;
            model.slope[n] += slope_terms[p] * basis;
        }
    return model;
}

} // namespace gr::dabradar::radar
