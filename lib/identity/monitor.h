// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dab/synchroniser.h"
#include "identity/fig_reader.h"
#include "identity/null_history.h"

namespace gr::dabradar::identity {

/*!
 * Gathers what identifies a broadcast from the synchroniser's frames.
 *
 * It works them out often at first and then only now and then, since neither names nor
 * transmitters change quickly.
 */
class monitor
{
public:
    monitor();

    //! Calls sync.next_frame(), and observes the frame if there is one.
    std::optional<dab::frame_info> next_frame(dab::synchroniser& sync,
                                              cfloat* symbols,
                                              const dab::symbol_form& form = {});

    const identity_observations& observations() const { return d_observations; }

private:
    bool fic_is_due() const;
    void read_fic(const cfloat* symbols);
    void read_null(const cfloat* reference, double time_s);
    void forget_masts();
    void transform(const cfloat* symbol, cfloat* carriers);
    identity_observations::spectrum spectrum_of(const cfloat* symbol);

    dab::symbol_form d_form;
    dsp::fft d_fft;
    dsp::buffer<cfloat> d_null, d_symbols;
    fig_reader d_figs;
    null_history d_history;
    int64_t d_zeros_chosen = 0;
    int64_t d_soundings = 0;     //!< that the history has taken since it was cleared
    int64_t d_age = 0;           //!< frames since lock
    bool d_id_confirmed = false; //!< since lock, which a change of channel breaks
    identity_observations d_observations;
};

} // namespace gr::dabradar::identity
