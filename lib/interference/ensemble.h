// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/long_channel.h"

namespace gr::dabradar::interference {

/*!
 * One ensemble's share of a run: its symbols, decided softly, and sent again through its
 * long channel.
 *
 * A symbol is decided from the rest plus what that symbol itself explained the last time.
 * So each pass is free of whatever the other passes have taken off the rest, the overhang
 * of the ensemble's own distant masts included.
 */
class ensemble
{
public:
    //! The guard of a phase reference ends at `place` in every run.
    ensemble(crew& workers, int place);

    //! Nothing has been taken off the new frame's rest.
    void next_frame(int advance);
    //! Forgets the channel, and takes it from the phase reference.
    void start(const cfloat* rest);
    //! Decides the symbols, and follows each mast's gain through the frame.
    void decide(const cfloat* rest);
    //! Makes the share anew: `exactly`, which learning needs, or as if a mast's paths all
    //! changed symbol together.
    void rebuild(bool exactly);
    //! Takes the decided signal off the rest. Unless `exactly`, no share is made.
    void take_off(cfloat* rest, bool exactly);
    //! Adds to the bins, over fft_size, that revise() is about to take off for a symbol.
    using addition = std::function<void(workbench&, int n, cfloat* bins)>;
    //! The cheap way to decide again. The gains and the share stay, and only what the
    //! decisions change is taken off the rest, as if all paths changed symbol together.
    void revise(cfloat* rest, const addition& more = nullptr);
    //! Brings the share up to date with what has been taken off the rest.
    void refresh();
    void give_back(cfloat* rest);

    //! Notes what a block's rest, in block_fft_size bins, says of the channel.
    void observe(int block, const cfloat* rest_bins);
    //! After this, only decide() and the share are good until the next decide().
    void learn() { d_channel.learn(); }
    //! The same at far less cost, for the paths within the guard interval.
    void nudge(const cfloat* rest);

    int place() const { return d_place; }
    const long_channel& channel() const { return d_channel; }
    //! Whether this frame's symbols have been decided.
    bool decided() const { return d_decided; }
    //! The run as it was received from this ensemble alone.
    const cfloat* share() const { return d_share.data(); }
    cfloat* share() { return d_share.data(); }
    //! The run as it was sent, with `reach` samples to spare at both ends.
    const cfloat* sent() const { return &d_sent[reach]; }

    // Of the n-th symbol that the run holds.
    const long_channel::gains& gains(int n) const { return d_gains[d_symbols[n].block]; }
    const cfloat* means(int n) const { return &d_means[n * carriers]; }
    //! The channel at each carrier, as it was when the symbol was decided.
    const cfloat* channel_of(int n) const
    {
        return &d_block_channels[d_symbols[n].block * carriers];
    }

    //! The n-th symbol's means, moved towards the hard decisions as `weight` falls.
    void harden(int n, float weight, cfloat* points) const;

    //! A carrier's powers in the last pass.
    struct levels {
        float signal, noise;
        float doubt; //!< the part of the signal that the decisions leave
    };
    //! Of a symbol that no impulse has hit.
    const levels& usual() const { return d_usual; }
    const levels& mean() const { return d_mean; }
    //! How far a mast's carrier is from the strongest one's.
    float offset_hz(int mast) const;

private:
    struct symbol {
        int place, number, block;
    };

    //! The bins of the rest plus what the symbol has explained of it.
    const cfloat* receive(workbench& bench, const cfloat* rest, int n) const;
    //! The phase reference's view of the channel.
    const cfloat* sound(const cfloat* rest);
    void decide_block(const cfloat* rest, int block);
    //! Decides a symbol by soften(half band, evidence).
    template <class Soften>
    void decide_symbol(int n,
                       const cfloat* bins,
                       const cfloat* channel,
                       float& hidden_noise,
                       Soften soften);
    void sum_up(float signal);
    void rebuild_by_path();
    //! Calls use(place, samples, how many) for each piece of each mast's signal, times
    //! `sign`, between two blocks.
    template <class Use>
    void
    by_mast(workbench& bench, int first_block, int end_block, float sign, Use use) const;

    crew& d_crew;
    const int d_place;
    int d_advance = 0;
    std::vector<symbol> d_symbols;
    int d_reference = 0; //!< which of them lies at d_place
    std::array<std::vector<int>, blocks> d_in_block;

    long_channel d_channel;
    std::array<long_channel::gains, blocks> d_gains;
    bool d_decided = false, d_share_is_fresh = false;
    samples d_means, d_block_channels, d_sent, d_share;
    samples d_now, d_error;
    std::vector<float> d_noises, d_doubts; //!< of each symbol
    levels d_usual{}, d_mean{};
    float d_hidden_noise = 1; //!< the noise over the hard decisions' misfit
};

} // namespace gr::dabradar::interference
