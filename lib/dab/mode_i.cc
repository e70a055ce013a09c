// SPDX-License-Identifier: GPL-3.0-or-later
#include "dab/mode_i.h"
#include <algorithm>

namespace gr::dabradar::dab {

namespace {
dsp::buffer<cfloat> build_phase_reference()
{
    // Table 24: h[i][j], which repeats after 16.
    constexpr const char* h[4] = {
        "0200001120002211", "0323013021232330", "0002021322022013", "0121033223212132"
    };
    // Table 23: i and n for each block of 32 carriers, from the lowest.
    constexpr const char* i = "012301230123012301230123"
                              "032103210321032103210321";
    constexpr const char* n = "120132232123123322211312"
                              "311122102233021333303011";
    constexpr cfloat quarter_turns[4] = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } };

    dsp::buffer<cfloat> symbol(carriers);
    for (int c = 0; c < carriers; c++) {
        const int block = c / 32;
        symbol[c] = quarter_turns[(h[i[block] - '0'][c % 16] - '0' + n[block] - '0') % 4];
    }
    return symbol;
}
} // namespace

const dsp::buffer<cfloat>& phase_reference()
{
    static const auto symbol = build_phase_reference();
    return symbol;
}

void pick_carriers(const cfloat* bins, cfloat* out, int size)
{
    std::copy_n(bins + size - half_band, half_band, out);
    std::copy_n(bins + 1, half_band, out + half_band);
}

void place_carriers(const cfloat* values, cfloat* bins, int size)
{
    std::copy_n(values, half_band, bins + size - half_band);
    std::copy_n(values + half_band, half_band, bins + 1);
}

} // namespace gr::dabradar::dab
