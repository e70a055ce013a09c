// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "identity/fic.h"
#include <gnuradio/dabradar/clues.h>

namespace gr::dabradar::identity {

/*!
 * Picks the ensemble's id and label out of the groups (FIGs) in FIBs: EN 300 401, clause
 * 5.2.2. An extended label (FIG 2/0), once it is whole, replaces that of FIG 1/0.
 */
class fig_reader
{
public:
    //! Of a block whose CRC holds.
    void read(const fib& block);

    const ensemble_name& name() const { return d_name; }
    //! False while there is no label, or only a part of an extended one.
    bool complete() const { return d_extended || (d_name.charset >= 0 && d_toggle < 0); }

private:
    void read_group(int type, const uint8_t* data, int size);
    void read_segment(const uint8_t* data, int size);

    ensemble_name d_name;
    bool d_extended = false;
    int d_toggle = -1; //!< flips when the extended label changes
    int d_segment_count = 0;
    int d_segment_charset = 0;
    std::array<std::string, 8> d_segments;
};

} // namespace gr::dabradar::identity
