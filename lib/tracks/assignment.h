// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::dabradar::tracks {

//! Which detection is which target's, decided for all of them at once.
class assignment
{
public:
    //! `gain(row, column)` is what a pair is worth. One that is not positive is never
    //! made.
    template <class Gain>
    assignment(int rows, int columns, Gain&& gain) : d_offers(rows)
    {
        for (int row = 0; row < rows; row++)
            for (int column = 0; column < columns; column++)
                if (const double worth = gain(row, column); worth > 0)
                    d_offers[row].push_back({ column, worth });
        solve(columns);
    }

    //! For each row, or -1. Each is used once at most, with the greatest sum of gains.
    const std::vector<int>& columns() const { return d_columns; }
    //! The least that the sum would lose if this row swapped columns with another.
    double margin(int row) const;

private:
    struct offer {
        int column;
        double gain;
    };
    void solve(int columns);
    double gain_of(int row, int column) const;

    std::vector<std::vector<offer>> d_offers;
    std::vector<int> d_columns;
};

} // namespace gr::dabradar::tracks
