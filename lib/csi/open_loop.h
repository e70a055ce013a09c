// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "csi/tracker.h"

namespace gr::dabradar::csi {

/*!
 * The baseline of Wu et al.: each transition is decided from two neighbouring symbols,
 * and the rebuilt symbol is divided out, (6) to (8). One wrong decision turns that
 * carrier's CSI until the frame ends. Tracking and sensing CSI are the same.
 */
class open_loop : public tracker
{
public:
    void track(const cfloat* received, float, const frame_outputs& out) override;
};

} // namespace gr::dabradar::csi
