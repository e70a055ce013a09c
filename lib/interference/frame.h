// SPDX-License-Identifier: GPL-3.0-or-later
// One frame as a run of samples on the transmitter's clock, with the null symbols around
// it. No symbol of any ensemble reaches across a null symbol, so each frame can be
// cleaned by itself.
#pragma once

#include "dab/synchroniser.h"
#include "dsp/median.h"
#include <algorithm>
#include <utility>

namespace gr::dabradar::interference {

using dab::carriers;
using dab::fft_size;
using dab::frame_symbols;
using dab::guard_length;
using dab::half_bands;
using dab::symbol_length;
using samples = dsp::buffer<cfloat>;

//! Signals are filtered in blocks of two symbols, through which each mast's gain is held.
constexpr int block_length = 2 * symbol_length;
constexpr int block_fft_size = 8192;
//! The frame's own, and one to either side.
constexpr int blocks = frame_symbols / 2 + 2;
constexpr int run_length = blocks * block_length;
//! Where the guard of the phase reference ends.
constexpr int origin = block_length + guard_length;
//! The part of the run that holds samples.
constexpr int heard_begin = origin - 3072;
constexpr int heard_end = heard_begin + dab::frame_length + fft_size;
//! Paths may be this many samples early or late: 225 km.
constexpr int reach = 1536;

//! Makes the run of the frame that the synchroniser has just given out as `windows`. The
//! samples outside the heard part are left alone.
void read_run(const dab::sample_window& from,
              dab::symbol_reader& reader,
              const dab::frame_info& frame,
              const cfloat* windows,
              cfloat* run);

//! Between a run and the carriers of the symbol whose guard ends at `place`. As in
//! dab::symbol_reader, the window starts `advance` samples before that. What is returned
//! is valid until the next call in the same direction.
class symbol_transform
{
public:
    symbol_transform();

    cfloat* to_bins(const cfloat* place, int advance);
    void to_carriers(const cfloat* place, int advance, cfloat* values);

    //! Where to put the carriers' bins, over fft_size, for to_samples().
    cfloat* bins() { return d_inverse.in.data(); }
    //! The fft_size samples after the guard.
    const cfloat* to_samples();
    //! The same, of these carriers.
    const cfloat* to_samples(const cfloat* values);
    //! The same, of gain x points x channel.
    const cfloat* to_samples(const cfloat* points, const cfloat* channel, cfloat gain);

private:
    dsp::fft d_forward, d_inverse;
};

//! Lays out a whole symbol, guard first, from what symbol_transform::to_samples() made of
//! carriers that have come with this delay. Calls use(place in it, samples, how many).
template <class Use>
void lay_out(const cfloat* symbol, int delay, Use use)
{
    for (int at = 0, n; at < symbol_length; at += n) {
        const int from = dsp::wrap(at + delay - guard_length, fft_size);
        n = std::min(fft_size - from, symbol_length - at);
        use(at, symbol + from, n);
    }
}

} // namespace gr::dabradar::interference
