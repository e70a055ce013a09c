// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "faint/local_floor.h"
#include "faint/paths.h"
#include "radar/cfar.h"

namespace gr::dabradar::faint {

//! The peaks of each map that lie under the detector's threshold, and what they add up
//! to.
class search
{
public:
    explicit search(double min_doppler_hz) : d_min_doppler_hz(min_doppler_hz) {}

    struct result {
        radar::findings found;
        std::vector<peak> peaks; //!< in order of rate, and without the detector's own
    };
    //! Runs the detector too, so that the two pass over the map only once.
    result update(const radar::map& cells, const radar::cfar& detector);

private:
    //! `places` are in order of Doppler.
    std::vector<peak> weigh(const radar::map& cells,
                            const radar::findings& found,
                            const std::vector<radar::peak>& places);

    const double d_min_doppler_hz;
    local_floor d_floor;
    path_integrator d_paths;
};

} // namespace gr::dabradar::faint
