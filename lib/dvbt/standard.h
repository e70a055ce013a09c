// SPDX-License-Identifier: GPL-3.0-or-later
// DVB-T's numbers. Clauses and tables are those of ETSI EN 300 744.
#pragma once

#include "dsp/buffer.h"
#include "radar/csi_layout.h"

namespace gr::dabradar::dvbt {

//! That of an 8 MHz channel (4.4). Narrower channels only run slower.
constexpr double widest_rate_hz = 64e6 / 7;
constexpr float pilot_boost = 4.f / 3; //!< 4.5.5
constexpr int pilot_period = 4;        //!< symbols after which scattered pilots repeat
constexpr int pilot_spacing = 12;      //!< in one symbol
constexpr int grid_spacing = 3;        //!< over all four

//! Which carrier holds what, in the 2k or the 8k mode. Carriers count from the lowest.
struct carrier_plan {
    //! Throws std::invalid_argument unless the size is 2048 or 8192.
    static const carrier_plan& of(int fft_size);

    int fft_size;
    int carriers;
    int width; //!< of a row in memory: the carriers, and zeros to fill the last vector
    std::vector<int> continual, tps;
    std::vector<float> signs; //!< of each carrier's pilot

    int centre() const { return carriers / 2; }
    int grid_points() const { return carriers / grid_spacing + 1; }
    //! The lowest scattered pilot of a frame's n-th symbol (4.5.3).
    static int first_scattered(int64_t n) { return grid_spacing * (n % pilot_period); }
    //! Calls visit(k) for each pilot of that symbol, some of them twice.
    template <class Visit>
    void each_pilot(int64_t n, Visit visit) const
    {
        for (int k = first_scattered(n); k < carriers; k += pilot_spacing)
            visit(k);
        for (const int k : continual)
            visit(k);
    }
    //! The channel at a carrier that holds a pilot.
    cfloat channel_at(const cfloat* row, int k) const
    {
        return row[k] * (signs[k] / pilot_boost);
    }
};

//! On each axis lie the points +-(alpha, alpha + 2, ...) times unit() (4.3.5).
struct constellation {
    int points = 64;
    int alpha = 1; //!< 2 or 4 in some hierarchical transmissions

    int levels() const { return points == 4 ? 1 : points == 16 ? 2 : 4; }
    //! For a mean power of 1 (4.4).
    float unit() const;
};

//! What is found from the signal.
struct format {
    int bandwidth_mhz = 8;
    int fft_size = 8192;
    int guard = 1024; //!< samples
    constellation data;

    bool operator!=(const format& other) const;
    const carrier_plan& plan() const { return carrier_plan::of(fft_size); }
    double sample_rate_hz() const { return widest_rate_hz * bandwidth_mhz / 8; }
    int symbol_length() const { return fft_size + guard; }
    double symbol_s() const { return symbol_length() / sample_rate_hz(); }
    //! The radar counts in DAB's frames of 96 ms: this many symbols come nearest.
    int frame_symbols() const;
    /*!
     * The CSI leaves out the centre carrier, where the radio's DC offset lies, and in the
     * 2k mode four at each edge, which makes their number a multiple of 16.
     */
    radar::csi_layout csi_layout() const;
    int csi_carriers() const { return fft_size == 2048 ? 1696 : 6816; }
};

} // namespace gr::dabradar::dvbt
