// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/clutter_canceller.h"
#include "dsp/interpolator.h"
#include "dsp/least_squares.h"
#include "kernels/vectors.h"
#include <utility>

namespace gr::dabradar::radar {

using kernels::add_scaled;

namespace {
constexpr int rows_at_once = 3;
static_assert(transmitter_splitter::most < slow_time::removed_width);

//! Adds the next few rows, from the n-th on, each times its weight.
void add_rows(const cfloat* rows,
              int n,
              const std::vector<float>& weights,
              dsp::buffer<cfloat>& sum)
{
    std::array<const cfloat*, 4> terms;
    terms.fill(sum.data());
    std::array<float, 4> factors{ 1 };
    for (int i = 0; i < rows_at_once && size_t(n + i) < weights.size(); i++) {
        terms[i + 1] = rows + (n + i) * sum.size();
        factors[i + 1] = weights[n + i];
    }
    kernels::blend(terms, factors, sum.size(), sum.data());
}
} // namespace

clutter_canceller::clutter_canceller(const csi_layout& layout,
                                     const slow_time& shape,
                                     int first_delay,
                                     bool tapered)
    : d_layout(layout),
      d_splitter(layout),
      d_turning(layout, shape),
      d_delays(layout, first_delay, shape.width, tapered),
      d_plain_delays(layout, first_delay, shape.width, false),
      d_hands_delays(slow_time::hands, d_delays),
      d_trends(dsp::orthonormal_polynomials(shape.times_s, 2)),
      d_responses(slow_time::removed_width * shape.width)
{
}

void clutter_canceller::find_directions(const stored_csi& csi)
{
    const int carriers = d_layout.carriers;
    d_turning.find(csi, d_trends);
    const auto mean = d_turning.any() ? d_turning.channel() : csi.mean();

    auto spanning = d_splitter.split(mean.data());
    auto& timing = spanning.emplace_back(mean);
    for (int c = 0; c < carriers; c++)
        timing[c] *= float(d_layout.carrier_number(c)) / carriers;

    d_directions.clear();
    for (auto& u : spanning) {
        for (const auto& earlier : d_directions) {
            const cfloat* v = earlier.carriers.data();
            add_scaled(u.data(), -dsp::inner(u.data(), v, carriers), v, carriers);
        }
        const float length = std::sqrt(dsp::energy(u.data(), carriers));
        if (!(length > 1e-15f))
            continue;
        for (auto& value : u)
            value /= length;
        const dsp::buffer<cfloat> blank(range().size);
        d_delays.run(u.data(), &d_responses[d_directions.size() * range().size]);
        auto& added = d_directions.emplace_back(direction{ std::move(u), blank });
        d_plain_delays.run(added.carriers.data(), added.plain.data());
    }
}

void clutter_canceller::remove_transmitters(const stored_csi& interval, slow_time& out)
{
    const int carriers = d_layout.carriers;
    find_directions(interval);
    dsp::share(out.crew, out.rows(), [&](int hand, int begin, int end) {
        dsp::buffer<cfloat> symbol(carriers);
        for (int n = begin; n < end; n++) {
            const cfloat* csi = interval.symbol(n, symbol.data());
            d_hands_delays[hand].run(
                csi,
                out.row(n),
                { interval.after(n), dsp::soon(out.row(n) + out.width, out.width) });
            cfloat taken[slow_time::removed_width];
            for (size_t u = 0; u < d_directions.size(); u++) {
                out.removed_from(n)[u] =
                    dsp::inner(csi, d_directions[u].carriers.data(), carriers);
                taken[u] = -out.removed_from(n)[u];
            }
            put_back(taken, 0, out.width, out.row(n));
        }
    });
    std::fill(out.owed.begin(), out.owed.end(), 0);
    out.owing = false;
}

void clutter_canceller::settle(slow_time& responses) const
{
    if (!std::exchange(responses.owing, false))
        return;
    dsp::share(responses.crew, responses.rows(), [&](int, int begin, int end) {
        for (int n = begin; n < end; n++)
            put_back(responses.owed_to(n), 0, responses.width, responses.row(n));
    });
    std::fill(responses.owed.begin(), responses.owed.end(), 0);
}

std::vector<double> clutter_canceller::transmitter_ranges_m() const
{
    auto ranges = d_splitter.delays();
    for (auto& value : ranges)
        value *= d_layout.metres_per_sample();
    return ranges;
}

std::vector<cfloat> clutter_canceller::responses_at(double column) const
{
    std::vector<cfloat> values;
    for (size_t u = 0; u < d_directions.size(); u++)
        values.push_back(dsp::interpolate(&d_responses[u * range().size], column));
    return values;
}

void clutter_canceller::put_back(const cfloat* removed,
                                 int first,
                                 int count,
                                 cfloat* out) const
{
    kernels::add_combination(
        out, removed, d_directions.size(), &d_responses[first], range().size, count);
}

void clutter_canceller::remove_trends(slow_time& responses)
{
    settle(responses);
    remove_trends(responses.values, responses.width);
    remove_trends(responses.removed, slow_time::removed_width);
}

void clutter_canceller::remove_trends(dsp::buffer<cfloat>& rows, int width) const
{
    const int count = rows.size() / width;
    std::vector shares(d_trends.size(), dsp::buffer<cfloat>(width));
    for (int n = 0; n < count; n += rows_at_once)
        for (size_t p = 0; p < d_trends.size(); p++)
            add_rows(rows.data(), n, d_trends[p], shares[p]);
    // Backwards, to begin with the rows that are still in the cache.
    for (int n = count - 1; n >= 0; n--)
        kernels::blend({ &rows[size_t(n) * width],
                         shares[0].data(),
                         shares[1].data(),
                         shares[2].data() },
                       { 1, -d_trends[0][n], -d_trends[1][n], -d_trends[2][n] },
                       width,
                       &rows[size_t(n) * width]);
    d_turning.remove(rows.data(), width);
}

} // namespace gr::dabradar::radar
