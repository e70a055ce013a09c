// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"
#include <array>
#include <vector>

namespace gr::dabradar::dvbt {

//! How many symbols one expansion spans: N_a of Berthillot et al.
constexpr int window_symbols = 32;

struct basis_function {
    std::array<cdouble, window_symbols> values;
    double power; //!< of its coefficient, in a channel of unit power
};
using basis = std::vector<basis_function>;

// Both are sized for a Doppler spectrum that is flat to +-`spread` cycles a symbol.

//! (13) of the paper: tones, here at least twice as close as the window resolves.
basis exponential_basis(double spread);
//! The discrete prolate spheroidal sequences that hold any power to speak of.
basis slepian_basis(double spread);

} // namespace gr::dabradar::dvbt
