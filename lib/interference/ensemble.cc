// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/ensemble.h"
#include "kernels/rebuilding.h"
#include <numeric>

namespace gr::dabradar::interference {

namespace {
float mean_of(const std::vector<float>& values)
{
    return std::accumulate(values.begin(), values.end(), 0.f) / values.size();
}
} // namespace

ensemble::ensemble(crew& workers, int place)
    : d_crew(workers),
      d_place(place),
      d_channel(workers.bench()),
      d_block_channels(blocks * carriers),
      d_now(carriers),
      d_error(carriers)
{
    for (int frame = -1; frame <= 1; frame++)
        for (int m = 0; m < frame_symbols; m++) {
            const int at = place + frame * dab::frame_length + m * symbol_length;
            if (at < heard_begin || at + fft_size > heard_end + guard_length)
                continue;
            const int n = d_symbols.size(), block = (at + fft_size / 2) / block_length;
            if (at == place)
                d_reference = n;
            d_in_block[block].push_back(n);
            d_symbols.push_back({ at, m, block });
        }
    d_means.resize(d_symbols.size() * carriers);
    d_noises.resize(d_symbols.size());
    d_doubts.resize(d_symbols.size());
}

void ensemble::next_frame(int advance)
{
    d_advance = advance;
    d_channel.set_advance(advance);
    d_decided = false;
}

const cfloat* ensemble::receive(workbench& bench, const cfloat* rest, int n) const
{
    cfloat* bins = bench.symbols.to_bins(rest + d_symbols[n].place, d_advance);
    if (d_decided)
        for (const auto [c, bin] : half_bands)
            kernels::multiply_add(
                means(n) + c, channel_of(n) + c, bins + bin, dab::half_band, bins + bin);
    return bins;
}

const cfloat* ensemble::sound(const cfloat* rest)
{
    const cfloat* bins = receive(d_crew.bench(), rest, d_reference);
    for (const auto [c, bin] : half_bands)
        kernels::multiply_conj(
            bins + bin, &dab::phase_reference()[c], dab::half_band, &d_error[c]);
    return d_error.data();
}

void ensemble::start(const cfloat* rest)
{
    d_channel.start(sound(rest));
    d_hidden_noise = 1;
}

// The phase reference gives the gains, and from there they are followed both ways.
void ensemble::decide(const cfloat* rest)
{
    const int first = d_symbols[d_reference].block;
    d_gains[first].fill(0);
    d_channel.correct(sound(rest), 1, d_gains[first]);
    decide_block(rest, first);
    std::vector<float> signals;
    for (const int step : { 1, -1 }) {
        long_channel::gains turns{};
        for (int b = first + step; b >= 0 && b < blocks; b += step) {
            const auto& last = d_gains[b - step];
            for (int k = 0; k < d_channel.masts(); k++) {
                const cfloat turn = turns[k] + 0.2f * std::norm(last[k]) + 1e-20f;
                d_gains[b][k] = last[k] * (turn / std::abs(turn));
            }
            decide_block(rest, b);
            float& signal = signals.emplace_back();
            for (int k = 0; k < d_channel.masts(); k++) {
                turns[k] += d_gains[b][k] * std::conj(last[k]);
                signal += std::norm(d_gains[b][k]) * d_channel.power(k);
            }
        }
    }
    d_decided = true;
    sum_up(dsp::upper_median(signals)); // or a long burst would pass for an ensemble
}

void ensemble::sum_up(float signal)
{
    std::vector<float> noises, doubts;
    for (size_t n = 0; n < d_symbols.size(); n++)
        if (d_symbols[n].number != 0) {
            noises.push_back(d_noises[n]);
            doubts.push_back(d_doubts[n]);
        }
    d_usual = { signal, dsp::upper_median(noises), dsp::upper_median(doubts) };
    d_mean = { signal, mean_of(noises), mean_of(doubts) };
}

// Each symbol has its own noise, since an impulse may have hit it. Wrong decisions hide
// some, and how much is learnt by expectation maximisation.
template <class Soften>
void ensemble::decide_symbol(
    int n, const cfloat* bins, const cfloat* channel, float& hidden_noise, Soften soften)
{
    constexpr int thinning = 4;
    const cfloat rotation = dab::alphabet_rotation(d_symbols[n].number);
    float hard = 1e-12f;
    for (const auto [c, bin] : half_bands)
        hard += kernels::hard_misfit(
            bins + bin, channel + c, dab::half_band, rotation, thinning);
    float noise = 0, doubt = 0;
    for (const dab::band_place at : half_bands) {
        const float variance = hidden_noise * hard / carriers;
        const kernels::soft_misfit soft =
            soften(at, { bins + at.bin, channel + at.carrier, rotation, variance });
        noise += soft.noise;
        doubt += soft.doubt;
    }
    hidden_noise += 0.25f * (std::clamp(noise / hard, 1.f, 3.f) - hidden_noise);
    d_noises[n] = noise / carriers;
    d_doubts[n] = doubt / carriers;
}

void ensemble::decide_block(const cfloat* rest, int block)
{
    const auto& members = d_in_block[block];
    if (members.empty())
        return;
    d_channel.combine(d_gains[block], d_now.data());
    std::fill(d_error.begin(), d_error.end(), 0);
    int data_symbols = 0;
    for (const int n : members) {
        cfloat* mean = &d_means[n * carriers];
        // Another ensemble's reference may lie on this one, and mislead the gains.
        if (d_symbols[n].number == 0) {
            std::copy_n(dab::phase_reference().data(), carriers, mean);
            continue;
        }
        data_symbols++;
        decide_symbol(n,
                      receive(d_crew.bench(), rest, n),
                      d_now.data(),
                      d_hidden_noise,
                      [&](dab::band_place at, kernels::evidence seen) {
                          return kernels::soft_means(seen,
                                                     dab::half_band,
                                                     mean + at.carrier,
                                                     &d_error[at.carrier]);
                      });
    }
    if (data_symbols > 0)
        d_channel.correct(d_error.data(), data_symbols, d_gains[block]);
    d_channel.combine(d_gains[block], &d_block_channels[block * carriers]);
}

// A symbol's window lies within the samples that it changes, so the hands never meet.
void ensemble::revise(cfloat* rest, const addition& more)
{
    d_crew.share(d_symbols.size(), [&](workbench& bench, int begin, int end) {
        float hidden_noise = d_hidden_noise;
        cfloat* change = bench.symbols.bins();
        for (int n = begin; n < end; n++) {
            cfloat* mean = &d_means[n * carriers];
            if (d_symbols[n].number == 0)
                std::fill_n(change, fft_size, 0);
            else
                decide_symbol(n,
                              receive(bench, rest, n),
                              channel_of(n),
                              hidden_noise,
                              [&](dab::band_place at, kernels::evidence seen) {
                                  return kernels::revise_means(seen,
                                                               dab::half_band,
                                                               mean + at.carrier,
                                                               1.f / fft_size,
                                                               change + at.bin);
                              });
            if (more)
                more(bench, n, change);
            const int first = d_symbols[n].place - guard_length;
            lay_out(bench.symbols.to_samples(),
                    0,
                    [&](int at, const cfloat* piece, int length) {
                        cfloat* left = rest + first + at;
                        kernels::add_weighted(left, -1, piece, length, left);
                    });
        }
    });
    d_share_is_fresh = false;
    sum_up(d_usual.signal);
}

template <class Use>
void ensemble::by_mast(
    workbench& bench, int first_block, int end_block, float sign, Use use) const
{
    const auto within = [&](int at) {
        return std::clamp(at, first_block * block_length, end_block * block_length);
    };
    for (size_t n = 0; n < d_symbols.size(); n++)
        for (int k = 0; k < d_channel.masts(); k++) {
            const int delay = d_channel.delay(k);
            const int first = d_symbols[n].place - guard_length + delay;
            if (within(first) == within(first + symbol_length))
                continue;
            const cfloat gain = sign * gains(n)[k] / d_channel.overlap(delay);
            lay_out(bench.symbols.to_samples(means(n), d_channel.at_carriers(k), gain),
                    delay,
                    [&](int at, const cfloat* piece, int length) {
                        at += first;
                        const int from = within(at), to = within(at + length);
                        if (from < to)
                            use(from, piece + (from - at), to - from);
                    });
        }
}

void ensemble::rebuild(bool exactly)
{
    d_share.resize(run_length);
    d_share_is_fresh = true;
    if (exactly)
        return rebuild_by_path();
    d_crew.share(blocks, [&](workbench& bench, int begin, int end) {
        // The share is written where nothing of it lies yet, and added to elsewhere.
        cfloat* blank = &d_share[begin * block_length];
        by_mast(bench, begin, end, 1, [&](int at, const cfloat* piece, int length) {
            cfloat* sum = &d_share[at];
            if (blank < sum)
                std::fill(std::exchange(blank, sum), sum, 0);
            const int common = std::min<int>(blank - sum, length);
            kernels::add_weighted(sum, 1, piece, common, sum);
            blank = std::copy(piece + common, piece + length, blank);
        });
        std::fill(blank, d_share.data() + end * block_length, 0);
    });
}

void ensemble::take_off(cfloat* rest, bool exactly)
{
    d_share_is_fresh = false;
    if (exactly) {
        rebuild(true);
        return kernels::add_weighted(rest, -1, share(), run_length, rest);
    }
    d_crew.share(blocks, [&](workbench& bench, int begin, int end) {
        by_mast(bench, begin, end, -1, [&](int at, const cfloat* piece, int length) {
            kernels::add_weighted(rest + at, 1, piece, length, rest + at);
        });
    });
}

void ensemble::refresh()
{
    if (d_decided && !d_share_is_fresh)
        rebuild(false);
}

void ensemble::give_back(cfloat* rest)
{
    refresh();
    kernels::add_weighted(rest, 1, share(), run_length, rest);
}

// By overlap-save.
void ensemble::rebuild_by_path()
{
    d_sent.resize(run_length - block_length + block_fft_size);
    d_crew.share(d_symbols.size(), [&](workbench& bench, int begin, int end) {
        for (int n = begin; n < end; n++) {
            cfloat* sent = &d_sent[reach + d_symbols[n].place - guard_length];
            lay_out(bench.symbols.to_samples(means(n)),
                    0,
                    [&](int at, const cfloat* piece, int length) {
                        std::copy_n(piece, length, sent + at);
                    });
        }
    });
    const cfloat* responses = d_channel.at_bins();
    d_crew.share(blocks, [&](workbench& bench, int begin, int end) {
        cfloat* bins = bench.values.data();
        for (int b = begin; b < end; b++) {
            bench.blocks.to_bins(&d_sent[b * block_length], bins);
            kernels::filter_by_sum(bins,
                                   responses,
                                   d_gains[b].data(),
                                   d_channel.masts(),
                                   block_fft_size,
                                   bins);
            std::copy_n(bench.blocks.to_samples(bins) + reach,
                        block_length,
                        &d_share[b * block_length]);
        }
    });
}

// A soft decision leans towards the noise that it was made in. So the rest correlates
// with it, by H (1 - |mean|^2), even where the channel is right.
void ensemble::observe(int block, const cfloat* rest_bins)
{
    const auto& members = d_in_block[block];
    const cfloat* channel = &d_block_channels[block * carriers];
    cfloat* bias = d_error.data();
    std::fill_n(bias, carriers, 0);
    for (const int n : members) {
        cfloat* part = d_now.data();
        kernels::multiply_complex(means(n), channel, 1, carriers, part);
        kernels::multiply_conj(part, means(n), carriers, part);
        kernels::blend({ bias, channel, part, part }, { 1, 1, -1, 0 }, carriers, bias);
    }
    workbench& bench = d_crew.bench();
    cfloat* product = bench.values.data();
    bench.blocks.to_bins(&d_sent[block * block_length], product);
    kernels::multiply_conj(rest_bins, product, block_fft_size, product);
    d_channel.observe(d_gains[block], product, bias, members.size());
}

// The frame's end says most about the next frame.
void ensemble::nudge(const cfloat* rest)
{
    constexpr int last_blocks = 6;
    for (int b = blocks - 1 - last_blocks; b < blocks - 1; b++) {
        std::fill(d_error.begin(), d_error.end(), 0);
        for (const int n : d_in_block[b]) {
            const cfloat* bins =
                d_crew.bench().symbols.to_bins(rest + d_symbols[n].place, d_advance);
            for (const auto [c, bin] : half_bands)
                kernels::multiply_conj(
                    bins + bin, means(n) + c, dab::half_band, &d_now[c]);
            kernels::add_weighted(
                d_error.data(), 1, d_now.data(), carriers, d_error.data());
        }
        d_channel.note_error(d_gains[b], d_error.data(), d_in_block[b].size());
    }
    d_channel.nudge();
}

void ensemble::harden(int n, float weight, cfloat* points) const
{
    std::copy_n(means(n), carriers, points);
    if (d_symbols[n].number == 0)
        return;
    const cfloat rotation = dab::alphabet_rotation(d_symbols[n].number);
    const float part = (1 - weight) * std::sqrt(0.5f);
    for (int c = 0; c < carriers; c++) {
        const cfloat turned = points[c] * std::conj(rotation);
        const cfloat hard(std::copysign(part, turned.real()),
                          std::copysign(part, turned.imag()));
        points[c] = weight * points[c] + hard * rotation;
    }
}

float ensemble::offset_hz(int mast) const
{
    constexpr int lag = 4; // blocks, which is unambiguous to 50 Hz
    const auto relative = [&](int b) {
        return cdouble(d_gains[b][mast]) * std::conj(cdouble(d_gains[b][0]));
    };
    cdouble turn;
    for (int b = 1; b + lag < blocks - 1; b++)
        turn += relative(b + lag) * std::conj(relative(b));
    return std::arg(turn) / (2 * pi) * dab::sample_rate_hz / (lag * block_length);
}

} // namespace gr::dabradar::interference
