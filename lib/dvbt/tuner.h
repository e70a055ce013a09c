// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dab/down_converter.h"
#include "dab/sample_window.h"
#include <gnuradio/dabradar/sync_status.h>
#include <memory>

namespace gr::dabradar::dvbt {

/*!
 * Takes samples at the rate of an 8 MHz channel, and holds them at that of the bandwidth
 * that is being tried. The window's sample numbers run on across a change.
 */
class tuner
{
public:
    explicit tuner(int capacity);

    //! Takes as many of n samples as fill the window up to `end`, and returns how many.
    int feed(const cfloat* in, int n, int64_t end);
    //! Once nothing more will come: what the filter still holds, up to `end`.
    void drain(int64_t end);
    //! What the window holds is dropped.
    void set_bandwidth(int mhz);

    int bandwidth_mhz() const { return d_bandwidth_mhz; }
    dab::sample_window& samples() { return d_samples; }
    //! Of a place in the window, from the first sample that was fed.
    double time_s(double position) const;
    //! Fills in the counts of samples.
    void report(sync_status& status) const;

private:
    //! Returns how many samples it moved from the converter to the window.
    int convert(int64_t end, bool ended);

    dab::sample_window d_samples;
    std::unique_ptr<dab::down_converter> d_converter;
    dsp::buffer<cfloat> d_scratch;
    kernels::sample_health d_health;
    int d_bandwidth_mhz = 8;
    int64_t d_fed = 0;
    int64_t d_fed_at_change = 0, d_end_at_change = 0;
};

} // namespace gr::dabradar::dvbt
