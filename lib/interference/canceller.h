// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/distortion.h"
#include "interference/ensemble_search.h"
#include "interference/impulses.h"
#include "interference/ledger.h"
#include "interference/lookout.h"
#include <list>

namespace gr::dabradar::interference {

/*!
 * Takes interference out of the synchroniser's frames.
 *
 * The received signal is rebuilt in time from the decided symbols, and subtracted. The
 * rest is some 30 dB weaker, so each cause stands out in it, and its model takes it off.
 * Then the symbols are decided again. What leaves is the rest, which holds the echoes,
 * plus our own symbols as a channel within the guard interval would bring them.
 *
 * It surveys the first frame, and any in which its lookout sees something new. Only where
 * cancelling gains does it touch the frames, or work on those in between.
 */
class canceller
{
public:
    explicit canceller(const dab::sample_window& samples);

    //! While it cancels, where the synchroniser is to write its next frame's windows.
    //! Otherwise null: it then needs only the carriers.
    cfloat* windows() { return d_cancelling ? d_windows.data() : nullptr; }
    //! For the frame that the synchroniser has just given out. It reads and mends the
    //! carriers, or writes them if it has had the windows.
    void clean(const dab::frame_info& frame, cfloat* symbols);
    //! Whether that frame has lost the error of the transmitters' peak limiting too.
    bool took_limiting() const { return d_cancelling && d_distortion.took_limiting(); }
    std::vector<finding> findings() const { return d_ledger.findings(d_cancelling); }

private:
    distortion::ensembles heard() const;
    void load(const dab::frame_info& frame, const cfloat* windows);
    //! Rebuilds every ensemble; with `limiting`, the limiters' error too.
    void whole_round(bool exactly, bool limiting);
    //! Takes off only what deciding again changes.
    void touch_up();
    void blank();
    void learning_round();
    void learn_channels();
    void settle();
    void survey();
    void weigh_blanking();
    void follow(bool exactly);
    void look_for_ensembles();
    void drop_useless_ensembles();
    float drowned_power() const;
    account take_account();
    float echo_gain(const ensemble* without = nullptr) const;
    float rest_power(int m);
    void measure_rest();
    float floor(float gain) const;
    void write(cfloat* symbols);

    const dab::sample_window& d_samples;
    dab::symbol_reader d_reader;
    crew d_crew;
    samples d_windows = samples(frame_symbols * fft_size);
    samples d_received, d_rest;
    // Powers of a carrier in the rest.
    float d_rest_power = 0;                             //!< of a usual symbol
    std::array<float, frame_symbols> d_symbol_powers{}; //!< as last surveyed or written
    int d_advance = 0;

    ensemble d_ours;
    std::list<ensemble> d_others;
    ensemble_search d_search;
    distortion d_distortion;
    impulse_blanker d_blanker;

    float d_blanking_yield = 1; //!< the share of what it takes that echoes gain by
    ledger d_ledger;
    lookout d_lookout;
    bool d_cancelling = false, d_one_round_did = false;
    int64_t d_frame = 0, d_next_alarm = 0, d_surveyed = 0, d_lessons = 0;
    int64_t d_searched = 0;        //!< the frame in which it last looked for new causes
    float d_uncancelled_power = 0; //!< of the ensembles that were not worth it
};

} // namespace gr::dabradar::interference
