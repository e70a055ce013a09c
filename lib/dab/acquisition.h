// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dab/symbol_reader.h"
#include <optional>
#include <vector>

namespace gr::dabradar::dab {

//! Finds a frame in samples of which nothing is known.
class acquisition
{
public:
    //! +-150 ppm at the top of Band III is +-36 carriers.
    static constexpr int max_offset_carriers = 48;
    //! How far past `from` a search reads.
    static constexpr int reach = 2 * frame_length + 2 * null_length + symbol_length;

    struct found {
        impairments radio;
        frame_clock clock; //!< on the strongest path, to a sample; the step is unknown
    };

    acquisition(const sample_window& samples, symbol_reader& reader);

    //! The first frame whose phase reference begins within about a frame after `from`.
    std::optional<found> search(int64_t from);
    //! True if the frame after `from` has much power just outside the ensemble's band.
    bool hears_neighbour(int64_t from);

private:
    struct candidate : found {
        float contrast = 0; //!< of the strongest path over the mean of all delays
        bool off_tune = false;
    };

    const cfloat* short_spectrum(int64_t first);
    std::vector<int64_t> null_ends(int64_t from);
    candidate try_reference(int64_t null_end, impairments radio);

    const sample_window& d_samples;
    dsp::buffer<cfloat> d_scratch;
    symbol_reader& d_reader;
    dsp::fft d_spectrum, d_delays;
    dsp::weights d_taper;
};

} // namespace gr::dabradar::dab
