// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "locate/echoes.h"
#include "locate/network.h"

namespace gr::dabradar::locate {

struct voter {
    witness_id name;
    state mean;
    Eigen::Matrix<double, 6, 6> covariance; //!< of its place and velocity
    std::vector<bool> served;               //!< the masts that already give it an echo
};

/*!
 * Learns the delays of masts that the roof cannot hear, from their echoes.
 *
 * An echo's Doppler does not depend on its mast's delay. So an aircraft whose place is
 * known tells at what Doppler each mast's echo lies, and a free echo there votes for one
 * delay. Votes for a wrong delay soon part from their echo, and other aircraft do not
 * repeat them.
 */
class delay_learner
{
public:
    explicit delay_learner(network& net) : d_network(net), d_tallies(net.size()) {}

    //! `weight` is the share of the map that the last did not have.
    void update(const std::vector<voter>& voters,
                const echoes& seen,
                const std::vector<int>& free,
                double weight);

private:
    struct tally {
        witness_id voter;
        double direct_m, error_m;
        double votes = 0;
        double fit = 0, prior = 0; //!< ln of the likelihood, to choose among masts
        double unusual =
            0; //!< how far it is from the network's other delays, in their spreads
        int echo = -1; //!< in the latest map

        bool agrees(const tally& other) const;
    };
    void vote(const std::vector<voter>& voters,
              const echoes& seen,
              const std::vector<int>& free,
              double weight);
    void count(int m, const tally& vote, double weight);
    void elect();

    network& d_network;
    std::vector<std::vector<tally>> d_tallies; //!< for each mast
    int d_room = 0;                            //!< for more tallies
};

} // namespace gr::dabradar::locate
