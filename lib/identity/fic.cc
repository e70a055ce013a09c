// SPDX-License-Identifier: GPL-3.0-or-later
#include "identity/fic.h"
#include "identity/convolutional_code.h"
#include "kernels/cells.h"
#include <algorithm>
#include <cmath>

namespace gr::dabradar::identity {

namespace {
using dab::carriers;

// Three FIBs at a time make a codeword.
constexpr int codewords = 4;
constexpr int fib_bits = 8 * sizeof(fib);
constexpr int message_bits = frame_fibs / codewords * fib_bits;
constexpr int mother_bits = code_outputs * (message_bits + tail_bits);
constexpr int sent_bits = 2 * fic_symbols * carriers / codewords;

//! The clauses are those of EN 300 401.
struct fic_layout {
    bits dispersal;
    std::vector<int> unpunctured; //!< each sent bit's place in the mother code
    //! Each of the frame's bits' place among the symbols' real and imaginary parts.
    std::vector<int> part;

    fic_layout()
    {
        // Clause 10: x^9 + x^5 + 1, from all ones.
        for (unsigned state = 0x1ff; dispersal.size() < message_bits;) {
            state = state << 1 | ((state >> 8 ^ state >> 4) & 1);
            dispersal.push_back(state & 1);
        }
        // Clause 11.2.1: 21 blocks of 128 bits with PI = 16, 3 with PI = 15, and the
        // tail.
        for (int n = 0; n < mother_bits; n++) {
            const bool thinner = n >= 24 * 128 || (n >= 21 * 128 && n % 32 >= 28);
            if (n % 4 < (thinner ? 2 : 3))
                unpunctured.push_back(n);
        }
        // Clause 14.6: frequency interleaving.
        std::vector<int> order;
        for (int i = 0, bin = 0; i < dab::fft_size; i++) {
            const int k = bin - dab::fft_size / 2;
            if (k != 0 && std::abs(k) <= dab::half_band)
                order.push_back(k + dab::half_band - (k > 0));
            bin = (13 * bin + 511) % dab::fft_size;
        }
        // Clause 14.5: a symbol's first 1536 bits are real parts, the rest imaginary.
        for (int m = 0; m < fic_symbols; m++)
            for (int imaginary : { 0, 1 })
                for (int c : order)
                    part.push_back(2 * (m * carriers + c) + imaginary);
    }
};

const fic_layout& layout()
{
    static const fic_layout tables;
    return tables;
}
} // namespace

fic decode_fic(const cfloat* symbols)
{
    // Left unnormalised, so that a faded carrier counts for little; but limited, so that
    // one under a tone cannot outvote the others.
    constexpr int count = fic_symbols * carriers;
    dsp::buffer<cfloat> turns(count);
    volk_32fc_x2_multiply_conjugate_32fc(
        turns.data(), symbols + carriers, symbols, count);
    dsp::buffer<float> power(carriers);
    volk_32fc_magnitude_squared_32f(power.data(), symbols, carriers);
    const float scale = 48 / (kernels::noise_mean(power.data(), carriers) + 1e-20f);
    std::vector<int8_t> parts(2 * count);
    volk_32f_s32f_convert_8i(parts.data(), as_floats(turns.data()), scale, 2 * count);

    const auto& tables = layout();
    fic blocks{};
    std::vector<int8_t> soft(mother_bits);
    for (int word = 0; word < codewords; word++) {
        for (int n = 0; n < sent_bits; n++)
            soft[tables.unpunctured[n]] = parts[tables.part[word * sent_bits + n]];
        const bits message = viterbi(soft);
        for (int n = 0, bit = word * message_bits; n < message_bits; n++, bit++)
            blocks[bit / fib_bits][bit % fib_bits / 8] |=
                (message[n] ^ tables.dispersal[n]) << (7 - bit % 8);
    }
    return blocks;
}

void encode_fic(const fic& blocks, uint8_t* dibits)
{
    const auto& tables = layout();
    bits negative(2 * fic_symbols * carriers), message(message_bits);
    for (int word = 0; word < codewords; word++) {
        for (int n = 0, bit = word * message_bits; n < message_bits; n++, bit++)
            message[n] =
                tables.dispersal[n] ^
                (blocks[bit / fib_bits][bit % fib_bits / 8] >> (7 - bit % 8) & 1);
        const bits code = convolve(message);
        for (int n = 0; n < sent_bits; n++)
            negative[tables.part[word * sent_bits + n]] = code[tables.unpunctured[n]];
    }
    for (int c = 0; c < fic_symbols * carriers; c++)
        dibits[c] = negative[2 * c] ^ 3 * negative[2 * c + 1];
}

bool crc_holds(const fib& block)
{
    uint16_t crc = 0xffff;
    for (int n = 0; n < fib_data_bytes; n++) {
        crc ^= block[n] << 8;
        for (int bit = 0; bit < 8; bit++)
            crc = crc << 1 ^ (crc & 0x8000 ? 0x1021 : 0);
    }
    return (crc ^ 0xffff) == (block[fib_data_bytes] << 8 | block[fib_data_bytes + 1]);
}

} // namespace gr::dabradar::identity
