// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"
#include <algorithm>
#include <vector>

namespace gr::dabradar::dsp {

//! Solves A x = b for a small Hermitian, positive A = L L^H.
class cholesky
{
public:
    //! Reads the lower triangle of n rows. No pivot is let fall under `least`.
    cholesky(std::vector<cdouble> matrix, int n, double least)
        : d_n(n),
          d_lower(std::move(matrix))
    {
        for (int i = 0; i < n; i++)
            for (int j = 0; j <= i; j++) {
                cdouble rest = at(i, j);
                for (int k = 0; k < j; k++)
                    rest -= at(i, k) * std::conj(at(j, k));
                d_lower[i * n + j] =
                    j < i ? rest / at(j, j) : std::sqrt(std::max(rest.real(), least));
            }
    }

    //! Turns b into x, and returns b^H x.
    double solve(std::vector<cdouble>& x) const
    {
        double fitted = 0;
        for (int i = 0; i < d_n; i++) {
            for (int k = 0; k < i; k++)
                x[i] -= at(i, k) * x[k];
            x[i] /= at(i, i);
            fitted += std::norm(x[i]);
        }
        for (int i = d_n - 1; i >= 0; i--) {
            for (int k = i + 1; k < d_n; k++)
                x[i] -= std::conj(at(k, i)) * x[k];
            x[i] /= at(i, i);
        }
        return fitted;
    }

private:
    cdouble at(int i, int j) const { return d_lower[i * d_n + j]; }

    int d_n;
    std::vector<cdouble> d_lower;
};

} // namespace gr::dabradar::dsp
