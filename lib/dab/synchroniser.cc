// SPDX-License-Identifier: GPL-3.0-or-later
#include "dab/synchroniser.h"
#include "dsp/interpolator.h"
#include <algorithm>

namespace gr::dabradar::dab {

namespace {
constexpr double max_sampler_error = 250e-6;
//! In samples a frame. Noise moves the timing by 0.03 at 0 dB SNR; a lost sample, by 1.
constexpr double max_timing_jump = 0.4;
constexpr double least_similarity = 0.5;
constexpr int last_symbol = (frame_symbols - 1) * symbol_length;
constexpr int spare = 160; //!< covers the sampler's error and the filters

double centre_of_gravity_hz(const dsp::buffer<cfloat>& channel)
{
    double moment = 0, power = 1e-30;
    for (int c = 0; c < carriers; c++) {
        moment += carrier_number(c) * std::norm(channel[c]);
        power += std::norm(channel[c]);
    }
    return moment / power * carrier_spacing_hz;
}
} // namespace

synchroniser::synchroniser()
    : d_samples(acquisition::reach + 2 * symbol_length),
      d_reader(d_samples),
      d_helpers_reader(d_samples),
      d_acquisition(d_samples, d_reader)
{
}

int64_t synchroniser::needed_end() const
{
    if (d_state == state::searching)
        return d_search_from + acquisition::reach;
    return d_clock.sample_at(frame_length + fft_size + spare);
}

int synchroniser::make_room(int n)
{
    d_samples.discard_before(d_keep_from);
    return std::clamp<int64_t>(wanted(), 0, n);
}

int synchroniser::feed(const cfloat* in, int n)
{
    return d_samples.append(in, make_room(n));
}

void synchroniser::finish() { d_finished = true; }

std::optional<frame_info>
synchroniser::next_frame(cfloat* out, cfloat* null, const symbol_form& form)
{
    while (d_finished || d_samples.end() >= needed_end()) {
        if (d_finished)
            d_samples.close();
        if (d_state == state::searching) {
            if (d_search_from + last_symbol > d_samples.end())
                break;
            search();
            continue;
        }
        if (d_clock.sample_at(last_symbol + fft_size - d_clock.advance) > d_samples.end())
            break;
        const verdict frame = measure_frame();
        if (frame == verdict::broken) {
            lose_lock();
            continue;
        }
        const impairments radio = d_radio; // before it learns from this frame
        frame_info info = emit(out, form);
        info.clock = d_clock;
        info.radio = radio;
        info.zeros_chosen = d_zeros_chosen;
        // The break may have come in the null symbol.
        if (null && (!info.after_break || d_status.frames == 1))
            info.has_null = read_null(null, form);
        if (frame == verdict::unconfirmed && d_samples.end() >= needed_end())
            lose_lock();
        else
            d_clock = d_clock.moved(frame_length);
        d_keep_from = d_state == state::searching ? d_search_from : d_clock.origin;
        return info;
    }
    return std::nullopt;
}

void synchroniser::search()
{
    if (!d_samples.rejects_neighbours() && d_acquisition.hears_neighbour(d_search_from))
        d_samples.reject_neighbours();
    const auto found = d_acquisition.search(d_search_from);
    if (!found) {
        d_search_from += frame_length - null_length;
        d_samples.discard_before(d_search_from);
        return;
    }
    d_radio = found->radio;
    d_clock = found->clock;

    // After a break, range zero returns to its old path if the channel is still the same.
    d_profile.show(d_reader.channel(d_radio, d_clock).data());
    auto zero = d_status.frames > 0 ? d_profile.compare() : delay_profile::match{};
    if (zero.similarity < 0.7) {
        zero.delay = d_profile.strongest_delay();
        d_profile.remember(zero.delay, 1);
        d_profile_frames = 0;
        d_zeros_chosen++;
    }
    d_clock = d_clock.moved(zero.delay);
    d_clock.advance = d_profile.best_advance();
    d_search_from = std::max(d_search_from, found->clock.origin);
    d_state = state::acquired;
    d_samples.discard_before(d_search_from);
}

synchroniser::verdict synchroniser::measure_frame()
{
    const bool first = d_state == state::acquired;
    const guard_match guards = d_reader.match_guards(d_radio, d_clock);
    if (!guards.intact())
        return verdict::broken;
    // The guards measure the offset over fft_size input samples, whatever the step.
    d_clock.cfo_hz = guards.cfo_hz(d_clock.cfo_hz);

    const verdict without_next = first ? verdict::broken : verdict::unconfirmed;
    if (d_samples.end() < needed_end())
        return without_next;

    // At first, the unknown step blurs both references, so they are measured twice.
    for (int pass = first ? 0 : 1; pass < 2; pass++) {
        if (first) {
            d_profile.show(d_reader.channel(d_radio, d_clock).data());
            if (d_profile_frames == 0)
                d_profile.remember(d_profile.compare().delay, 1);
            const auto own = d_profile.compare();
            if (std::abs(own.delay) > 2)
                return verdict::broken;
            d_clock = d_clock.moved(own.delay);
        }
        d_profile.show(d_reader.channel(d_radio, d_clock.moved(frame_length)).data());
        const auto next = d_profile.compare();
        if (next.similarity < least_similarity)
            return without_next;
        const double step = d_clock.step * (1 + next.delay / frame_length);
        if (std::abs(step - 1) > max_sampler_error ||
            (pass == 1 && std::abs(next.delay) > max_timing_jump))
            return verdict::broken;
        d_clock.step = step;
        if (pass == 1) {
            // Nudged, or errors would add up over a night and carry range zero away.
            d_profile_frames = std::min(d_profile_frames + 1, 15);
            d_profile.remember(next.delay + 0.25 * d_profile.zero_error(),
                               1.f / (d_profile_frames + 1));
        }
    }

    // The phase between two references is unambiguous within +-5 Hz. The guards leave a
    // few tenths of a hertz, and the sampler's error times the spectrum's centre of
    // gravity, which reflections can move by enough to pass that.
    const auto here = d_reader.channel(d_radio, d_clock);
    const auto next = d_reader.channel(d_radio, d_clock.moved(frame_length));
    const double turns =
        std::arg(dsp::inner(next.data(), here.data(), carriers)) / (2 * pi);
    const double frame_s = frame_length * d_clock.step / sample_rate_hz;
    const double bias_hz = centre_of_gravity_hz(here) * (d_clock.step - 1);
    d_clock.cfo_hz += bias_hz + std::remainder(turns / frame_s - bias_hz, 1 / frame_s);
    return verdict::confirmed;
}

frame_info synchroniser::emit(cfloat* out, const symbol_form& form)
{
    if (d_state == state::acquired || d_status.frames % 4 == 0) // paths change slowly
        d_clock.advance = d_profile.best_advance();
    kernels::moments seen[2];
    d_crew.share(frame_symbols, [&](int hand, int begin, int end) {
        seen[hand] = (hand ? d_helpers_reader : d_reader)
                         .read(d_radio,
                               d_clock.moved(begin * symbol_length),
                               end - begin,
                               out + begin * form.values(),
                               form);
    });
    d_radio.learn(seen[0] + seen[1]);
    const frame_info info{ d_clock.sample_at(fft_size / 2) / sample_rate_hz,
                           d_state == state::acquired };
    d_state = state::locked;
    d_search_from = d_clock.origin;
    d_status.inverted = d_radio.inverted;
    d_status.frames++;
    d_status.cfo_hz += (d_clock.cfo_hz - d_status.cfo_hz) / d_status.frames;
    d_status.sfo_ppm += ((d_clock.step - 1) * 1e6 - d_status.sfo_ppm) / d_status.frames;
    return info;
}

bool synchroniser::read_null(cfloat* out, const symbol_form& form)
{
    const int64_t first = d_clock.sample_at(-symbol_length - d_clock.advance);
    if (first < 0 || first - spare < d_samples.begin() - sample_window::slack)
        return false;
    d_reader.read(d_radio, d_clock.moved(-symbol_length), 1, out, form);
    return true;
}

void synchroniser::lose_lock()
{
    d_status.resyncs += d_state == state::locked;
    d_state = state::searching;
    d_search_from = std::max(d_search_from, d_clock.origin) + symbol_length;
    d_keep_from = d_search_from;
}

sync_status synchroniser::status() const
{
    sync_status now = d_status;
    const auto& health = d_samples.health();
    now.locked = d_state == state::locked;
    now.samples = d_samples.end();
    now.bad_samples = d_samples.bad_samples();
    now.clipped_samples = health.over_scale ? 0 : health.at_full_scale / 2;
    return now;
}

} // namespace gr::dabradar::dab
