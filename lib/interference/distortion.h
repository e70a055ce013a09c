// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "csi/limiter_canceller.h"
#include "interference/ensemble.h"

namespace gr::dabradar::interference {

/*!
 * The two distortions that are functions of the rebuilt signal. They look much alike, so
 * they are fitted together.
 *
 * An overloaded tuner adds third and fifth powers of all that it receives. Those are
 * wider than the band. They are made on the radio's own samples and half way between
 * them: with equal weights nothing aliases, as ahead of a filter, and with the first
 * alone all does, as in a converter.
 *
 * A mast that limits its peaks is no interference, but its error must be taken off the
 * rest so that it is not mistaken for overload or impulses, and does not hide another
 * ensemble. That spares the tracker the same work. Each mast may limit more or less.
 */
class distortion
{
public:
    //! All the ensembles that have been decided, ours first.
    using ensembles = std::vector<const ensemble*>;

    explicit distortion(crew& workers);

    void forget();
    void next_frame(const dab::frame_clock& clock) { d_clock = clock; }
    //! Fits so many of our symbols in the rest; with `afresh`, earlier frames do not
    //! count. Call it at most once after each cancel().
    void learn(const cfloat* rest, const ensembles& heard, int examples, bool afresh);
    //! Makes the rest anew: what was `received`, less the shares and their overload. With
    //! `limiting`, our share, which must be fresh, first gets the limiters' error.
    void cancel(const cfloat* received,
                ensemble& ours,
                const ensembles& heard,
                bool limiting,
                cfloat* rest);
    //! Revises our symbols, and takes their limiters' error off the rest in the same
    //! pass.
    void revise(ensemble& ours, cfloat* rest);

    bool took_limiting() const { return d_limiting_taken; }
    //! The power of a carrier that overload alone explains.
    float overload_power() const { return d_overload_power; }

private:
    static constexpr int overload_terms = 4; //!< two orders on each of two grids
    using overload_weights = std::array<cfloat, overload_terms>;

    //! Where the sum of these shares holds sample `first`; a piece around it is valid.
    const cfloat* sum_of(workbench& bench, const ensembles& heard, int first) const;
    //! Takes the overload of such a sum off the piece `out`.
    void take_overload(workbench& bench,
                       const cfloat* sum,
                       const overload_weights& weights,
                       int first,
                       cfloat* out) const;
    //! Adds `scale` times symbol m's limiters' error, as it is received, to the bins.
    void add_limiting(const ensemble& ours,
                      int m,
                      const cfloat* error,
                      float scale,
                      cfloat* bins) const;
    std::vector<int> choose_examples(const cfloat* rest, int count);
    //! Symbol m's carriers in the rest, with the limiters' error put back.
    samples with_limiting(const cfloat* rest, const ensemble& ours, int m);
    void solve();

    crew& d_crew;
    std::vector<csi::limiter_canceller> d_limiters; //!< the same, for each hand
    bool d_limited = false; //!< whether they have anything to cancel
    dab::frame_clock d_clock;
    int d_turn = 0;
    //! Of the strongest mast's limiter, the other masts', and the overload's terms.
    dsp::least_squares d_fit;
    std::array<cfloat, 2> d_limiting{};
    overload_weights d_overload{};
    float d_overload_power = 0;

    // What has been taken off the rest.
    size_t d_bent_shares = 0;
    float d_bent_power = 1; //!< of a sample of their sum
    bool d_limiting_taken = false;
    samples d_errors; //!< of each symbol's limiter
};

} // namespace gr::dabradar::interference
