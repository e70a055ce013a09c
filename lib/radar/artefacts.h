// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/peaks.h"

namespace gr::dabradar::radar {

/*!
 * The largest amplitude that stronger `echoes` could have put at a peak's place, through
 * their sidelobes, ghosts and products. `floor` is by Doppler.
 */
double artefact_amplitude(const map_header& shape,
                          const std::vector<float>& floor,
                          const std::vector<peak>& echoes,
                          const peak& at);

} // namespace gr::dabradar::radar
