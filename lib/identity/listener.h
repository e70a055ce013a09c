// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dab/synchroniser.h"
#include "identity/fig_reader.h"

namespace gr::dabradar::identity {

/*!
 * Gathers the clues to a broadcast's identity from the synchroniser's frames.
 *
 * It listens closely after each lock and then only now and then, since neither names nor
 * transmitters change quickly.
 */
class listener
{
public:
    listener();

    //! Calls sync.next_frame(windows), and listens to the frame if there is one.
    std::optional<dab::frame_info> next_frame(dab::synchroniser& sync, cfloat* windows);

    const clues& heard() const { return d_clues; }

private:
    bool fic_is_due() const;
    void read_fic(const cfloat* windows);
    void transform(const cfloat* window, cfloat* carriers);
    clues::spectrum spectrum_of(const cfloat* window);

    dsp::fft d_fft;
    dsp::buffer<cfloat> d_null, d_symbols;
    fig_reader d_figs;
    int64_t d_age = 0;           //!< frames since lock
    bool d_id_confirmed = false; //!< since lock, which a change of channel breaks
    clues d_clues;
};

} // namespace gr::dabradar::identity
