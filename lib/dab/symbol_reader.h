// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dab/impairments.h"
#include "dab/mode_i.h"
#include "dsp/fft.h"
#include <array>

namespace gr::dabradar::dab {

//! Where one frame lies in the samples, and how the radio's two clocks run during it.
struct frame_clock {
    int64_t origin = 0; //!< with `offset`: where the phase reference's guard ends, by the
    double offset = 0;  //!< path at range zero. Split so that precision never runs out
    double step = 1;    //!< input samples per nominal sample
    double cfo_hz = 0;  //!< carrier offset, on the nominal time scale of the input
    double turns = 0;   //!< the carrier's phase at that place
    int advance = 0;    //!< FFT windows start this many samples before their guard's end

    //! The input sample, to the nearest, that lies this many nominal ones on.
    int64_t sample_at(double nominal) const
    {
        return origin + std::llround(offset + nominal * step);
    }
    //! The same clock, starting this many nominal samples on.
    frame_clock moved(double nominal) const;
};

//! How each symbol's guard interval matches the samples that it is a copy of.
struct guard_match {
    std::array<kernels::correlation, frame_symbols> symbols;

    //! The carrier offset nearest to `near_hz` that fits: it shows only modulo 1 kHz.
    double cfo_hz(double near_hz) const;
    //! False if a symbol is not of one piece, as where samples were lost.
    bool intact() const;
};

//! In what form symbols are wanted.
struct symbol_form {
    bool as_carriers = false; //!< and not as FFT windows
    //! For carriers: the share of the signal's power by which they may be wrong.
    float bearable_error = 0;

    int values() const { return as_carriers ? carriers : fft_size; }
};

//! Cuts symbols out of the samples, with the radio's errors undone.
class symbol_reader
{
public:
    explicit symbol_reader(const sample_window& samples);

    /*!
     * Writes the FFT windows of `count` symbols, or their carriers. Each is rotated so
     * that the path at range zero has no delay, wherever the window lies. Returns the
     * moments of the samples read.
     */
    kernels::moments read(const impairments& radio,
                          const frame_clock& clock,
                          int count,
                          cfloat* out,
                          const symbol_form& form = {});
    //! Writes n samples, from the clock's origin on: whole resampler blocks, and at most
    //! fft_size.
    void
    read_span(const impairments& radio, const frame_clock& clock, int n, cfloat* out);
    //! The FFT of the phase reference symbol; valid until the next call.
    const cfloat* reference_bins(const impairments& radio, const frame_clock& clock);
    //! The channel at each carrier, by the phase reference symbol.
    dsp::buffer<cfloat> channel(const impairments& radio, const frame_clock& clock);
    guard_match match_guards(const impairments& radio, const frame_clock& clock);

private:
    void tune(double cfo_hz);
    //! These take the derotated samples, in which the window starts at `position`.
    void write_window(const frame_clock& clock, double position, cfloat* out);
    void write_carriers(const frame_clock& clock,
                        double position,
                        float bearable_error,
                        const kernels::upcoming& next,
                        cfloat* out);
    //! Makes ready to resample n samples, and returns where they start in d_derotated.
    double derotate(const impairments& radio,
                    const frame_clock& start,
                    int n,
                    kernels::moments& seen);

    const sample_window& d_samples;
    double d_tuned_hz;
    dsp::buffer<cfloat> d_phasors, d_scratch, d_derotated;
    dsp::fft d_fft;
};

} // namespace gr::dabradar::dab
