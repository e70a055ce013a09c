// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

namespace gr::dabradar::tags {

inline const pmt::pmt_t time_s = pmt::intern("time_s");
inline const pmt::pmt_t coherence_break = pmt::intern("break");
inline const pmt::pmt_t noise_variance = pmt::intern("noise_variance");
inline const pmt::pmt_t map = pmt::intern("map");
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

} // namespace gr::dabradar::tags
