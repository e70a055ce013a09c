// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "faint/paths.h"
#include "tracks/clutter.h"
#include "tracks/target.h"

namespace gr::dabradar::tracks {

//! Joins detections into tracks. docs/reference/tracks.md gives the rules.
class tracker
{
public:
    //! Ends every track, as when the next map is of another time or place.
    void restart();
    //! Takes each map in turn. Returns whether each detection is a road's or a turbine's.
    std::vector<bool> update(const map_view& map,
                             const std::vector<sighting>& detections,
                             const std::vector<faint::peak>& peaks);

    //! The confirmed, by id, with those that are no longer shown but may be taken up.
    const std::vector<target>& targets() const { return d_targets; }
    //! Tracks so far, which is also the last id.
    int confirmed() const { return d_confirmed; }
    //! How many targets and points it holds.
    size_t remembered() const;

private:
    void predict(const map_view& map, bool broken);
    std::vector<bool> associate(const map_view& map, const std::vector<sighting>& echoes);
    std::vector<bool> find_fixed(std::vector<point> points,
                                 const std::vector<const target*>& owners);
    void confirm(const map_view& map);
    void coast(const map_view& map, double new_s);

    std::vector<target> d_targets, d_candidates;
    clutter d_clutter;
    fixed_movers d_movers;
    double d_time_s = -INFINITY;
    int d_confirmed = 0;
};

} // namespace gr::dabradar::tracks
