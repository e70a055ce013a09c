// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/least_squares.h"
#include "dsp/cholesky.h"
#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::dabradar::dsp {

least_squares::least_squares(int unknowns)
    : d_unknowns(unknowns),
      d_gram(unknowns * unknowns),
      d_moments(unknowns)
{
}

void least_squares::add(const std::vector<buffer<cfloat>>& features,
                        const buffer<cfloat>& target)
{
    const int n = static_cast<int>(target.size());
    for (int i = 0; i < d_unknowns; i++) {
        for (int j = 0; j <= i; j++)
            d_gram[i * d_unknowns + j] +=
                inner(features[j].data(), features[i].data(), n);
        d_moments[i] += inner(target.data(), features[i].data(), n);
    }
    d_energy += energy(target.data(), n);
    d_observations += n;
}

void least_squares::fade(double factor)
{
    for (auto* sums : { &d_gram, &d_moments })
        for (auto& sum : *sums)
            sum *= factor;
    d_energy *= factor;
    d_observations *= factor;
}

// By Cholesky's method. The loading is a prior that weights are of order 1, which holds
// back those whose features have hardly been seen.
least_squares::solution least_squares::solve() const
{
    const int n = d_unknowns;
    const double noise = d_energy / std::max(d_observations, 1.0) + 1e-30;
    auto loaded = d_gram;
    for (int i = 0; i < n; i++)
        loaded[i * n + i] = loaded[i * n + i] * (1 + 1e-5) + noise;
    auto x = d_moments;
    const double fitted = cholesky(std::move(loaded), n, noise).solve(x);
    return { { x.begin(), x.end() }, (fitted - n * noise) / (d_energy + 1e-30) };
}

std::vector<std::vector<float>> orthonormal_polynomials(const std::vector<double>& points,
                                                        int degree)
{
    std::vector<std::vector<double>> basis;
    std::vector<std::vector<float>> result;
    auto next = points; // Built by size, it draws a false warning from g++ 14.
    std::fill(next.begin(), next.end(), 1);
    for (int d = 0; d <= degree; d++) {
        for (const auto& lower : basis) {
            const double share =
                std::inner_product(next.begin(), next.end(), lower.begin(), 0.0);
            for (size_t i = 0; i < next.size(); i++)
                next[i] -= share * lower[i];
        }
        const double length =
            std::sqrt(std::inner_product(next.begin(), next.end(), next.begin(), 0.0));
        for (auto& value : next)
            value /= length;
        basis.push_back(next);
        result.emplace_back(next.begin(), next.end());
        for (size_t i = 0; i < next.size(); i++)
            next[i] *= points[i];
    }
    return result;
}

} // namespace gr::dabradar::dsp
