// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/distortion.h"
#include "dsp/interpolator.h"
#include "kernels/rebuilding.h"

namespace gr::dabradar::interference {

namespace {
constexpr int limiter_terms = 2;
//! The overload is made piece by piece, and the radio's grid is held still in each.
constexpr int piece = 512, lead = 16;
constexpr int grid_phases = 64, grid_taps = kernels::short_filter_taps;
constexpr double fit_memory = 0.9; //!< from one frame to the next
//! Of the rest's power: 0.1 dB, and a quarter of that for one more term.
constexpr double least_overload = 0.025, least_term = 0.006;

int place_of(int m) { return origin + m * symbol_length; }

//! A short interpolator each way will do, since the overload is itself 15 dB down or
//! more.
struct grid_filters {
    std::vector<float> onto, back;
};

//! For a grid whose points lie `early` samples before the run's, modulo one.
const grid_filters& filters_for(double early)
{
    static const auto table = [] {
        std::array<grid_filters, grid_phases> all;
        for (int phase = 0; phase < grid_phases; phase++) {
            auto& [onto, back] = all[phase];
            back = dsp::least_squares_taps(grid_taps, double(phase) / grid_phases);
            onto.assign(back.rbegin(), back.rend());
        }
        return all;
    }();
    return table[dsp::wrap(std::lround(early * grid_phases), grid_phases)];
}
} // namespace

distortion::distortion(crew& workers)
    : d_crew(workers),
      d_limiters(crew::hands, csi::limiter_canceller()),
      d_fit(limiter_terms + overload_terms)
{
}

void distortion::forget()
{
    d_limiters[0].forget();
    d_limited = false;
    d_fit.fade(0);
    d_limiting.fill(0);
    d_overload.fill(0);
    d_overload_power = 0;
}

const cfloat*
distortion::sum_of(workbench& bench, const ensembles& heard, int first) const
{
    const cfloat* sum = heard[0]->share() + first - lead;
    for (size_t e = 1; e < std::min(heard.size(), d_bent_shares); e++) {
        const cfloat* share = heard[e]->share() + first - lead;
        kernels::add_weighted(sum, 1, share, piece + 3 * lead, bench.values.data());
        sum = bench.values.data();
    }
    return sum + lead;
}

void distortion::take_overload(workbench& bench,
                               const cfloat* sum,
                               const overload_weights& weights,
                               int first,
                               cfloat* out) const
{
    constexpr int span = piece + 2 * lead;
    cfloat* bent = bench.more.data();
    for (int grid = 0; grid < 2; grid++) {
        const cfloat third = -weights[2 * grid], fifth = -weights[2 * grid + 1];
        if (third == 0.f && fifth == 0.f)
            continue;
        // Laguerre's polynomials, which leave a Gaussian signal's own gain alone.
        const cfloat terms[] = { 6.f * fifth - 2.f * third, third - 6.f * fifth, fifth };
        const double middle = first + piece / 2 - origin;
        const auto& [onto, back] =
            filters_for(d_clock.offset + middle * (d_clock.step - 1) - 0.5 * grid);
        kernels::filter(sum - (grid_taps - 1), onto.data(), grid_taps, span, bent);
        kernels::bend(bent, 1 / d_bent_power, terms, span, bent);
        kernels::add_filtered(bent, back.data(), piece, out);
    }
}

// All masts but the strongest have one weight.
void distortion::add_limiting(
    const ensemble& ours, int m, const cfloat* error, float scale, cfloat* bins) const
{
    const cfloat strongest = (d_limiting[0] - d_limiting[1]) * ours.gains(m)[0];
    for (const auto [c, bin] : half_bands)
        kernels::filter_by_pair(
            error + c,
            { ours.channel_of(m) + c, ours.channel().at_carriers() + c },
            { scale * d_limiting[1], scale * strongest },
            dab::half_band,
            true,
            bins + bin);
}

void distortion::cancel(const cfloat* received,
                        ensemble& ours,
                        const ensembles& heard,
                        bool limiting,
                        cfloat* rest)
{
    d_limiting_taken = limiting && d_limited;
    if (d_limiting_taken)
        d_crew.share(frame_symbols, [&](workbench& bench, int begin, int end) {
            for (int m = begin; m < end; m++) {
                cfloat *error = &d_errors[m * carriers], *bins = bench.symbols.bins();
                d_limiters[bench.hand].predict(ours.means(m), error);
                std::fill_n(bins, fft_size, 0);
                add_limiting(ours, m, error, 1.f / fft_size, bins);
                cfloat* share = ours.share() + place_of(m) - guard_length;
                lay_out(bench.symbols.to_samples(),
                        0,
                        [&](int at, const cfloat* more, int n) {
                            kernels::add_weighted(share + at, 1, more, n, share + at);
                        });
            }
        });

    d_bent_shares = heard.size();
    d_bent_power = 1e-20f;
    for (const ensemble* one : heard)
        d_bent_power += one->usual().signal * carriers / fft_size / fft_size;
    // No window reaches the run's first piece, or the last.
    d_crew.share(run_length / piece - 1, [&](workbench& bench, int begin, int end) {
        for (int at = (begin + 1) * piece; at <= end * piece; at += piece) {
            const cfloat* sum = sum_of(bench, heard, at);
            kernels::add_weighted(received + at, -1, sum, piece, rest + at);
            take_overload(bench, sum, d_overload, at, rest + at);
        }
    });
}

void distortion::revise(ensemble& ours, cfloat* rest)
{
    ours.revise(rest, [&](workbench& bench, int m, cfloat* bins) {
        if (!d_limited)
            return;
        cfloat* error = &d_errors[m * carriers];
        if (d_limiting_taken)
            add_limiting(ours, m, error, -1.f / fft_size, bins);
        d_limiters[bench.hand].predict(ours.means(m), error);
        add_limiting(ours, m, error, 1.f / fft_size, bins);
    });
    d_limiting_taken = d_limited;
}

//! Every symbol gets its turn, unless an impulse has hit it.
std::vector<int> distortion::choose_examples(const cfloat* rest, int count)
{
    std::vector<int> tried;
    std::vector<float> energies;
    for (int i = 0; i < 2 * count + 3; i++) {
        d_turn = (d_turn + 29) % (frame_symbols - 1);
        tried.push_back(1 + d_turn);
        energies.push_back(
            dsp::energy(rest + place_of(tried.back()) - d_clock.advance, fft_size));
    }
    const float bearable = 1.5f * dsp::upper_median(energies);
    std::vector<int> chosen;
    for (size_t i = 0; i < tried.size() && int(chosen.size()) < count; i++)
        if (energies[i] <= bearable)
            chosen.push_back(tried[i]);
    return chosen;
}

samples distortion::with_limiting(const cfloat* rest, const ensemble& ours, int m)
{
    cfloat* bins = d_crew.bench().symbols.to_bins(rest + place_of(m), d_clock.advance);
    if (d_limiting_taken)
        add_limiting(ours, m, &d_errors[m * carriers], 1, bins);
    samples values(carriers);
    dab::pick_carriers(bins, values.data());
    return values;
}

void distortion::learn(const cfloat* rest,
                       const ensembles& heard,
                       int examples,
                       bool afresh)
{
    workbench& bench = d_crew.bench();
    const ensemble& ours = *heard[0];
    const auto chosen = choose_examples(rest, examples);
    std::vector<samples> targets;
    std::vector<csi::limiter_canceller::example> seen;
    for (const int m : chosen) {
        samples residual = targets.emplace_back(with_limiting(rest, ours, m));
        kernels::multiply_conj(residual.data(), ours.means(m), carriers, residual.data());
        seen.push_back({ { ours.means(m), ours.means(m) + carriers },
                         { ours.channel_of(m), ours.channel_of(m) + carriers },
                         std::move(residual) });
    }
    csi::limiter_canceller& limiter = d_limiters[0];
    if (afresh)
        limiter.forget();
    limiter.learn(seen);

    d_fit.fade(afresh ? 0 : fit_memory);
    std::vector features(limiter_terms + overload_terms, samples(carriers));
    samples error(carriers), window(fft_size);
    for (size_t i = 0; i < chosen.size(); i++) {
        const int m = chosen[i], advance = d_clock.advance;
        samples& target = targets[i];
        std::fill(error.begin(), error.end(), 0);
        d_limited = limiter.predict(ours.means(m), error.data());
        const cfloat gain = ours.gains(m)[0], *strongest = ours.channel().at_carriers();
        kernels::multiply_complex(
            error.data(), strongest, gain, carriers, features[0].data());
        kernels::filter_by_pair(error.data(),
                                { ours.channel_of(m), strongest },
                                { 1, -gain },
                                carriers,
                                false,
                                features[1].data());
        for (int term = 0; term < overload_terms; term++) {
            overload_weights one{};
            one[term] = -1;
            std::fill(window.begin(), window.end(), 0);
            for (int at = 0; at < fft_size; at += piece) {
                const int first = place_of(m) - advance + at;
                take_overload(
                    bench, sum_of(bench, heard, first), one, first, &window[at]);
            }
            cfloat* feature = features[limiter_terms + term].data();
            bench.symbols.to_carriers(&window[advance], advance, feature);
            kernels::add_scaled(target.data(), d_overload[term], feature, carriers);
        }
        // The gains have taken in whatever looks like the symbol itself.
        cfloat* symbol = error.data();
        kernels::multiply_complex(ours.means(m), ours.channel_of(m), 1, carriers, symbol);
        const float energy = dsp::energy(symbol, carriers) + 1e-20f;
        const auto without_symbol = [&](samples& values) {
            const cfloat share = dsp::inner(values.data(), symbol, carriers) / energy;
            kernels::add_scaled(values.data(), -share, symbol, carriers);
        };
        without_symbol(target);
        std::for_each(features.begin(), features.end(), without_symbol);
        d_fit.add(features, target);
    }
    solve();
    if (d_limited) {
        std::fill(d_limiters.begin() + 1, d_limiters.end(), limiter);
        d_errors.resize(frame_symbols * carriers);
    }
}

// The fewest terms that explain the rest.
void distortion::solve()
{
    const auto limiting = d_fit.solve(limiter_terms);
    const auto one_grid = d_fit.solve(limiter_terms + 2), both = d_fit.solve();
    const double left = 1 - both.explained;
    const bool overloaded = both.explained - limiting.explained > least_overload * left;
    const auto& best = !overloaded ? limiting
                       : both.explained - one_grid.explained > least_term * left
                           ? both
                           : one_grid;
    d_limiting = { best.weights[0], best.weights[1] };
    d_overload.fill(0);
    std::copy(
        best.weights.begin() + limiter_terms, best.weights.end(), d_overload.begin());
    d_overload_power = (best.explained - limiting.explained) * d_fit.mean_power();
}

} // namespace gr::dabradar::interference
