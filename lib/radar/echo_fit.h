// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/slow_time.h"
#include <optional>

namespace gr::dabradar::radar {

//! How an echo moves through one interval. Time counts from the interval's middle.
struct trajectory {
    double column; //!< its delay, with the fraction
    double doppler_hz;
    double chirp_hz_s = 0;
    double columns_per_turn; //!< how far the delay shrinks as the phase advances one turn

    double turns_at(double time_s) const
    {
        return (doppler_hz + chirp_hz_s * time_s / 2) * time_s;
    }
    double column_at(double time_s) const
    {
        return column - columns_per_turn * turns_at(time_s);
    }
};

/*!
 * An echo in each row, as amplitude K(delay) + slope dK/d(delay), with K a path's impulse
 * response. Both vary smoothly, so that fading and errors in the trajectory are covered.
 */
struct echo_model {
    std::vector<cfloat> amplitude, slope;
    double power; //!< the mean of |amplitude|^2, less the noise in it
    double delay_error;
};

//! Measures one echo in an interval's impulse responses.
class echo_fitter
{
public:
    //! `kernel(x)` is K, x columns from its peak.
    template <class Kernel>
    echo_fitter(const slow_time& shape, Kernel kernel)
        : echo_fitter(shape,
                      kernel(probe),
                      (kernel(probe - 1 / 32.0) - kernel(probe + 1 / 32.0)) * 16)
    {
    }

    //! From a peak in an unfocused map to a trajectory; none if it leaves the columns.
    std::optional<trajectory>
    focus(slow_time& responses, trajectory rough, double noise) const;
    //! `noise` is the power in a cell of the map.
    echo_model
    measure(slow_time& responses, const trajectory& path, double noise, int degree) const;

    static constexpr int max_degree = 6;

private:
    static constexpr double probe = 0.375; //!< columns to either side of the trajectory

    echo_fitter(const slow_time& shape, double kernel_at_probe, double slope_at_probe);
    bool inside(const slow_time& responses, const trajectory& path) const;
    void search_motion(slow_time& responses, trajectory& path) const;

    const float d_kernel_at_probe, d_slope_at_probe;
    const std::vector<std::vector<float>> d_polynomials;
    std::vector<dsp::buffer<cfloat>> d_tones, d_chirps;
};

} // namespace gr::dabradar::radar
