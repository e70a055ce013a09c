// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dab/mode_i.h"

namespace gr::dabradar {

//! Two frames, and the slot that GNU Radio keeps empty. With more, the chain's buffers
//! together fall out of the processor's cache.
constexpr int frame_buffer_items = 2 * dab::frame_symbols + 1;

} // namespace gr::dabradar
