// SPDX-License-Identifier: GPL-3.0-or-later
// The sorted, looped K-best decoder of Bian, Hsu, Lee and Kim, "Learning-based
// near-orthogonal superposition code for MIMO short message transmission".
#pragma once

#include <complex>
#include <vector>

namespace gr::dabradar::codes {

/*!
 * A codeword x is the sum of one entry from each section of a codebook. Up to a constant,
 * its distance |y - h x|^2 is the sum over carriers of weight |x|^2 - 2 Re(matched* x),
 * where matched = h* y and weight = |h|^2, both summed over antennas.
 *
 * The search decides a section at a time, the clearest first, and keeps the `survivors`
 * nearest sums. Each of `loops` further steps decides the oldest section afresh.
 */
class k_best
{
public:
    //! `codebook` is [section, entry, carrier].
    k_best(const std::complex<float>* codebook,
           int sections,
           int entries,
           int carriers,
           int survivors,
           int loops);

    //! Distinct candidates, nearest first, as [candidate, section]: the entries chosen.
    std::vector<int> decode(const std::complex<float>* matched,
                            const float* weight) const;

    const int sections, entries, carriers, survivors, loops;

private:
    struct search;

    int d_stride;                //!< `entries`, rounded up to whole blocks
    std::vector<float> d_rows;   //!< [section, entry, I and Q of each carrier]
    std::vector<float> d_blocks; //!< [section, block, I and Q of each carrier, entry]
    std::vector<float> d_powers; //!< [section, block, carrier, entry]
};

} // namespace gr::dabradar::codes
