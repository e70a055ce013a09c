// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/require.h"
#include <pmt/pmt.h>

namespace gr::dabradar::tags {

inline const pmt::pmt_t time_s = pmt::intern("time_s");
inline const pmt::pmt_t coherence_break = pmt::intern("break");
inline const pmt::pmt_t noise_variance = pmt::intern("noise_variance");
inline const pmt::pmt_t limiting_cancelled = pmt::intern("limiting_cancelled");
inline const pmt::pmt_t broadcast = pmt::intern("broadcast");
inline const pmt::pmt_t map = pmt::intern("map");
inline const pmt::pmt_t layout = pmt::intern("layout");
inline const pmt::pmt_t detections = pmt::intern("detections");
inline const pmt::pmt_t dvbt = pmt::intern("dvbt");

inline pmt::pmt_t
dict_of(std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries)
{
    pmt::pmt_t dict = pmt::make_dict();
    for (const auto& [key, value] : entries)
        dict = pmt::dict_add(dict, pmt::intern(key), value);
    return dict;
}

inline pmt::pmt_t entry(const pmt::pmt_t& dict, const char* key)
{
    return pmt::dict_ref(dict, pmt::intern(key), pmt::PMT_NIL);
}

//! Throws unless the entry is a number in this range.
inline double within(const pmt::pmt_t& dict, const char* key, double least, double most)
{
    const pmt::pmt_t value = entry(dict, key);
    const bool real = pmt::is_real(value) || pmt::is_integer(value);
    require(real && pmt::to_double(value) >= least && pmt::to_double(value) <= most,
            std::string("a tag's ") + key + " is missing or out of range");
    return pmt::to_double(value);
}

} // namespace gr::dabradar::tags
