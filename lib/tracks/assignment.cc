// SPDX-License-Identifier: GPL-3.0-or-later
#include "tracks/assignment.h"
#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::dabradar::tracks {

// Shortest augmenting paths (Jonker and Volgenant), over the few pairs that gain
// anything. Costs are minus the gains, and each row has a column of its own that stands
// for none.
void assignment::solve(int columns)
{
    const int rows = d_offers.size(), all = columns + rows;
    std::vector<double> row_prices(rows), prices(all), distances(all, INFINITY);
    std::vector<int> owners(all, -1), reached_from(all), open, closed;
    d_columns.assign(rows, -1);
    for (int root = 0; root < rows; root++) {
        int row = root, column;
        double shortest = 0;
        const auto reach = [&](int to, double cost) {
            const double distance = shortest + cost - row_prices[row] - prices[to];
            if (distance >= distances[to] || std::count(closed.begin(), closed.end(), to))
                return;
            if (std::isinf(distances[to]))
                open.push_back(to);
            distances[to] = distance, reached_from[to] = row;
        };
        do {
            for (const offer& one : d_offers[row])
                reach(one.column, -std::min(one.gain, 1e100));
            reach(columns + row, 0);
            const auto nearest =
                std::min_element(open.begin(), open.end(), [&](int a, int b) {
                    return distances[a] < distances[b];
                });
            closed.push_back(column = *nearest);
            open.erase(nearest);
            shortest = distances[column];
        } while ((row = owners[column]) >= 0);

        row_prices[root] += shortest;
        for (const int passed : closed) {
            prices[passed] -= shortest - distances[passed];
            if (owners[passed] >= 0)
                row_prices[owners[passed]] += shortest - distances[passed];
        }
        while (column >= 0) {
            owners[column] = row = reached_from[column];
            std::swap(column, d_columns[row]);
        }
        for (auto* seen : { &open, &closed }) {
            for (const int passed : *seen)
                distances[passed] = INFINITY;
            seen->clear();
        }
    }
    std::replace_if(
        d_columns.begin(), d_columns.end(), [&](int n) { return n >= columns; }, -1);
}

double assignment::gain_of(int row, int column) const
{
    for (const offer& one : d_offers[row])
        if (one.column == column)
            return one.gain;
    return 0;
}

double assignment::margin(int row) const
{
    const int own = d_columns[row];
    double least = INFINITY;
    for (int other = 0; other < int(d_offers.size()); other++)
        if (const double rival = gain_of(other, own); rival > 0 && other != row) {
            const int theirs = d_columns[other];
            least = std::min(least,
                             gain_of(row, own) - rival + gain_of(other, theirs) -
                                 gain_of(row, theirs));
        }
    return least;
}

} // namespace gr::dabradar::tracks
