// SPDX-License-Identifier: GPL-3.0-or-later
// The scheduler-free classes from end to end, for the sanitizers to watch.
#include "csi/coherent.h"
#include "csi/open_loop.h"
#include "csi/posterior.h"
#include "dab/demodulator.h"
#include "dab/synchroniser.h"
#include "dsp/sample_decoder.h"
#include "faint/search.h"
#include "interference/canceller.h"
#include "kernel_test.h"
#include "locate/search.h"
#include "radar/cfar.h"
#include "radar/integrator.h"
#include <fstream>

namespace gr::dabradar {

namespace {
//! The simulator's recording of scene.json, which CTest makes first.
signal recording()
{
    std::ifstream file("scene.sigmf-data", std::ios::binary);
    std::vector<uint8_t> bytes(std::istreambuf_iterator<char>(file), {});
    REQUIRE(bytes.size() > 0);
    signal samples(bytes.size() / 2);
    dsp::sample_decoder("u8", false, false)
        .decode(bytes.data(), samples.size(), samples.data());
    return samples;
}

struct outcome {
    sync_status status;
    int maps = 0, hits = 0;
};

//! Feeds the samples in pieces of random length, and counts the finds of the scene's
//! echo.
outcome run(const signal& samples, csi::tracker&& tracker, const map_settings& settings)
{
    dab::synchroniser sync;
    dab::demodulator demodulator;
    radar::integrator integrator(dab::csi_layout, settings);
    signal windows(dab::frame_symbols * dab::fft_size);
    signal received(dab::frame_symbols * dab::carriers), csi = received,
                                                         unused = received;
    radar::map map;
    faint::search faint_search(0);
    outcome result;
    const auto drain = [&] {
        while (const auto frame = sync.next_frame(windows.data())) {
            if (frame->after_break)
                tracker.reset(), integrator.restart();
            const auto levels = demodulator.demodulate(windows.data(), received.data());
            tracker.track(received.data(),
                          levels.noise_variance,
                          { csi.data(), unused.data(), unused.data() });
            for (size_t at = 0; at < csi.size(); at += dab::carriers) {
                if (!integrator.push(&csi[at], map))
                    continue;
                result.maps++;
                map.time_s = 0.2 * result.maps;
                const auto [findings, peaks] =
                    faint_search.update(map, radar::cfar(10, 0));
                for (const auto& peak : peaks)
                    REQUIRE(std::isfinite(peak.log_odds));
                for (const auto& found : findings.detections)
                    result.hits += std::abs(found.range_m - 1950) < 220 &&
                                   std::abs(found.range_rate_mps + 300) < 8;
            }
        }
    };
    std::mt19937 random(1);
    for (size_t done = 0; done < samples.size(); drain())
        done += sync.feed(&samples[done],
                          std::min<size_t>(random() % 70000, samples.size() - done));
    sync.finish();
    drain();
    result.status = sync.status();
    return result;
}

const map_settings deep{ 202.928e6, 2, 504, "none", "none", "subtract", 60, 1 };
} // namespace

TEST_CASE("the echo is found at the limits of every size")
{
    const signal samples = recording();
    const outcome results[] = {
        run(samples, csi::coherent(true), deep),
        run(samples,
            csi::coherent(false),
            { 202.928e6, 1, 16, "hann", "hann", "subtract" }),
        run(samples,
            csi::open_loop(),
            { 202.928e6, 3, 1536, "none", "none", "subtract" }),
        run(samples,
            csi::posterior(0.15, false, true),
            { 202.928e6, 2, 1531, "hann", "hann", "difference", 0, 1 }),
    };
    for (const outcome& result : results) {
        CHECK(result.status.frames == 5);
        CHECK(result.maps > 0);
        CHECK(result.hits == result.maps);
    }
}

TEST_CASE("a window of bytes reads as one of their samples does")
{
    constexpr int length = 30'000, slack = dab::sample_window::slack;
    std::vector<uint8_t> bytes(2 * length);
    std::generate(bytes.begin(), bytes.end(), std::mt19937(4));
    for (const char* type : { "u8", "s8" }) {
        const dsp::sample_decoder decoder(type, false, type[0] == 's');
        signal samples(length);
        decoder.decode(bytes.data(), length, samples.data());
        dab::sample_window plain(length), narrow(length);
        const auto add = [&](int first, int n) {
            CHECK(narrow.append(&bytes[2 * first], n, decoder) ==
                  plain.append(&samples[first], n));
        };
        const auto alike = [&](int64_t first, int n) {
            dsp::buffer<cfloat> scratch;
            for (const bool slipped : { false, true }) {
                const cfloat* wanted = plain.at(first, slipped);
                if (!std::equal(
                        wanted, wanted + n, narrow.read(first, n, slipped, scratch)))
                    return false;
            }
            return true;
        };
        add(0, 9001);
        CHECK(alike(-slack, slack + 9000));
        for (auto* window : { &plain, &narrow })
            window->discard_before(6000);
        add(9001, 11'000);
        CHECK(alike(6000 - slack, slack + 14'000));
        if (type[0] == 's')
            for (auto* window : { &plain, &narrow })
                window->reject_neighbours();
        add(20'001, length - 20'001);
        for (auto* window : { &plain, &narrow })
            window->close();
        CHECK(alike(6000, length - 6000 + slack - 1));
        CHECK(narrow.health().at_full_scale > 0);
        CHECK(narrow.health().at_full_scale == plain.health().at_full_scale);
    }
}

TEST_CASE("an aircraft is found among stray echoes")
{
    locate::state truth;
    truth << -8e3, 5e3, 2500, 60, -130, 0, 0, 0, 0;
    std::vector<locate::mast> masts;
    std::vector<locate::echo> echoes;
    std::vector<int> seeds;
    std::mt19937 random(3);
    for (int n = 0; n < 30; n++) {
        Eigen::Vector2d at(random() % 60'000, random() % 600 - 300.0);
        if (n < 7) {
            const Eigen::Vector3d place(25e3 * std::cos(n), 25e3 * std::sin(n), 200);
            masts.push_back({ 1e3 * n, place, 100 * Eigen::Matrix4d::Identity() });
            at = locate::prediction(truth, masts.back()).value;
        }
        echoes.push_back({ at[0], at[1], 400, 0.1, 1e-6, NAN });
        seeds.push_back(n);
    }
    const auto found = locate::search(
        masts, std::vector(7, 0.4), locate::echo_pool(echoes), seeds, 10'000, 1);
    REQUIRE(!found.empty());
    CHECK((found[0].mean - truth).head<2>().norm() < 100);
}

TEST_CASE("a damaged stream is survived")
{
    signal samples = recording();
    const signal whole = samples, hiss = noise(300000, 2);
    std::fill_n(&samples[250000], 40, cfloat(NAN, INFINITY));
    std::fill_n(&samples[450000], 9, 1e14f);
    samples.erase(samples.begin() + 700000, samples.begin() + 700075);
    samples.insert(samples.end(), 250000, 0);
    samples.insert(samples.end(), hiss.begin(), hiss.end()); // wide, like a neighbour
    for (const cfloat x : whole)
        samples.push_back(std::conj(x));
    const outcome result = run(samples, csi::coherent(true), deep);
    CHECK(result.status.bad_samples == 40);
    CHECK(result.status.resyncs >= 2);
    CHECK(result.status.inverted);
    CHECK(result.hits >= 3);
}

TEST_CASE("every cause of interference is cancelled at once")
{
    // Late copies stand for a mast near the edge of the reach, and for another ensemble.
    const signal clean = recording();
    const int length = clean.size();
    const float power = dsp::energy(clean.data(), length) / length;
    signal samples = clean;
    for (int i = 0; i < length; i++) {
        cfloat& x = samples[i];
        x += 0.15f * clean[dsp::wrap(i - 1300, length)] +
             0.15f * clean[dsp::wrap(i - 61000, length)];
        x *= 1 - 0.04f * std::norm(x) / power;
        if (i % 9001 < 40)
            x += 3.f * clean[length - 1 - i / 2];
    }

    dab::synchroniser sync;
    interference::canceller canceller(sync.samples());
    signal symbols(dab::frame_symbols * dab::carriers);
    const auto next_frame = [&] {
        cfloat* windows = canceller.windows();
        return sync.next_frame(windows ? windows : symbols.data(), nullptr, { !windows });
    };
    for (int done = 0; done < length;) {
        done += sync.feed(&samples[done], length - done);
        if (done == length)
            sync.finish();
        while (const auto frame = next_frame()) {
            canceller.clean(*frame, symbols.data());
            CHECK(std::isfinite(dsp::energy(symbols.data(), symbols.size())));
        }
    }
    std::string cancelled;
    for (const auto& found : canceller.findings())
        cancelled += found.cancelled ? found.kind + " " : "";
    CHECK(cancelled == "impulses cochannel overload far_transmitter ");
}

TEST_CASE("a crew does each item once, and hands on a failure")
{
    interference::crew workers;
    for (const int count : { 0, 1, 76 }) {
        std::vector<int> done(count);
        workers.share(count, [&](interference::workbench&, int begin, int end) {
            for (int i = begin; i < end; i++)
                done[i]++;
        });
        CHECK(done == std::vector(count, 1));
    }
    const auto fail_in_a_helper = [](interference::workbench& bench, int, int) {
        if (bench.hand == 1)
            throw std::bad_alloc();
    };
    CHECK_THROWS_AS(workers.share(9, fail_in_a_helper), std::bad_alloc);
    CHECK_NOTHROW(workers.share(9, [](interference::workbench&, int, int) {}));
}

TEST_CASE(
    "the lookout sees the noise rise by half a decibel, and nothing in steady noise")
{
    constexpr float floor = 0.01;
    const auto symbols_with = [](float variance, unsigned seed) {
        const signal data = noise(dab::frame_symbols * dab::carriers, 1);
        const signal hiss = noise(data.size(), seed);
        signal symbols(data.size());
        for (size_t i = 0; i < symbols.size(); i++) {
            const cfloat signs(std::copysign(1, data[i].real()),
                               std::copysign(1, data[i].imag()));
            const cfloat rotation = dab::alphabet_rotation(i / dab::carriers);
            symbols[i] =
                (signs * rotation + std::sqrt(variance) * hiss[i]) * std::sqrt(0.5f);
        }
        return symbols;
    };
    interference::lookout lookout;
    const auto sees_change_in = [&](const signal& symbols) {
        bool seen = false;
        for (int frame = 0; frame < 64; frame++)
            seen = lookout.sees_change(symbols.data());
        return seen;
    };
    lookout.rest_on(symbols_with(floor, 2).data(), floor);
    CHECK_FALSE(sees_change_in(symbols_with(floor, 3)));
    CHECK(sees_change_in(symbols_with(1.12f * floor, 4)));
}

TEST_CASE("a stream may end anywhere")
{
    const signal samples = recording();
    for (const int length : { 0, 1, 5000, 196608, 240000, 393216 }) {
        const signal start(samples.begin(), samples.begin() + length);
        CHECK(run(start, csi::open_loop(), deep).status.frames <=
              length / dab::frame_length);
    }
}

} // namespace gr::dabradar
