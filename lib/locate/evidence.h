// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "locate/candidate.h"

namespace gr::dabradar::locate {

/*!
 * Sets the odds that a candidate is an aircraft, and not a ghost made of other aircraft's
 * echoes; and its bias.
 *
 * Each echo that fits is a coincidence in a candidate's favour. Against it stand the
 * masts that should have shown it and did not, and the number of places and velocities
 * that could have been tried. That number is worth nearly three echoes, so it takes four
 * to make a case quickly.
 */
void weigh(candidate& one,
           const Eigen::ArrayXd& lighting_db,
           const Eigen::ArrayXd& trust,
           double threshold_db);

} // namespace gr::dabradar::locate
