// SPDX-License-Identifier: GPL-3.0-or-later
// What the pilots of some consecutive symbols tell the synchroniser.
#pragma once

#include "dvbt/demodulator.h"

namespace gr::dabradar::dvbt {

//! What is left of the radio's errors, for each symbol that passes.
struct drift {
    double turns;
    double delay; //!< samples
};

//! From the continual pilots of symbols `lag` apart; unambiguous to a sample in that
//! time.
drift measure_drift(const symbol_rows& rows, int lag);

//! What symbol_rows::first must be, by the scattered pilots of eight symbols or more.
int find_pilot_phase(const symbol_rows& rows);

//! The mean channel at every third carrier, with the first symbol's phase.
dsp::buffer<cfloat> mean_channel(const symbol_rows& rows);

//! From 0 to 1: how well both kinds of pilot of the n-th symbol fit such a channel.
float pilot_match(const symbol_rows& rows, int n, const dsp::buffer<cfloat>& channel);

} // namespace gr::dabradar::dvbt
