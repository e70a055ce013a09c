// SPDX-License-Identifier: GPL-3.0-or-later
// Successive cancellation with a list: Tal and Vardy, "List decoding of polar codes".
// GNU Radio's own decoder returns only the best path, which leaves a CRC nothing to
// choose.
#pragma once

#include <cstdint>
#include <vector>

namespace gr::dabradar::codes {

/*!
 * The codeword of the bits (a, b) is (codeword of a XOR codeword of b, codeword of b),
 * with no bit reversal. Frozen bits are 0. Likelihoods combine by the min-sum rule, so
 * their scale does not matter.
 */
class polar_list
{
public:
    polar_list(std::vector<uint8_t> frozen, int survivors);

    /*!
     * Distinct candidates, likeliest first, as [candidate, unfrozen bit]. `soft` has a
     * value for each bit of the codeword, positive for 0.
     */
    std::vector<uint8_t> decode(const float* soft) const;

    const std::vector<uint8_t> frozen;
    const int survivors;

private:
    struct search;
};

} // namespace gr::dabradar::codes
