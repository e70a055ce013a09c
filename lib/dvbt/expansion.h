// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dvbt/basis.h"
#include "dvbt/carrier_smoother.h"

namespace gr::dabradar::dvbt {

//! The classic estimate: this symbol's scattered pilots, joined by straight lines.
void interpolate_pilots(const carrier_plan& plan,
                        const cfloat* received,
                        int64_t symbol,
                        cfloat* channel);

//! What the continual pilots tell of some consecutive symbols.
struct common_terms {
    common_terms(const carrier_plan& plan, const std::vector<const cfloat*>& rows);

    std::vector<cfloat> gains; //!< of each symbol: the receiver's phase, and flat fading
    float power;               //!< of the channel, at a gain of 1
    float noise_variance;      //!< per carrier
};

/*!
 * The inter-symbol basis expansion of Berthillot et al., (12) to (21): over 32 symbols,
 * each carrier's channel is a sum of a few functions of time.
 *
 * The paper first interpolates the pilots to a regular grid. Here each grid carrier is
 * fitted to its own eight pilots, regularised by the noise, and the coefficients are
 * interpolated. That bears four times the delay, and has no constellation rotation (24).
 */
class expansion
{
public:
    //! Without `wiener`, the grid is joined by straight lines.
    expansion(const carrier_plan& plan, basis functions, bool wiener);

    //! To window_symbols rows, the first of which is a frame's symbol `first`.
    void fit(const std::vector<const cfloat*>& rows,
             int64_t first,
             const common_terms& common);
    //! The channel at the window's n-th symbol, a row wide.
    void evaluate(int n, cfloat* channel) const;
    //! The next fit is of another channel.
    void reset() { d_fits = 0; }

private:
    void fit_grid(const std::vector<const cfloat*>& rows, int64_t first, double noise);
    void combine(const std::vector<dsp::buffer<cfloat>>& coefficients,
                 int n,
                 cfloat* out) const;

    const carrier_plan& d_plan;
    const basis d_basis;
    const bool d_wiener;
    carrier_smoother d_smoother;
    std::vector<cfloat> d_gains;
    std::vector<dsp::buffer<cfloat>> d_on_grid, d_on_carriers; //!< for each function
    int64_t d_fits = 0;
};

} // namespace gr::dabradar::dvbt
