// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/slow_time.h"
#include "radar/turning_masts.h"

namespace gr::dabradar::radar {

/*!
 * Takes the static channel out of an interval, and leaves the noise white.
 *
 * From each symbol goes whatever a change in one transmitter's phase and gain, or in the
 * timing, could explain. Echoes within two samples of a transmitter's delay
 * go partly with it, and are left to shadow_search. From each delay goes a parabola in
 * time, which blinds it within 1.5 cells of zero Doppler.
 */
class clutter_canceller
{
public:
    clutter_canceller(const csi_layout& layout,
                      const slow_time& shape,
                      int first_delay,
                      bool tapered);

    // From CSI to impulse responses, without the transmitters' own paths, in three steps.
    //! Finds those paths in the first frame, and does so many rows.
    void begin(const stored_csi& csi, int rows, slow_time& out);
    //! Does a later row. The next symbol is expected to follow this one in memory.
    void add(int n, const cfloat* csi, slow_time& out);
    void finish(slow_time& out);

    //! Leaves the rows owing, as subtracting an echo does.
    void remove_trends(slow_time& responses);
    //! Adds all that the rows owe, in one pass.
    void settle(slow_time& responses) const;

    /*!
     * The transmitters were taken out along orthonormal directions. These are their
     * responses without a taper. A path at the delay of column d loses carriers
     * conj(direction[d]) times that direction's response.
     */
    const std::vector<dsp::buffer<cfloat>>& directions() const { return d_directions; }
    //! Each direction's response at a column, which may have a fraction.
    std::vector<cfloat> responses_at(double column) const;
    //! Adds what a row has lost to `count` of its columns, from the `first` on.
    void put_back(const cfloat* removed, int first, int count, cfloat* out) const;
    //! Where the transmitters of the last interval lie.
    std::vector<double> transmitter_ranges_m() const;
    const axis& range() const { return d_delays.range(); }

private:
    void find_directions(const stored_csi& csi);
    void make_row(int hand,
                  int n,
                  const cfloat* csi,
                  const kernels::upcoming& next,
                  slow_time& out);
    //! Writes, for each trend, its share of the columns from `begin` to `end`.
    void
    find_shares(const cfloat* rows, int width, int begin, int end, cfloat* shares) const;
    //! From an array with a column for each direction.
    void remove_trends(dsp::buffer<cfloat>& amounts) const;

    const csi_layout d_layout;
    transmitter_splitter d_splitter;
    turning_masts d_turning;
    delay_transform d_delays, d_plain_delays;
    std::vector<delay_transform> d_hands_delays;
    //! Orthonormal: the polynomials, and then the turns of any masts.
    std::vector<dsp::buffer<cfloat>> d_trends;
    std::vector<dsp::buffer<cfloat>> d_directions;
    dsp::buffer<cfloat> d_carriers; //!< a row for each direction
    //! How far each transmitter lies along each direction.
    std::vector<std::vector<cfloat>> d_masts;
    //! What the rows may owe: each direction's response, then each trend's share.
    dsp::buffer<cfloat> d_responses;
};

} // namespace gr::dabradar::radar
