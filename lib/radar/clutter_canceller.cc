// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/clutter_canceller.h"
#include "dsp/interpolator.h"
#include "dsp/least_squares.h"
#include "kernels/vectors.h"
#include <utility>

namespace gr::dabradar::radar {

using kernels::add_scaled;

namespace {
constexpr int polynomials = 3;
// Each mast has a direction and may have a turn, and the timing has a direction.
static_assert(2 * transmitter_splitter::most + 1 + polynomials <=
              slow_time::removed_width);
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
      d_responses(slow_time::removed_width * shape.width)
{
    for (const auto& values :
         dsp::orthonormal_polynomials(shape.times_s, polynomials - 1))
        d_trends.emplace_back(values.begin(), values.end());
}

void clutter_canceller::find_directions(const stored_csi& csi)
{
    const int carriers = d_layout.carriers;
    const auto channel = d_turning.channel(csi);
    const auto masts = d_splitter.split(channel.data());
    auto spanning = masts;
    auto& timing = spanning.emplace_back(channel);
    for (int c = 0; c < carriers; c++)
        timing[c] *= float(d_layout.carrier_number(c)) / carriers;

    d_directions.clear();
    d_carriers.clear();
    for (auto& u : spanning) {
        for (size_t earlier = 0; earlier < d_directions.size(); earlier++) {
            const cfloat* v = &d_carriers[earlier * carriers];
            add_scaled(u.data(), -dsp::inner(u.data(), v, carriers), v, carriers);
        }
        const float length = std::sqrt(dsp::energy(u.data(), carriers));
        if (!(length > 1e-15f))
            continue;
        for (auto& value : u)
            value /= length;
        d_carriers.insert(d_carriers.end(), u.begin(), u.end());
        d_delays.run(u.data(), &d_responses[d_directions.size() * range().size]);
        d_plain_delays.run(u.data(), d_directions.emplace_back(range().size).data());
    }
    d_masts.assign(masts.size(), std::vector<cfloat>(d_directions.size()));
    for (size_t t = 0; t < masts.size(); t++)
        kernels::inners(masts[t].data(),
                        d_carriers.data(),
                        d_directions.size(),
                        carriers,
                        d_masts[t].data());
}

void clutter_canceller::make_row(
    int hand, int n, const cfloat* csi, const kernels::upcoming& next, slow_time& out)
{
    kernels::inners(csi,
                    d_carriers.data(),
                    d_directions.size(),
                    d_layout.carriers,
                    out.removed_from(n));
    d_hands_delays[hand].run(
        csi, out.row(n), { next, dsp::soon(out.row(n) + out.width, out.width) });
    // At once: were it owed, its rounding would stand out of the notch at zero Doppler.
    cfloat taken[slow_time::removed_width];
    for (size_t u = 0; u < d_directions.size(); u++)
        taken[u] = -out.removed_from(n)[u];
    kernels::add_combination(
        out.row(n), taken, d_directions.size(), d_responses.data(), out.width, out.width);
}

void clutter_canceller::begin(const stored_csi& csi, int rows, slow_time& out)
{
    find_directions(csi);
    std::fill(out.removed.begin(), out.removed.end(), 0);
    dsp::share(out.crew, rows, [&](int hand, int begin, int end) {
        dsp::buffer<cfloat> symbol(d_layout.carriers);
        for (int n = begin; n < end; n++)
            make_row(hand, n, csi.symbol(n, symbol.data()), csi.after(n), out);
    });
}

void clutter_canceller::add(int n, const cfloat* csi, slow_time& out)
{
    make_row(0, n, csi, dsp::soon(csi + d_layout.carriers, d_layout.carriers), out);
}

void clutter_canceller::finish(slow_time& out)
{
    std::vector gains(d_masts.size(), dsp::buffer<cfloat>(out.rows()));
    for (size_t t = 0; t < d_masts.size(); t++)
        for (int n = 0; n < out.rows(); n++)
            for (size_t u = 0; u < d_directions.size(); u++)
                gains[t][n] += out.removed_from(n)[u] * std::conj(d_masts[t][u]);
    d_trends.resize(polynomials);
    d_turning.add_turns(std::move(gains), d_trends);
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
    kernels::add_combination(out,
                             removed,
                             d_directions.size() + d_trends.size(),
                             &d_responses[first],
                             range().size,
                             count);
}

void clutter_canceller::find_shares(
    const cfloat* rows, int width, int begin, int end, cfloat* shares) const
{
    constexpr int rows_at_once = 4; // which stay in the first cache
    for (size_t p = 0; p < d_trends.size(); p++)
        std::fill_n(shares + p * width + begin, end - begin, 0);
    for (int top = 0, all = d_trends[0].size(); top < all; top += rows_at_once) {
        const int count = std::min(rows_at_once, all - top);
        for (size_t p = 0; p < d_trends.size(); p++) {
            cfloat weights[rows_at_once];
            for (int n = 0; n < count; n++)
                weights[n] = std::conj(d_trends[p][top + n]);
            kernels::add_combination(shares + p * width + begin,
                                     weights,
                                     count,
                                     rows + size_t(top) * width + begin,
                                     width,
                                     end - begin);
        }
    }
}

void clutter_canceller::remove_trends(dsp::buffer<cfloat>& amounts) const
{
    constexpr int width = slow_time::removed_width;
    cfloat shares[width * width], weights[width];
    find_shares(amounts.data(), width, 0, width, shares);
    for (size_t n = 0; n < amounts.size() / width; n++) {
        for (size_t p = 0; p < d_trends.size(); p++)
            weights[p] = -d_trends[p][n];
        kernels::add_combination(
            &amounts[n * width], weights, d_trends.size(), shares, width, width);
    }
}

// What the rows hold and what they owe each lose their own trends.
void clutter_canceller::remove_trends(slow_time& responses)
{
    const int width = responses.width;
    dsp::share(responses.crew, width / vector_multiple, [&](int, int begin, int end) {
        find_shares(responses.values.data(),
                    width,
                    begin * vector_multiple,
                    end * vector_multiple,
                    &d_responses[d_directions.size() * width]);
    });
    remove_trends(responses.removed);
    remove_trends(responses.owed);
    for (int n = 0; n < responses.rows(); n++)
        for (size_t p = 0; p < d_trends.size(); p++)
            responses.owed_to(n)[d_directions.size() + p] = -d_trends[p][n];
    responses.owing = true;
}

} // namespace gr::dabradar::radar
