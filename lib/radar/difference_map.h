// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/delay_transform.h"
#include "radar/doppler_transform.h"
#include "radar/map_maker.h"

namespace gr::dabradar::radar {

/*!
 * The map of Wu et al., (32) to (35): static paths are removed by the difference between
 * neighbouring symbols.
 *
 * That difference weighs echoes and noise alike by 2 sin^2(pi Doppler symbol period),
 * here scaled to a mean of 1.
 */
class difference_map : public map_maker
{
public:
    difference_map(const csi_layout& layout, const map_settings& settings);
    void add(int n, const cfloat* csi) override;
    void make(double time_s, float static_power, map& out) override;

private:
    const csi_layout d_layout;
    const map_settings d_settings;
    const int d_width;
    delay_transform d_delays;
    doppler_transform d_dopplers;
    dsp::buffer<cfloat> d_response, d_previous, d_differences;
};

} // namespace gr::dabradar::radar
