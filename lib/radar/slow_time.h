// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/buffer.h"
#include "dsp/crew.h"
#include "radar/csi_layout.h"

namespace gr::dabradar::radar {

//! An interval's impulse responses: a row for each symbol, a column for each delay.
struct slow_time {
    slow_time(const csi_layout& layout, int frames, int columns)
        : width(columns),
          duration_s(frames * layout.frame_period_s),
          values(size_t(frames) * layout.frame_symbols * columns),
          removed(size_t(frames) * layout.frame_symbols * removed_width),
          owed(removed.size())
    {
        const int symbols = frames * layout.frame_symbols;
        for (int n = 0; n < symbols; n++)
            times_s.push_back(layout.symbol_time_s(n) -
                              layout.symbol_time_s(symbols - 1) / 2);
    }

    int rows() const { return static_cast<int>(times_s.size()); }
    cfloat* row(int n) { return &values[size_t(n) * width]; }
    cfloat* removed_from(int n) { return &removed[size_t(n) * removed_width]; }
    cfloat* owed_to(int n) { return &owed[size_t(n) * removed_width]; }

    static constexpr int removed_width = 16;
    const int width;
    const double duration_s;
    std::vector<double> times_s; //!< of each row, from the middle of the interval
    dsp::buffer<cfloat> values;
    //! How much each row has lost along each of clutter_canceller's directions.
    dsp::buffer<cfloat> removed;
    //! How much along each of those, and then of each trend's share, is yet to be added
    //! to `values` by clutter_canceller::settle.
    dsp::buffer<cfloat> owed;
    bool owing = false;
    static constexpr int hands = 3;
    dsp::crew* crew = nullptr; //!< if passes over the rows are to be shared
};

} // namespace gr::dabradar::radar
