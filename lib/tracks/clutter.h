// SPDX-License-Identifier: GPL-3.0-or-later
// Where detections are not aircraft.
#pragma once

#include "tracks/sighting.h"
#include <array>
#include <deque>
#include <vector>

namespace gr::dabradar::tracks {

//! How thickly false detections lie, learnt from those that no track wanted.
class clutter
{
public:
    void cover(const map_view& map)
    {
        d_area = (map.last_m - map.first_m) * map.span_mps;
    }
    //! Of a map, in m times m/s.
    double area() const { return d_area; }
    //! Takes the points that one map has shown to be false.
    void learn(const std::vector<point>& points);
    //! ln of the false detections in a map, per m and m/s, around this point.
    double log_density(const point& at) const;
    double density_of(const std::vector<point>& points, const point& at) const;
    size_t remembered() const { return d_points.size() + d_counts.size(); }

private:
    double d_area = 1;
    std::vector<point> d_points;
    std::deque<size_t> d_counts;
};

//! A car at 130 km/h changes its bistatic range by up to twice its speed.
constexpr double road_mps = 75;

/*!
 * Where things move without going anywhere: roads and wind turbines.
 *
 * A road shows as many slow echoes at about one range, map after map. A turbine shows as
 * echoes at exactly one range that join no track, since their range does not move as
 * their Doppler says. For each map, call `age` first.
 */
class fixed_movers
{
public:
    fixed_movers();

    //! `new_s` is the part of the map's interval that the last map did not hold.
    void age(const map_view& map, double new_s);
    //! Takes a detection that is not known to be an aircraft's.
    void learn_echo(const point& at);
    //! Takes a detection that continued nothing.
    void learn_stray(const point& at);
    //! Whether each point lies in a road's or a turbine's patch of the map.
    std::vector<bool> holds(const std::vector<point>& points) const;

private:
    static constexpr int bands = 10; //!< of speed; no blade is faster than they reach

    double usual(const std::vector<double>& counts, int reach) const;
    int used_bin(const point& at);

    std::vector<double> d_slow;   //!< echoes times seconds, in each bin of range
    std::vector<double> d_strays; //!< in all bands
    std::vector<std::array<double, bands>> d_banded;
    double d_watched_s = 0, d_maps = 0, d_new_s = 0, d_new_maps = 0;
    int d_first = 0, d_last = 0;        //!< the bins that the map covers
    int d_first_used, d_last_used = -1; //!< all others are empty
};

} // namespace gr::dabradar::tracks
