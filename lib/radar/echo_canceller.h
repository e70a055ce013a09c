// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/clutter_canceller.h"
#include "radar/echo_fit.h"

namespace gr::dabradar::radar {

//! An echo that was taken out of the interval, and belongs back in the map as a clean
//! peak.
struct subtracted_echo {
    double range_m, power;
    trajectory path;
};

/*!
 * Subtracts strong echoes from the impulse responses, and with them their sidelobes and
 * their copies at multiples of the frame rate. It leaves the rows owing: see
 * clutter_canceller::settle.
 */
class echo_canceller
{
public:
    //! Weaker echoes are left: their highest sidelobe is under 5 dB.
    static constexpr double least_snr = 63;

    echo_canceller(const csi_layout& layout,
                   const slow_time& shape,
                   const clutter_canceller& clutter,
                   double freq_hz);

    //! Tries the peak at this place of the unfocused map, whose cells hold this `noise`.
    //! It stays if, once focused, it has less than `least_power` or lies too far away.
    std::optional<subtracted_echo> cancel(slow_time& responses,
                                          double column,
                                          double doppler_hz,
                                          double noise,
                                          double least_power,
                                          double most_columns_away = INFINITY) const;

    // The steps of that.
    std::optional<gathered_echo> focus(slow_time& responses,
                                       double column,
                                       double doppler_hz,
                                       bool whole,
                                       double noise) const;
    const echo_fitter& fitter() const { return d_fitter; }
    //! The stronger an echo is, the more closely it must be followed.
    static int degree_for(double snr) { return snr > 1000 ? echo_fitter::max_degree : 2; }
    //! From as many columns as its sidelobes matter in, against this `noise`.
    void subtract(slow_time& responses,
                  const gathered_echo& echo,
                  const echo_model& model,
                  double noise) const;

private:
    static constexpr int phases = 32; //!< of a column, at which K is tabulated

    double kernel(double columns) const;

    const clutter_canceller& d_clutter;
    const int d_carriers;
    const double d_columns_per_turn;
    //! Row p is K for a path p / phases after the middle of 2 width columns.
    const dsp::buffer<cfloat> d_kernels;
    const echo_fitter d_fitter;
};

} // namespace gr::dabradar::radar
