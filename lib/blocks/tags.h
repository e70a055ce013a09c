// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

namespace gr::dabradar::tags {

inline const pmt::pmt_t time_s = pmt::intern("time_s");
inline const pmt::pmt_t coherence_break = pmt::intern("break");
inline const pmt::pmt_t noise_variance = pmt::intern("noise_variance");
inline const pmt::pmt_t map = pmt::intern("map");

} // namespace gr::dabradar::tags
