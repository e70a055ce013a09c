// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/crew.h"

namespace gr::dabradar::interference {

/*!
 * An ensemble's static paths, from `reach` samples early to as many late, sorted by mast.
 *
 * Each mast has its own oscillator, so each has its own gain, which the caller follows.
 * A path goes with the nearest mast. Delays that differ by fft_size look alike in the
 * carriers, and so count as near.
 */
class long_channel
{
public:
    static constexpr int most_masts = 6;
    using gains = std::array<cfloat, most_masts>;

    explicit long_channel(workbench& bench);

    //! The FFT windows start this many samples before their guard's end.
    void set_advance(int advance);
    //! Starts over from one symbol's view of the carriers.
    void start(const cfloat* observed);

    //! Adds a block to what the next learn() goes by: its rest times the conjugate of
    //! what was sent, in block_fft_size bins; and what the doubt in the decisions adds to
    //! that, at each carrier.
    void
    observe(const gains& now, const cfloat* product, const cfloat* bias, int symbols);
    //! Moves the paths, and sorts them into masts anew.
    void learn();

    // Trees in the wind change the near paths from frame to frame. What the channel
    // leaves of a few symbols' view of it follows that, without any long transform.
    void note_error(const gains& now, const cfloat* error, int symbols);
    void nudge();

    int masts() const { return static_cast<int>(d_delays.size()); }
    //! What each mast gives to a carrier of the symbol in the window; end to end.
    const cfloat* at_carriers(int mast = 0) const { return &d_carriers[mast * carriers]; }
    //! Each mast's response in block_fft_size bins, over that size; end to end.
    const cfloat* at_bins();
    void combine(const gains& now, cfloat* channel) const;
    //! Moves the gains by `error`: the sum of what they leave of so many symbols' views
    //! of the channel.
    void correct(const cfloat* error, int symbols, gains& now) const;

    //! Of a mast's strongest path.
    int delay(int mast) const { return d_delays[mast]; }
    //! The share of the window that a path's own symbol fills.
    float overlap(int delay) const;

    // These are powers of a carrier.
    float power(int mast) const { return d_powers[mast]; }
    //! Of the paths that overhang the guard interval, and of the noise that they make.
    std::pair<float, float> overhang() const { return d_overhang; }

    //! Of the noise that stays if each path is taken to overhang as its mast does.
    float stray_overhang() const { return d_stray_overhang; }

private:
    float power_at(int delay) const;
    //! Calls visit(delay) for those that go with a mast.
    template <class Visit>
    void for_delays_of(int mast, Visit visit) const;
    void find_masts();
    void transform();
    void measure_overhang();

    workbench& d_bench;
    int d_advance = 0;
    samples d_taps;            //!< from -reach on
    std::vector<int> d_delays; //!< of the masts
    struct run {
        int mast, begin, end;
    };
    std::vector<run> d_runs; //!< of the delays that go with each mast
    std::vector<float> d_powers;
    std::pair<float, float> d_overhang;
    float d_stray_overhang = 0;
    samples d_carriers;
    samples d_bins; //!< empty until they are asked for

    samples d_products, d_biases, d_errors;
    std::array<float, most_masts> d_weights{}, d_error_weights{};
    int d_symbols = 0;
};

} // namespace gr::dabradar::interference
