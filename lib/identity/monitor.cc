// SPDX-License-Identifier: GPL-3.0-or-later
#include "identity/monitor.h"
#include "identity/masts.h"
#include <algorithm>
#include <utility>

namespace gr::dabradar::identity {

namespace {
constexpr int kept_nulls = 8;
// In frames. The FIC's are prime, so as not to keep missing a group that comes in a
// cycle.
constexpr int reference_period = 10;
constexpr int fic_search_frames = 64; // a label is due every second, or 10 frames
constexpr int fic_unknown_period = 13;
constexpr int fic_known_period = 61;

//! After 0.2, 0.8, 3, 6, 10 and 14 s, and then every 8 s.
bool masts_are_due(int64_t soundings)
{
    constexpr int early[] = { 1, 4, 14, 30, 50 };
    return std::count(std::begin(early), std::end(early), soundings) ||
           (soundings >= 74 && (soundings - 74) % 40 == 0);
}
} // namespace

monitor::monitor()
    : d_fft(dab::fft_size, dsp::fft::forward),
      d_null(dab::fft_size),
      d_symbols((1 + fic_symbols) * dab::carriers)
{
}

std::optional<dab::frame_info> monitor::next_frame(dab::synchroniser& sync,
                                                   cfloat* symbols,
                                                   const dab::symbol_form& form)
{
    d_form = form;
    const auto frame = sync.next_frame(symbols, d_null.data(), form);
    if (!frame)
        return frame;
    if (frame->after_break) {
        d_age = 0;
        d_id_confirmed = false;
    }
    if (frame->after_break || !frame->has_null)
        d_history.interrupt();
    if (std::exchange(d_zeros_chosen, frame->zeros_chosen) != frame->zeros_chosen)
        forget_masts();
    if (fic_is_due())
        read_fic(symbols);
    const auto reference = spectrum_of(symbols);
    if (frame->has_null)
        read_null(reference->data(), frame->time_s);
    if (d_age % reference_period == 0) {
        d_observations.reference = reference;
        d_observations.references_taken++;
    }
    d_age++;
    return frame;
}

void monitor::read_null(const cfloat* reference, double time_s)
{
    auto& nulls = d_observations.nulls;
    if (nulls.size() == kept_nulls)
        nulls.erase(nulls.begin());
    nulls.push_back(spectrum_of(d_null.data()));
    d_observations.nulls_taken++;
    if (d_history.add(nulls.back()->data(), reference, time_s) &&
        masts_are_due(++d_soundings))
        d_observations.masts = find_masts(d_history);
}

void monitor::forget_masts()
{
    d_history.clear();
    d_soundings = 0;
    d_observations.nulls.clear();
    d_observations.masts.clear();
}

bool monitor::fic_is_due() const
{
    if (d_id_confirmed && d_figs.complete())
        return d_age % fic_known_period == 0;
    return d_age < fic_search_frames || d_age % fic_unknown_period == 0;
}

void monitor::read_fic(const cfloat* symbols)
{
    for (int m = 0; m <= fic_symbols; m++)
        transform(symbols + m * d_form.values(), &d_symbols[m * dab::carriers]);
    const fic blocks = decode_fic(d_symbols.data());
    for (const fib& block : blocks) {
        d_observations.fibs++;
        if (crc_holds(block)) {
            d_observations.good_fibs++;
            d_figs.read(block);
        }
    }
    d_id_confirmed |= crc_holds(blocks[0]); // FIG 0/0 has its place there: clause 6.4.1
    if (d_observations.ensemble.id >= 0 &&
        d_observations.ensemble.id != d_figs.name().id) {
        forget_masts(); // they were another ensemble's
        d_age = 0;
    }
    d_observations.ensemble = d_figs.name();
}

void monitor::transform(const cfloat* symbol, cfloat* carriers)
{
    if (d_form.as_carriers) {
        std::copy_n(symbol, dab::carriers, carriers);
        return;
    }
    d_fft.run(symbol, d_fft.out.data());
    dab::pick_carriers(d_fft.out.data(), carriers);
}

identity_observations::spectrum monitor::spectrum_of(const cfloat* symbol)
{
    auto carriers = std::make_shared<std::vector<cfloat>>(dab::carriers);
    transform(symbol, carriers->data());
    return carriers;
}

} // namespace gr::dabradar::identity
