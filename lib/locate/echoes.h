// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "faint/paths.h"
#include "locate/association.h"
#include "tracks/sighting.h"

namespace gr::dabradar::locate {

/*!
 * One map's echoes, as the locator weighs them. First come the `detected`, the strongest
 * first, and then the faint peaks, the likeliest first. The first `distinct` of all are
 * more likely echoes than noise.
 */
class echoes
{
public:
    echoes(const tracks::map_view& view,
           std::vector<tracks::sighting> detections,
           const std::vector<faint::peak>& peaks);

    const echo& operator[](int n) const { return d_all[n]; }
    double snr_db(int n) const { return 10 * std::log10(d_snr[n]); }
    const echo_pool& all() const { return d_all; }
    //! The first of all. A new candidate has no past of its own, so in these the clutter
    //! allows for that of each peak's path.
    const echo_pool& likely() const { return d_likely; }
    void take(int n);

    //! How thickly the free distinct echoes lie around this point, per m and m/s.
    double crowding(const Eigen::Vector2d& at) const;
    //! Whether the map could show an echo there.
    bool in_view(const Eigen::Vector2d& at) const;

    const tracks::map_view map;
    const double threshold_db; //!< about the SNR from which an echo shows
    int detected, distinct;

private:
    echo_pool d_all, d_likely;
    std::vector<double> d_snr;
    double d_area;
    Eigen::ArrayXf d_ranges, d_rates, d_free; //!< of the distinct, in sizes of a crowd
};

} // namespace gr::dabradar::locate
