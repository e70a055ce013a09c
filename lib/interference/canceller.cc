// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/canceller.h"
#include "kernels/rebuilding.h"

namespace gr::dabradar::interference {

namespace {
// In frames.
constexpr int survey_period = 64, calm_survey_period = 640;
constexpr int alarm_period = 12, learning_period = 32;
constexpr double switch_on_db = 0.5, switch_off_db = 0.3;
constexpr int most_rounds = 4; //!< in a frame; twice that in a survey
constexpr size_t most_others = 3;
constexpr int others_advance = 128;
//! An ensemble's power over its noise, below which noise alone would fit as well.
constexpr float least_decidable = 0.33f;
constexpr float least_blanking_yield = 0.15f;
//! Over the usual rest. The errors of limiters and decisions stay under this.
constexpr float drowning_level = 30;
constexpr float least_offset_hz = 0.3f;

//! A soft decision follows an echo a little, and takes that much of it along. The slope
//! of a posterior mean is its variance over the noise's; the guards are not decided from.
float echo_gain_of(const ensemble& other)
{
    const auto& usual = other.usual();
    return 1 - std::min(usual.doubt / (usual.noise + 1e-20f), 0.75f) * fft_size /
                   symbol_length;
}

float carrier_power(const cfloat* bins)
{
    float energy = 0;
    for (const dab::band_place at : half_bands)
        energy += dsp::energy(bins + at.bin, dab::half_band);
    return energy / carriers;
}
} // namespace

canceller::canceller(const dab::sample_window& samples)
    : d_samples(samples),
      d_reader(samples),
      d_received(run_length),
      d_rest(run_length),
      d_ours(d_crew, origin),
      d_search(d_crew.bench()),
      d_distortion(d_crew)
{
}

void canceller::clean(const dab::frame_info& frame, cfloat* symbols)
{
    const bool first = d_frame++ == 0;
    const bool restless = first || d_cancelling || d_lookout.sees_change(symbols);
    const bool due =
        first || d_frame >= d_searched + (restless ? survey_period : calm_survey_period);
    const bool alarm = !d_cancelling && !due && d_frame >= d_next_alarm &&
                       d_lookout.sees_impulses(symbols);
    if (!d_cancelling && !due && !alarm)
        return;

    const bool had_windows = d_cancelling;
    if (!had_windows)
        d_reader.read(frame.radio, frame.clock, frame_symbols, d_windows.data());
    load(frame, d_windows.data());
    const bool surveying = !d_cancelling || frame.after_break;
    if (surveying)
        d_surveyed = d_frame;
    // Young models have more to learn: the channels do so whenever their age has doubled.
    const int64_t age = d_frame - d_surveyed;
    const bool learning =
        due || (age != 1 && (age & (age - 1)) == 0) || age % learning_period == 0;
    if (surveying)
        survey();
    else {
        follow(learning);
        if (due) {
            weigh_blanking();
            look_for_ensembles();
        }
    }
    if (due)
        d_searched = d_frame;
    if (alarm)
        d_next_alarm = d_frame + alarm_period;

    if (!d_cancelling)
        d_ledger.forget();
    d_ledger.add(take_account());
    // Not a number is no gain, and the next survey starts afresh.
    d_cancelling = d_ledger.gained_db() > (d_cancelling ? switch_off_db : switch_on_db);
    if (!d_cancelling) {
        if (had_windows)
            d_reader.read(frame.radio, frame.clock, frame_symbols, symbols, { true });
        return d_lookout.rest_on(symbols, d_ledger.mean().floor);
    }
    write(symbols);
    if (age % (age < 16 ? 2 : 4) == 0)
        d_distortion.learn(d_rest.data(), heard(), 1, false);
    if (learning)
        learn_channels();
    else
        d_ours.nudge(d_rest.data());
}

distortion::ensembles canceller::heard() const
{
    distortion::ensembles all{ &d_ours };
    for (const auto& other : d_others)
        if (other.decided())
            all.push_back(&other);
    return all;
}

void canceller::load(const dab::frame_info& frame, const cfloat* windows)
{
    read_run(d_samples, d_reader, frame, windows, d_received.data());
    d_advance = frame.clock.advance;
    d_ours.next_frame(d_advance);
    for (auto& other : d_others)
        other.next_frame(others_advance);
    d_distortion.next_frame(frame.clock);
}

void canceller::whole_round(bool exactly, bool limiting)
{
    cfloat* rest = d_rest.data();
    d_ours.decide(d_ours.decided() ? rest : d_received.data());
    d_ours.rebuild(exactly);
    for (auto& other : d_others)
        other.refresh();
    d_distortion.cancel(d_received.data(), d_ours, heard(), limiting, rest);
    d_blanker.next_frame();
    blank();
    for (auto& other : d_others) {
        const bool taken = other.decided();
        other.decide(rest);
        if (taken)
            other.give_back(rest);
        other.take_off(rest, exactly);
    }
    measure_rest();
}

void canceller::touch_up()
{
    d_distortion.revise(d_ours, d_rest.data());
    d_blanker.give_back(d_rest.data());
    blank();
    for (auto& other : d_others)
        other.revise(d_rest.data());
    measure_rest();
}

void canceller::blank()
{
    if (d_blanking_yield > 0)
        d_blanker.cancel(d_rest.data());
}

// An overload's peaks look like impulses, so it is fitted with nothing blanked.
void canceller::learning_round()
{
    d_blanker.give_back(d_rest.data());
    d_distortion.learn(d_rest.data(), heard(), 6, true);
    blank();
    for (auto& other : d_others)
        other.refresh(); // while their gains still fit their channels
    learn_channels();
    whole_round(true, true);
}

//! From every second block, and from the others next time.
void canceller::learn_channels()
{
    samples block(block_fft_size), bins(block_fft_size);
    for (int b = 1 + d_lessons++ % 2; b < blocks - 1; b += 2) {
        std::copy_n(&d_rest[b * block_length], block_length, &block[reach]);
        d_crew.bench().blocks.to_bins(block.data(), bins.data());
        d_ours.observe(b, bins.data());
        for (auto& other : d_others)
            other.observe(b, bins.data());
    }
    d_ours.learn();
    for (auto& other : d_others)
        other.learn();
}

//! Learns and cancels in turn, while that still gains.
void canceller::settle()
{
    float before = floor(echo_gain());
    for (int round = 0; round < 2 * most_rounds; round++) {
        learning_round();
        const float now = floor(echo_gain());
        if (now > 0.85f * std::exchange(before, now))
            return;
    }
}

void canceller::survey()
{
    d_others.clear();
    d_distortion.forget();
    d_blanking_yield = 1;
    d_ours.start(d_received.data());
    whole_round(true, false);
    settle();
    weigh_blanking();
    look_for_ensembles();
}

// Bursts may lie beside our carriers, as a neighbouring ensemble's do. Blanking those
// gains nothing, and takes its share of every echo.
void canceller::weigh_blanking()
{
    const auto on_carriers = [&] {
        float sum = 0;
        for (int m = 0; m < frame_symbols; m++)
            sum += d_symbol_powers[m] = rest_power(m);
        return sum / frame_symbols;
    };
    d_blanker.give_back(d_rest.data());
    const float before = on_carriers();
    d_blanker.cancel(d_rest.data());
    const float blanked = d_blanker.power(d_advance, d_ours).all;
    const float gained = before - on_carriers() / std::pow(1 - d_blanker.share(), 2.0f);
    d_blanking_yield = blanked > 0 ? std::clamp(gained / blanked, 0.0f, 1.0f) : 1;
    if (d_blanking_yield < least_blanking_yield) {
        d_blanking_yield = 0;
        d_blanker.give_back(d_rest.data());
        measure_rest();
    }
}

// Deciding again helps where decisions were in doubt, through noise that has since gone.
void canceller::follow(bool exactly)
{
    exactly |= d_ours.channel().stray_overhang() > 0.1f * d_ledger.mean().floor;
    float doubt_before = INFINITY;
    bool gains_are_sure = false;
    for (int round = 1; round <= most_rounds; round++) {
        // A limiter's error is costly to make, and early decisions would make it badly.
        const bool limiting = round > 1 || d_one_round_did;
        if (gains_are_sure)
            touch_up();
        else
            whole_round(exactly, limiting);
        const float now = floor(echo_gain());
        float doubt = 0, others_doubt = 0;
        for (const ensemble* one : heard()) {
            doubt += one->mean().noise > 1.5f * now ? one->mean().doubt : 0;
            others_doubt += one == &d_ours ? 0 : one->mean().doubt;
        }
        const bool done = doubt < 0.15f * now || doubt > 0.7f * doubt_before;
        d_one_round_did = done && round == 1;
        if (done && limiting)
            return;
        doubt_before = doubt;
        gains_are_sure =
            d_ours.mean().doubt < d_ledger.mean().floor && others_doubt < d_rest_power;
    }
}

void canceller::look_for_ensembles()
{
    d_uncancelled_power = 0;
    drop_useless_ensembles();
    for (size_t tries = d_others.size(); tries < most_others; tries++) {
        const auto place = d_search.find(d_rest.data(), heard());
        if (!place)
            break;
        auto& other = d_others.emplace_back(d_crew, *place);
        other.next_frame(others_advance);
        other.start(d_rest.data());
        other.decide(d_rest.data());
        if (other.usual().signal < least_decidable * other.usual().noise) {
            d_others.pop_back();
            break;
        }
        other.take_off(d_rest.data(), true);
        learning_round();
        settle();
    }
    drop_useless_ensembles();
}

void canceller::drop_useless_ensembles()
{
    d_others.remove_if([&](ensemble& other) {
        const auto& usual = other.usual();
        const float with = floor(echo_gain());
        const float without =
            (usual.signal + usual.noise) / std::pow(echo_gain(&other), 2);
        // One that is decided badly by itself may still be needed to decide the next.
        if (without > 1.05f * with && usual.signal > least_decidable * usual.noise)
            return false;
        d_uncancelled_power += usual.signal;
        other.give_back(d_rest.data());
        measure_rest();
        return true;
    });
}

float canceller::echo_gain(const ensemble* without) const
{
    float gain = 1;
    for (const auto& other : d_others)
        gain *= &other == without ? 1 : echo_gain_of(other);
    return gain;
}

//! The mean power of a carrier in what is left of symbol m.
float canceller::rest_power(int m)
{
    return carrier_power(
        d_crew.bench().symbols.to_bins(&d_rest[origin + m * symbol_length], d_advance));
}

void canceller::measure_rest()
{
    std::vector<float> powers;
    for (int m = 3; m < frame_symbols; m += 7)
        powers.push_back(rest_power(m));
    d_rest_power = dsp::upper_median(powers);
}

float canceller::floor(float gain) const
{
    return d_rest_power / (gain * gain) + d_ours.usual().doubt;
}

//! The mean power of a carrier that long bursts add, which write() takes off.
float canceller::drowned_power() const
{
    const float usual = dsp::upper_median(d_symbol_powers);
    float sum = 0;
    for (const float power : d_symbol_powers)
        sum += power > drowning_level * usual ? power : 0;
    return sum / frame_symbols;
}

account canceller::take_account()
{
    const long_channel& channel = d_ours.channel();
    const auto& ours = d_ours.usual();
    account now{ ours.signal, floor(echo_gain()) };
    const auto blanked = d_blanker.power(d_advance, d_ours);
    const float drowned = drowned_power();
    now.level[impulses] = d_blanking_yield * blanked.sparks + drowned;
    now.removed[impulses] = d_blanking_yield * blanked.all + drowned;
    now.level[overload] = now.removed[overload] = d_distortion.overload_power();
    const auto [far_power, far_noise] = channel.overhang();
    now.level[far_transmitter] = far_power;
    now.removed[far_transmitter] = far_noise * (1 - ours.doubt / (ours.signal + 1e-20f));

    now.level[cochannel] = d_uncancelled_power;
    float unremoved = now.floor;
    for (const auto& other : d_others) {
        now.level[cochannel] += other.usual().signal;
        now.removed[cochannel] += other.usual().signal;
        unremoved = std::min(unremoved, other.usual().noise);
    }
    now.removed[cochannel] =
        std::max(now.removed[cochannel] + unremoved - now.floor, 0.f);

    for (int k = 1; k < channel.masts(); k++)
        if (std::abs(d_ours.offset_hz(k)) > least_offset_hz)
            now.level[offset_transmitter] += channel.power(k);
    return now;
}

void canceller::write(cfloat* symbols)
{
    const float gain = echo_gain();
    d_crew.share(frame_symbols, [&](workbench& bench, int begin, int end) {
        for (int m = begin; m < end; m++) {
            const cfloat* bins =
                bench.symbols.to_bins(&d_rest[origin + m * symbol_length], d_advance);
            // A symbol that a long burst has drowned counts by the inverse of its noise,
            // and hard decisions take the place of the rest that this leaves out.
            const float power = d_symbol_powers[m] = carrier_power(bins);
            const float weight = power > 2 * d_rest_power ? d_rest_power / power : 1;
            const cfloat* points = d_ours.means(m);
            if (weight < 1) {
                d_ours.harden(m, weight, bench.values.data());
                points = bench.values.data();
            }
            cfloat* out = symbols + m * carriers;
            kernels::multiply_complex(points, d_ours.channel_of(m), 1, carriers, out);
            // Scaled, so that echoes keep their level and the floor tells the truth.
            for (const auto [c, bin] : half_bands)
                kernels::add_weighted(
                    out + c, weight / gain, bins + bin, dab::half_band, out + c);
        }
    });
}

} // namespace gr::dabradar::interference
