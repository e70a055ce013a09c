// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dab/acquisition.h"
#include "dab/delay_profile.h"
#include "dsp/crew.h"
#include <gnuradio/dabradar/sync_status.h>
#include <optional>

namespace gr::dabradar::dab {

struct frame_info {
    double time_s;    //!< of the phase reference's middle, from the first sample
    bool after_break; //!< not coherent with the frame before
    bool has_null = false;
    //! A lock chooses range zero anew if the channel has changed.
    int64_t zeros_chosen = 0;
    frame_clock clock = {}; //!< with `radio`, how the frame was read
    impairments radio = {};
};

/*!
 * Turns samples into frames of FFT windows, on the transmitter's own time and frequency.
 *
 * A frame is held until the next one's phase reference has arrived. The two references
 * fix the sampler's rate and the carrier's phase at both of its ends, so there is no loop
 * to settle, the first frame is as good as any, and a frame with lost samples never
 * leaves.
 */
class synchroniser
{
public:
    synchroniser();

    //! Takes as many of n samples as the next frame needs, and returns how many.
    int feed(const cfloat* in, int n);
    //! The same for a recording's bytes.
    int feed(const uint8_t* bytes, int n, const dsp::sample_decoder& decoder)
    {
        return d_samples.append(bytes, make_room(n), decoder);
    }
    //! How many samples that is.
    int64_t wanted() const { return needed_end() - d_samples.end(); }
    //! The samples before this one are done with.
    int64_t first_needed() const { return std::max(d_keep_from, d_samples.begin()); }
    //! Says that the stream has ended, which releases the last frame.
    void finish();
    //! Writes frame_symbols symbols, if the samples so far hold another frame; and to
    //! `null`, the null symbol before it, if that is whole.
    std::optional<frame_info>
    next_frame(cfloat* out, cfloat* null = nullptr, const symbol_form& form = {});

    sync_status status() const;
    //! They hold the last frame until the next feed().
    const sample_window& samples() const { return d_samples; }

private:
    enum class state { searching, acquired, locked };
    enum class verdict { confirmed, unconfirmed, broken };

    int64_t needed_end() const;
    //! Returns how many of n samples are wanted.
    int make_room(int n);
    void search();
    verdict measure_frame();
    frame_info emit(cfloat* out, const symbol_form& form);
    bool read_null(cfloat* out, const symbol_form& form);
    void lose_lock();

    sample_window d_samples;
    symbol_reader d_reader, d_helpers_reader;
    //! Reading symbols would otherwise make this the busiest stage of a light preset.
    dsp::crew d_crew{ 2, "symbols" };
    acquisition d_acquisition;
    delay_profile d_profile;
    state d_state = state::searching;
    bool d_finished = false;
    int64_t d_search_from = 0;
    int64_t d_keep_from = 0;
    impairments d_radio;
    frame_clock d_clock;
    int d_profile_frames = 0;
    int64_t d_zeros_chosen = 0;
    sync_status d_status;
};

} // namespace gr::dabradar::dab
