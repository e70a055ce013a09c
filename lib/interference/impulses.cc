// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/impulses.h"
#include "kernels/rebuilding.h"

namespace gr::dabradar::interference {

namespace {
using kernels::energy_cell;
constexpr int symbol_cells = symbol_length / energy_cell;
//! Of three cells together, over their usual energy. Noise gets there once in 10^9 times.
constexpr float burst_level = 3.2f;
//! A burst may be the signal's own only while it has less than this of its mean power.
constexpr float faint_burst = 0.3f;
//! The signal's highest power in a cell is on average 2.6 times its mean. Faint bursts
//! that meet more than this are its own.
constexpr float on_peaks = 3.8f;

//! Of every step-th of n values. Counting ranks runs in vectors, and for so few values is
//! several times quicker than partitioning.
template <int n, int step>
float sparse_median(const float* values)
{
    std::array<float, (n + step - 1) / step> some;
    for (size_t i = 0; i < some.size(); i++)
        some[i] = values[i * step];
    float low = 0, high = INFINITY;
    for (const float tried : some)
        if (tried > low && tried < high) {
            unsigned below = 0;
            for (const float one : some)
                below += one < tried;
            (below > some.size() / 2 ? high : low) = tried;
        }
    return low;
}
} // namespace

void impulse_blanker::next_frame()
{
    d_places.clear();
    d_blanked.clear();
}

void impulse_blanker::give_back(cfloat* rest)
{
    for (size_t i = 0; i < d_places.size(); i++)
        for (int j = 0; j < energy_cell; j++)
            rest[d_places[i] + j] += d_blanked[i * energy_cell + j];
    next_frame();
}

void impulse_blanker::cancel(cfloat* rest)
{
    constexpr int cells = frame_symbols * symbol_cells;
    constexpr int first = origin - guard_length;
    d_energies.resize(cells + 2);
    kernels::cell_energies(rest + first - energy_cell, cells + 2, d_energies.data());
    const float* energy = &d_energies[1];
    const float usual = sparse_median<cells, 97>(energy);
    for (int begin = 0; begin < cells; begin += symbol_cells) {
        const auto near = [&](int c) {
            return energy[c - 1] + energy[c] + energy[c + 1];
        };
        const auto count_over = [&](float least) { // in vectors
            int loud = 0;
            for (int c = begin; c < begin + symbol_cells; c++)
                loud += near(c) > least;
            return loud;
        };
        float least = 3 * burst_level * usual;
        if (count_over(least) == 0)
            continue;
        // A burst spoils decisions, whose errors fill the symbol, and must stay to be
        // mended. So the threshold follows each symbol's own rest.
        least = std::max(
            least, 3 * burst_level * sparse_median<symbol_cells, 7>(energy + begin));
        for (int c = begin, loud = count_over(least);
             loud > 0 && c < begin + symbol_cells;
             c++) {
            if (!(near(c) > least))
                continue;
            loud--;
            cfloat* cell = rest + first + c * energy_cell;
            d_places.push_back(cell - rest);
            d_blanked.insert(d_blanked.end(), cell, cell + energy_cell);
            std::fill_n(cell, energy_cell, 0);
        }
    }
}

// A transmitter that cuts its peaks by short pulses leaves bursts that no model of a
// limiter explains. Blanking those gains too, but they are no sparks: they are faint, and
// they fall on the signal's peaks, where sparks fall anywhere.
impulse_blanker::blanked impulse_blanker::power(int advance, const ensemble& ours) const
{
    const cfloat* signal = ours.share();
    const float sample_power = ours.usual().signal * carriers / fft_size / fft_size;
    float strong = 0, faint = 0, under_faint = 0;
    for (size_t first = 0, end; first < d_places.size(); first = end) {
        float energy = 0, under = 0;
        int length = 0;
        end = first;
        do {
            if (dsp::wrap(d_places[end] - origin + advance, symbol_length) >= fft_size)
                continue;
            const float burst = dsp::energy(&d_blanked[end * energy_cell], energy_cell);
            float peak = 0;
            for (int j = 0; j < energy_cell; j++)
                peak = std::max(peak, std::norm(signal[d_places[end] + j]));
            energy += burst;
            under += burst * peak;
            length += energy_cell;
        } while (++end < d_places.size() &&
                 d_places[end] == d_places[end - 1] + energy_cell);
        const bool is_faint = energy < faint_burst * sample_power * length;
        (is_faint ? faint : strong) += energy;
        under_faint += is_faint ? under : 0;
    }
    const bool own = under_faint > on_peaks * sample_power * faint;
    return { (strong + faint) / frame_symbols,
             (strong + (own ? 0 : faint)) / frame_symbols };
}

} // namespace gr::dabradar::interference
