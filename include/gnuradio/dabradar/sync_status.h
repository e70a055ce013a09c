// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::dabradar {

//! What frame_sync has seen so far.
struct sync_status {
    bool locked = false;
    bool inverted = false;
    int64_t frames = 0;
    int64_t resyncs = 0; //!< how often lock was lost
    int64_t samples = 0;
    int64_t bad_samples = 0;
    int64_t clipped_samples = 0;
    double cfo_hz = 0;  //!< mean over the frames
    double sfo_ppm = 0; //!< the same; positive if the sampler runs fast
};

} // namespace gr::dabradar
