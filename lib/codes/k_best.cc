// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/k_best.h"
#include "dsp/require.h"
#include <algorithm>
#include <numeric>

namespace gr::dabradar::codes {

namespace {
constexpr int block = 32; // entries whose sums fit in registers
constexpr int undecided = -1;

//! The product of `vector` with each entry of a table of [block, length, entry].
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
__attribute__((target_clones("avx2", "default")))
#endif
void products(const float* table, const float* vector, int length, std::vector<float>& out)
{
    for (size_t first = 0; first < out.size(); first += block) {
        float sums[block] = {};
        for (int n = 0; n < length; n++, table += block)
            for (int e = 0; e < block; e++)
                sums[e] += vector[n] * table[e];
        std::copy(sums, sums + block, &out[first]);
    }
}
} // namespace

//! One packet's tree.
struct k_best::search {
    using path = std::vector<int>; //!< each section's entry
    struct child {
        float distance;
        int parent, entry;
    };

    const k_best& code;
    const float* matched;
    const float* weight;
    const int length = 2 * code.carriers;
    std::vector<std::vector<float>> energies{}; //!< [section, entry] after the channel
    std::vector<path> paths{ path(code.sections, undecided) };
    std::vector<float> slope = std::vector<float>(length);
    std::vector<float> distances = std::vector<float>(code.d_stride);

    //! Fills `distances` with that of `from` plus each entry of a section: (35).
    void score(const path& from, int section)
    {
        std::fill(slope.begin(), slope.end(), 0);
        for (int s = 0; s < code.sections; s++)
            if (from[s] != undecided) {
                const float* row =
                    &code.d_rows[size_t(s * code.entries + from[s]) * length];
                for (int n = 0; n < length; n++)
                    slope[n] += row[n];
            }
        float so_far = 0;
        for (int n = 0; n < length; n++) {
            const float weighted = weight[n / 2] * slope[n];
            so_far += slope[n] * (weighted - 2 * matched[n]);
            slope[n] = 2 * (weighted - matched[n]);
        }
        const size_t first = size_t(section) * code.d_stride * length;
        products(&code.d_blocks[first], slope.data(), length, distances);
        for (int e = 0; e < code.entries; e++)
            distances[e] += so_far + energies[section][e];
    }

    //! How near the best path comes with an entry of this section.
    float nearest(int section)
    {
        score(paths[0], section);
        return *std::min_element(distances.begin(), distances.begin() + code.entries);
    }

    void decide(int section)
    {
        std::vector<path> parents; // Paths that differed only here become one.
        for (path& p : paths) {
            p[section] = undecided;
            if (std::find(parents.begin(), parents.end(), p) == parents.end())
                parents.push_back(p);
        }
        std::vector<child> best; // nearest first
        for (int p = 0; p < int(parents.size()); p++) {
            score(parents[p], section);
            for (int e = 0; e < code.entries; e++) {
                if (int(best.size()) < code.survivors)
                    best.emplace_back();
                else if (!(distances[e] < best.back().distance))
                    continue;
                size_t place = best.size() - 1;
                for (; place && distances[e] < best[place - 1].distance; place--)
                    best[place] = best[place - 1];
                best[place] = { distances[e], p, e };
            }
        }
        paths.resize(best.size());
        for (size_t k = 0; k < best.size(); k++) {
            paths[k] = parents[best[k].parent];
            paths[k][section] = best[k].entry;
        }
    }
};

k_best::k_best(const std::complex<float>* codebook,
               int sections,
               int entries,
               int carriers,
               int survivors,
               int loops)
    : sections(sections),
      entries(entries),
      carriers(carriers),
      survivors(survivors),
      loops(loops),
      d_stride((entries + block - 1) / block * block)
{
    require(sections > 0 && entries > 0 && carriers > 0, "the codebook is empty");
    require(survivors > 0 && loops >= 0,
            "survivors must be positive, loops not negative");
    const size_t length = 2 * carriers;
    const auto* values = reinterpret_cast<const float*>(codebook);
    d_rows.assign(values, values + length * sections * entries);
    d_blocks.resize(length * sections * d_stride);
    d_powers.resize(d_blocks.size() / 2);
    for (int s = 0; s < sections; s++)
        for (int e = 0; e < entries; e++) {
            const size_t group = (s * d_stride + e) / block;
            for (size_t n = 0; n < length; n++, values++) {
                d_blocks[(group * length + n) * block + e % block] = *values;
                d_powers[(group * carriers + n / 2) * block + e % block] +=
                    *values * *values;
            }
        }
}

std::vector<int> k_best::decode(const std::complex<float>* matched,
                                const float* weight) const
{
    search tree{ *this, reinterpret_cast<const float*>(matched), weight };
    for (size_t s = 0; s < size_t(sections); s++)
        products(&d_powers[s * d_stride * carriers],
                 weight,
                 carriers,
                 tree.energies.emplace_back(d_stride));

    std::vector<int> order(sections);
    std::iota(order.begin(), order.end(), 0);
    for (int step = 0; step < sections; step++) {
        std::vector<float> nearest;
        for (int later = step; later < sections; later++)
            nearest.push_back(tree.nearest(order[later]));
        const auto clearest = std::min_element(nearest.begin(), nearest.end());
        std::swap(order[step], order[step + (clearest - nearest.begin())]);
        tree.decide(order[step]);
    }
    for (int loop = 0; loop < loops; loop++)
        tree.decide(order[loop % sections]);

    std::vector<int> chosen;
    for (const auto& path : tree.paths)
        chosen.insert(chosen.end(), path.begin(), path.end());
    return chosen;
}

} // namespace gr::dabradar::codes
