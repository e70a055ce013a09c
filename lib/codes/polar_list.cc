// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/polar_list.h"
#include "dsp/require.h"
#include <algorithm>
#include <cmath>

namespace gr::dabradar::codes {

//! One packet's tree. Arrays are [path, bit].
struct polar_list::search {
    //! What a subtree leaves: each path's codeword, and the path that it grew from.
    struct decided {
        std::vector<uint8_t> codewords;
        std::vector<int> origins;
    };
    struct fork {
        float penalty;
        int origin;
        uint8_t bit;
    };

    const polar_list& code;
    std::vector<float> penalties{ 0 };
    std::vector<std::vector<fork>> history{}; //!< the paths after each unfrozen bit

    decided leaf(const std::vector<float>& soft, bool is_frozen)
    {
        std::vector<fork> forks;
        forks.reserve(2 * soft.size());
        for (int p = 0; p < int(soft.size()); p++) {
            // Overflow must not bring a NaN into the sort.
            const float value = std::isfinite(soft[p]) ? soft[p] : 0;
            forks.push_back({ penalties[p] + std::max(-value, 0.f), p, 0 });
            if (!is_frozen)
                forks.push_back({ penalties[p] + std::max(value, 0.f), p, 1 });
        }
        if (!is_frozen) {
            std::stable_sort(
                forks.begin(), forks.end(), [](const fork& a, const fork& b) {
                    return a.penalty < b.penalty;
                });
            forks.resize(std::min<size_t>(forks.size(), code.survivors));
            history.push_back(forks);
        }
        const size_t paths = forks.size();
        decided result{ std::vector<uint8_t>(paths), std::vector<int>(paths) };
        penalties.resize(paths);
        for (size_t p = 0; p < paths; p++) {
            penalties[p] = forks[p].penalty;
            result.codewords[p] = forks[p].bit;
            result.origins[p] = forks[p].origin;
        }
        return result;
    }

    decided node(const std::vector<float>& soft, int first, int size)
    {
        if (size == 1)
            return leaf(soft, code.frozen[first]);
        const int half = size / 2;

        std::vector<float> part(soft.size() / 2);
        for (size_t p = 0; p < penalties.size(); p++)
            for (int n = 0; n < half; n++) {
                const float a = soft[p * size + n], b = soft[p * size + half + n];
                part[p * half + n] =
                    std::copysign(std::min(std::abs(a), std::abs(b)), a * b);
            }
        const decided left = node(part, first, half);

        part.resize(left.codewords.size());
        for (size_t p = 0; p < penalties.size(); p++) {
            const float* in = &soft[left.origins[p] * size];
            for (int n = 0; n < half; n++)
                part[p * half + n] =
                    in[half + n] + (1 - 2 * left.codewords[p * half + n]) * in[n];
        }
        decided right = node(part, first + half, half);

        std::vector<uint8_t> codewords(2 * right.codewords.size());
        for (size_t p = 0; p < penalties.size(); p++) {
            int& origin = right.origins[p];
            for (int n = 0; n < half; n++) {
                const uint8_t bit = right.codewords[p * half + n];
                codewords[p * size + n] = left.codewords[origin * half + n] ^ bit;
                codewords[p * size + half + n] = bit;
            }
            origin = left.origins[origin];
        }
        return { std::move(codewords), std::move(right.origins) };
    }
};

polar_list::polar_list(std::vector<uint8_t> frozen_bits, int survivors)
    : frozen(std::move(frozen_bits)),
      survivors(survivors)
{
    const size_t size = frozen.size();
    require(size && !(size & (size - 1)), "a polar code's length must be a power of two");
    // The last bit is the most reliable. Deciding it leaves the paths sorted.
    require(!frozen.back(), "the last bit must not be frozen");
    require(survivors > 0, "survivors must be positive");
}

std::vector<uint8_t> polar_list::decode(const float* soft) const
{
    search tree{ *this };
    tree.node({ soft, soft + frozen.size() }, 0, frozen.size());

    const size_t count = tree.history.size();
    std::vector<uint8_t> bits(tree.penalties.size() * count);
    for (size_t p = 0; p < tree.penalties.size(); p++)
        for (size_t n = count, path = p; n--; path = tree.history[n][path].origin)
            bits[p * count + n] = tree.history[n][path].bit;
    return bits;
}

} // namespace gr::dabradar::codes
