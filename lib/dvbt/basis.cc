// SPDX-License-Identifier: GPL-3.0-or-later
#include "dvbt/basis.h"
#include <cmath>
#include <numeric>

namespace gr::dabradar::dvbt {

namespace {
using sequence = std::array<double, window_symbols>;

double dot(const sequence& a, const sequence& b)
{
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// Slepian's tridiagonal matrix has the same eigenvectors as the channel's covariance, but
// eigenvalues that lie well apart. It is shifted here so that all are positive.
sequence times_tridiagonal(const sequence& v, double spread)
{
    constexpr int size = window_symbols;
    const double cosine = std::cos(2 * pi * spread);
    sequence out;
    for (int n = 0; n < size; n++) {
        const double from_middle = (size - 1) / 2.0 - n;
        out[n] = (from_middle * from_middle * cosine + size * size / 4.0) * v[n];
        if (n > 0)
            out[n] += n * (size - n) / 2.0 * v[n - 1];
        if (n + 1 < size)
            out[n] += (n + 1) * (size - n - 1) / 2.0 * v[n + 1];
    }
    return out;
}

double expected_power(const sequence& v, double spread)
{
    double power = 0;
    for (int n = 0; n < window_symbols; n++)
        for (int m = 0; m < window_symbols; m++) {
            const double x = 2 * pi * spread * (n - m);
            power += v[n] * v[m] * (x == 0 ? 1 : std::sin(x) / x);
        }
    return power;
}
} // namespace

basis exponential_basis(double spread)
{
    const int half = static_cast<int>(std::ceil(2 * window_symbols * spread));
    basis functions;
    for (int q = -half; q <= half; q++) {
        auto& tone = functions.emplace_back(basis_function{ {}, 1.0 / (2 * half + 1) });
        for (int n = 0; n < window_symbols; n++)
            tone.values[n] = phasor(q == 0 ? 0 : n * spread * q / half);
    }
    return functions;
}

// By power iteration, each sequence kept clear of those before it.
basis slepian_basis(double spread)
{
    constexpr double least_power = 1e-4 * window_symbols;
    std::vector<sequence> found;
    basis functions;
    while (functions.empty() || functions.back().power > least_power) {
        sequence v{ 1 };
        for (int iteration = 0; iteration < 4000; iteration++) {
            v = times_tridiagonal(v, spread);
            for (const sequence& earlier : found) {
                const double share = dot(v, earlier);
                for (int n = 0; n < window_symbols; n++)
                    v[n] -= share * earlier[n];
            }
            const double scale = 1 / std::sqrt(dot(v, v));
            for (double& value : v)
                value *= scale;
        }
        found.push_back(v);
        auto& added = functions.emplace_back();
        std::copy(v.begin(), v.end(), added.values.begin());
        added.power = std::max(expected_power(v, spread), 0.0);
    }
    return functions;
}

} // namespace gr::dabradar::dvbt
