// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/shadow_search.h"
#include "dsp/interpolator.h"
#include "kernels/cells.h"
#include "radar/noise_floor.h"
#include <algorithm>

namespace gr::dabradar::radar {

namespace {
constexpr int least_mast_column = 48; //!< from either end
//! Over the ridge: unfocused, and focused.
constexpr double unfocused_level = 9, clear_level = 18;
constexpr size_t most_tried = 24;
constexpr int stride = slow_time::removed_width;

float highest_near(const std::vector<float>& powers, double cell, double reach)
{
    float highest = 0;
    for (int d = std::lround(cell - reach); d <= std::lround(cell + reach); d++)
        highest = std::max(highest, powers[dsp::wrap(d, powers.size())]);
    return highest;
}
} // namespace

shadow_search::shadow_search(const csi_layout& layout,
                             const clutter_canceller& clutter,
                             const echo_canceller& echoes)
    : d_frame_rate_hz(1 / layout.frame_period_s),
      d_clutter(clutter),
      d_echoes(echoes)
{
    d_removed.range.size = stride;
}

shadow_search::profile shadow_search::whole_at(double column) const
{
    const auto shapes = d_clutter.responses_at(column);
    const bool between = column != std::floor(column);
    profile powers(d_removed.doppler.size);
    for (size_t d = 0; d < powers.size(); d++) {
        const auto* at = d_spectra + d * d_clutter.range().size + int(column);
        cfloat sum = at->value();
        if (between) {
            cfloat near[2 * vector_multiple];
            kernels::unpack(at - vector_multiple, nullptr, std::size(near), near);
            sum = dsp::interpolate(near, vector_multiple + column - int(column));
        }
        for (size_t u = 0; u < shapes.size(); u++)
            sum += d_removed_spectra[d * stride + u] * shapes[u];
        powers[d] = std::norm(sum);
    }
    return powers;
}

// The ridge falls as the square of the Doppler, alike on both sides of zero.
shadow_search::noise shadow_search::noise_around(const profile& powers, int doppler) const
{
    const axis& along = d_removed.doppler;
    const int zero = std::lround(along.cell_of(0));
    const int reach =
        std::min<int>(std::abs(doppler - zero) * 0.6, 40 * along.resolution);
    std::vector<float> near;
    for (int away = -reach; away <= reach; away++) {
        near.push_back(powers[dsp::wrap(2 * zero - doppler + away, along.size)]);
        if (std::abs(away) > 3 * along.mainlobe())
            near.push_back(powers[dsp::wrap(doppler + away, along.size)]);
    }
    return { kernels::noise_mean(near.data(), near.size()) + 1e-30,
             (2 * reach + 1) / along.noise_width() };
}

// Hum on a carrier makes lines on both sides of zero, and the frames make a comb.
bool shadow_search::is_spur(const profile& powers, int doppler, double power) const
{
    const axis& along = d_removed.doppler;
    const double hz = along.at(doppler);
    for (const double twin_hz : { -hz, hz - d_frame_rate_hz, hz + d_frame_rate_hz })
        if (std::abs(twin_hz - hz) > 3 * along.mainlobe() * along.step &&
            4 * highest_near(powers, along.cell_of(twin_hz), along.mainlobe()) > power)
            return true;
    return false;
}

bool shadow_search::shows_elsewhere(double mast, int doppler, double least_power) const
{
    const axis& range = d_clutter.range();
    dsp::buffer<cfloat> whole(range.size);
    kernels::unpack(
        d_spectra + size_t(doppler) * range.size, nullptr, range.size, whole.data());
    d_clutter.put_back(&d_removed_spectra[doppler * stride], 0, range.size, whole.data());
    for (int column = 0; column < range.size; column++)
        if (std::abs(column - mast) > 3 * range.mainlobe() &&
            std::norm(whole[column]) > least_power)
            return true;
    return false;
}

std::deque<shadow_search::candidate>
shadow_search::find_candidates(const std::vector<float>& floor, float scale) const
{
    const axis& along = d_removed.doppler;
    const double reach = d_clutter.range().shadow();
    std::vector<candidate> found;
    for (const double mast : d_masts)
        for (int column = std::lround(mast - reach); column < mast + reach + 0.5;
             column++) {
            const profile powers = whole_at(column);
            for (int d = 0; d < along.size; d++)
                if (powers[d] * scale > unfocused_level * floor[d] &&
                    std::abs(along.at(d)) > 4 * along.mainlobe() * along.step &&
                    powers[d] == highest_near(powers, d, 2 * along.mainlobe()) &&
                    powers[d] > unfocused_level * noise_around(powers, d).power)
                    found.push_back({ mast, column, d, powers[d], floor[d] / scale });
        }
    std::stable_sort(
        found.begin(), found.end(), [](auto& a, auto& b) { return a.power > b.power; });

    std::deque<candidate> distinct;
    for (const candidate& one : found)
        if (distinct.size() < most_tried &&
            std::none_of(distinct.begin(), distinct.end(), [&](const candidate& other) {
                return std::abs(one.column - other.column) < reach &&
                       std::abs(one.doppler - other.doppler) < 2 * along.mainlobe();
            }))
            distinct.push_back(one);
    return distinct;
}

std::optional<subtracted_echo> shadow_search::cancel(slow_time& responses,
                                                     const candidate& at)
{
    const double floor = at.floor;
    const axis &range = d_clutter.range(), &along = d_removed.doppler;
    const auto echo =
        d_echoes.focus(responses, at.column, along.at(at.doppler), true, floor);
    if (!echo)
        return std::nullopt;
    const double power = d_echoes.fitter().measure(*echo, floor, 0).power;
    const double column = echo->path.column, from_mast = std::abs(column - at.mast);
    // The front end takes any change in the strongest path for the receiver's own, and
    // divides it out. So nothing can be put back there, and what it took shows in all
    // the other transmitters.
    const bool strongest = at.mast == d_masts.front();
    if (power < clear_level * floor || from_mast > 1.2 * range.shadow() ||
        (strongest && from_mast < range.mainlobe()))
        return std::nullopt;

    const int doppler =
        dsp::wrap(std::lround(along.cell_of(echo->path.doppler_hz)), along.size);
    const profile powers = whole_at(column);
    const noise ridge = noise_around(powers, doppler);
    if (power < over_estimate(clear_level, ridge.cells) * ridge.power ||
        is_spur(powers, doppler, power))
        return std::nullopt;
    if (from_mast < range.resolution / 4 &&
        shows_elsewhere(at.mast, doppler, std::max(power / 30, 15 * floor)))
        return std::nullopt;

    const auto model = d_echoes.fitter().measure(
        *echo, ridge.power, echo_canceller::degree_for(power / ridge.power));
    d_echoes.subtract(responses, *echo, model, floor);
    return subtracted_echo{ range.at(column), power, echo->path };
}

void shadow_search::survey(slow_time& responses,
                           doppler_transform& dopplers,
                           const kernels::packed* spectra,
                           const std::vector<float>& floor,
                           float scale)
{
    d_spectra = spectra;
    d_removed.doppler = dopplers.doppler();
    d_removed.power.resize(d_removed.cells());
    d_removed_spectra.resize(d_removed.cells());
    d_removed_packed.resize(d_removed.cells());
    dopplers.run(responses.removed.data(), stride, 1, d_removed, d_removed_packed.data());
    kernels::unpack(
        d_removed_packed.data(), nullptr, d_removed.cells(), d_removed_spectra.data());

    d_masts.clear();
    for (const double range_m : d_clutter.transmitter_ranges_m())
        if (const double column = d_clutter.range().cell_of(range_m);
            column >= least_mast_column &&
            column + least_mast_column + 1 < responses.width)
            d_masts.push_back(column);
    d_candidates = find_candidates(floor, scale);
}

std::vector<subtracted_echo> shadow_search::cancel_above(double least_power,
                                                         slow_time& responses)
{
    std::vector<subtracted_echo> echoes;
    for (; !d_candidates.empty() && d_candidates[0].power > least_power;
         d_candidates.pop_front())
        if (const auto echo = cancel(responses, d_candidates[0]))
            echoes.push_back(*echo);
    return echoes;
}

} // namespace gr::dabradar::radar
