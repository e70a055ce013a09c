// SPDX-License-Identifier: GPL-3.0-or-later
#include "dvbt/tps.h"
#include <utility>

namespace gr::dabradar::dvbt {

unsigned tps_reader::field(int first, int last) const
{
    unsigned value = 0;
    for (int s = first; s <= last; s++)
        value = value << 1 | d_bits[last_bit - s];
    return value;
}

std::optional<constellation> tps_reader::add(const carrier_plan& plan, const cfloat* row)
{
    // 4.6.3: a 1 turns the TPS carriers over. The continual pilots show what else turned.
    d_previous.resize(plan.carriers);
    const auto change = [&](const std::vector<int>& carriers) {
        cfloat sum;
        for (const int k : carriers)
            sum += row[k] * std::conj(std::exchange(d_previous[k], row[k]));
        return sum;
    };
    d_bits <<= 1;
    d_bits[0] = (change(plan.tps) * std::conj(change(plan.continual))).real() < 0;

    constexpr unsigned sync_word = 0b0011010111101110; // inverted in every second frame
    if (field(1, 16) != sync_word && field(1, 16) != (sync_word ^ 0xffff))
        return std::nullopt;
    constexpr unsigned generator = 0b100001101110111; // of the BCH (67, 53) code
    unsigned remainder = 0;
    for (int s = 1; s <= last_bit; s++) {
        remainder = remainder << 1 | field(s, s);
        remainder ^= remainder >> 14 ? generator : 0;
    }
    const unsigned size = field(25, 26), hierarchy = field(28, 29); // tables 11 and 12
    if (remainder != 0 || size == 3)
        return std::nullopt;
    return constellation{ 4 << 2 * size, hierarchy ? 1 << (hierarchy - 1) : 1 };
}

} // namespace gr::dabradar::dvbt
