// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "locate/candidate.h"
#include "locate/delays.h"
#include <memory>

namespace gr::dabradar::locate {

//! An aircraft as ADS-B has it.
struct reported_aircraft {
    witness_id name;
    state mean;
};

//! One target for each aircraft, from the echoes of all masts. docs/reference/locating.md
//! gives the method.
class locator
{
public:
    using candidates = std::vector<std::shared_ptr<candidate>>;

    locator(std::vector<listed_mast> masts, int confirmed);
    locator(const locator&) = delete;

    //! Ends every target, as when the next map is of another time. The masts are kept.
    void restart();
    //! Takes each map in turn. `reported` aircraft only teach delays.
    void update(echoes seen,
                const std::vector<heard_path>& paths,
                const std::vector<reported_aircraft>& reported);

    network& masts() { return d_network; }
    const candidates& all() const { return d_candidates; }
    //! The targets that are good enough to tell of, the surest first.
    candidates shown() const;
    //! For each track's range and rate, the target and the mast whose echo it is, or (0,
    //! 0).
    std::vector<std::pair<int, int>>
    owners(const std::vector<tracks::point>& tracks) const;
    //! Targets so far, which is also the last id.
    int confirmed() const { return d_confirmed; }

private:
    Eigen::ArrayXd trust_in_masts(witness_id without) const;
    void follow(candidate& one, echoes& seen, double new_s);
    candidates find_new(const echoes& seen);
    void review(candidates all, double share);
    void learn_masts(const candidates& sure, const echoes& seen, double share);
    void
    calibrate(const candidate& one, const std::vector<int>& used, const echoes& seen);

    network d_network;
    delay_learner d_learner;
    candidates d_candidates;
    Eigen::ArrayXd d_yields; //!< a running mean of each mast's echoes
    Eigen::ArrayXd d_trust;  //!< in each mast, for this map
    double d_time_s = -INFINITY;
    int d_confirmed;
    int64_t d_maps = 0;
    witness_id d_serials = 0;
};

} // namespace gr::dabradar::locate
