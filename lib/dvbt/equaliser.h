// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dvbt/expansion.h"
#include <optional>
#include <string>

namespace gr::dabradar::dvbt {

struct estimator_settings {
    std::string method = "slepian"; //!< or "exponential", or "classic"
    double max_doppler_hz = 5;      //!< of the paths that an expansion follows
    bool wiener = true;             //!< see expansion

    //! Throws std::invalid_argument if they are out of range.
    void check() const;
};

//! One symbol, taken apart. Each vector is a row wide.
struct decided_symbol {
    int64_t number; //!< in its frame, modulo pilot_period at least
    const cfloat* received;
    dsp::buffer<cfloat> channel;
    dsp::buffer<cfloat> sent; //!< the nearest points, the pilots and the TPS
    float noise_variance;
    //! The two sums of the modulation error ratio, (25) of the paper, over the data.
    float sent_energy, error_energy;
};

/*!
 * Estimates the channel of a run of symbols, and decides what they carried.
 *
 * The window moves on by half its length, and only its middle half is used, because an
 * expansion is worst at its ends. So a symbol leaves 8 to 24 symbols after it came.
 */
class equaliser
{
public:
    equaliser(const format& signal, const estimator_settings& settings);

    //! Begins a new run, with a frame's symbol `first`.
    void restart(int first);
    //! Takes one symbol's carriers. Call it only when next() has no more.
    void push(const cfloat* carriers);
    //! The same; it says that the run has ended, which releases the rest.
    void finish();
    bool ready() const { return d_given < d_released; }
    //! Null if none is ready; otherwise valid until the next call.
    const decided_symbol* next();

private:
    cfloat* row(int64_t n) { return &d_rows[n % window_symbols * d_plan.width]; }
    void fit(int64_t released);
    void decide();

    const carrier_plan& d_plan;
    const constellation d_points;
    std::optional<expansion> d_expansion;
    dsp::buffer<cfloat> d_rows, d_errors;
    decided_symbol d_symbol{};
    int d_first = 0;
    int64_t d_taken = 0, d_window_start = 0, d_released = 0, d_given = 0;
};

} // namespace gr::dabradar::dvbt
