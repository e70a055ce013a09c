// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dvbt/equaliser.h"

namespace gr::dabradar::dvbt {

/*!
 * The CSI for the radar.
 *
 * Y / X would raise the noise of 64-QAM by 4.3 dB, through its weak points. So what the
 * estimated channel H leaves is weighed as a matched filter would: H + (Y - H X) conj(X).
 * An echo passes with a mean gain of 1, and the noise stays as it was.
 *
 * Whatever treats pilots and data differently would repeat every path along the pilots'
 * lattice. So a pilot passes only as much of an echo as its carrier's decisions do, and
 * what repeats every four symbols is subtracted. The receiver's phase and gain are
 * divided out.
 */
class csi_former
{
public:
    explicit csi_former(const format& signal);

    void restart() { d_symbols = 0; }
    //! Writes format::csi_carriers() values. Returns their noise variance.
    float run(const decided_symbol& symbol, cfloat* csi);

private:
    void weigh_pilots(const decided_symbol& symbol);

    const format d_signal;
    dsp::buffer<cfloat> d_now, d_static;
    std::array<dsp::buffer<cfloat>, pilot_period> d_by_phase; //!< their mean is d_static
    std::vector<float> d_passed;                              //!< on the pilots' grid
    int64_t d_symbols = 0;
};

//! The reference signal: what was decided, back in time, at about unit power.
class reference_builder
{
public:
    explicit reference_builder(const format& signal);

    //! Writes format::symbol_length() samples, the guard interval first.
    void run(const decided_symbol& symbol, cfloat* samples);

private:
    const format d_signal;
    dsp::fft d_fft;
};

} // namespace gr::dabradar::dvbt
