// SPDX-License-Identifier: GPL-3.0-or-later
#include "identity/convolutional_code.h"
#include <algorithm>
#include <array>

namespace gr::dabradar::identity {

namespace {
constexpr int states = 1 << tail_bits;
constexpr int butterflies = states / 2;
//! Octal 133, 171, 145 and 133, reversed: the newest bit is the register's lowest.
constexpr unsigned generators[code_outputs] = { 0155, 0117, 0123, 0155 };

int code_bit(unsigned shift_register, int output)
{
    return __builtin_parity(shift_register & generators[output]);
}
} // namespace

bits convolve(const bits& message)
{
    bits code;
    unsigned shift_register = 0;
    for (size_t n = 0; n < message.size() + tail_bits; n++) {
        shift_register = shift_register << 1 | (n < message.size() ? message[n] : 0);
        for (int output = 0; output < code_outputs; output++)
            code.push_back(code_bit(shift_register, output));
    }
    return code;
}

// States j and j + 32 both lead to 2j and 2j + 1. Every generator taps both ends of the
// register, so the four branches share one metric but for its sign. The loops are shaped
// for the compiler to vectorise.
bits viterbi(const std::vector<int8_t>& soft)
{
    int16_t signs[code_outputs][butterflies];
    for (int output = 0; output < code_outputs; output++)
        for (int j = 0; j < butterflies; j++)
            signs[output][j] = 1 - 2 * code_bit(2 * j, output);

    const int steps = soft.size() / code_outputs;
    std::vector<std::array<uint8_t, states>> came_from_upper(steps);
    std::array<int16_t, states> score, next;
    score.fill(-8000);
    score[0] = 0;
    for (int n = 0; n < steps; n++) {
        const int8_t* heard = &soft[n * code_outputs];
        const int16_t a = heard[0], b = heard[1], c = heard[2], d = heard[3];
        const int16_t base = score[0]; // taken off, which keeps the scores within 16 bits
        std::array<uint8_t, states> choice;
        for (int j = 0; j < butterflies; j++) {
            const int16_t match =
                a * signs[0][j] + b * signs[1][j] + c * signs[2][j] + d * signs[3][j];
            const int16_t lower = score[j] - base, upper = score[j + butterflies] - base;
            const int16_t lower_0 = lower + match, upper_0 = upper - match;
            const int16_t lower_1 = lower - match, upper_1 = upper + match;
            next[2 * j] = std::max(lower_0, upper_0);
            next[2 * j + 1] = std::max(lower_1, upper_1);
            choice[j] = upper_0 > lower_0;
            choice[j + butterflies] = upper_1 > lower_1;
        }
        score = next;
        came_from_upper[n] = choice;
    }

    bits message(steps);
    for (int n = steps - 1, state = 0; n >= 0; n--) {
        message[n] = state & 1;
        state >>= 1;
        state += butterflies * came_from_upper[n][state + butterflies * message[n]];
    }
    message.resize(steps - tail_bits);
    return message;
}

} // namespace gr::dabradar::identity
