// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dabradar/clues.h>
#include <gnuradio/dabradar/map_settings.h>
#include <gnuradio/dabradar/sync_status.h>

namespace gr::dabradar {

/*!
 * An array's samples in; the map stream out, as from a detector. Each map's tag also has
 * array::report's `direct` and `snapshots`, as pairs of floats. It is private to the
 * package, whose Python turns those into bearings.
 */
class array_radar : virtual public gr::block
{
public:
    static std::shared_ptr<array_radar> make(int antennas,
                                             const std::string& tracker,
                                             float alpha,
                                             bool cancel_limiting,
                                             const map_settings& settings,
                                             double false_alarms_per_map,
                                             double min_doppler_hz);

    virtual sync_status status() const = 0;
    virtual clues heard() const = 0;
    virtual double snr_db() const = 0;
};

} // namespace gr::dabradar
