// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/dvbt_tags.h"
#include "blocks/tags.h"
#include "dsp/require.h"

namespace gr::dabradar {

pmt::pmt_t run_to_pmt(const run_of_symbols& run)
{
    using pmt::from_long;
    return tags::dict_of({ { "bandwidth_mhz", from_long(run.signal.bandwidth_mhz) },
                           { "fft_size", from_long(run.signal.fft_size) },
                           { "guard", from_long(run.signal.guard) },
                           { "points", from_long(run.signal.data.points) },
                           { "alpha", from_long(run.signal.data.alpha) },
                           { "first_symbol", from_long(run.first_symbol) } });
}

run_of_symbols run_from_pmt(const pmt::pmt_t& dict)
{
    const auto within = [&](const char* key, long least, long most) {
        const long value = pmt::to_long(tags::entry(dict, key));
        require(value >= least && value <= most,
                std::string("a dvbt tag's ") + key + " is out of range");
        return static_cast<int>(value);
    };
    const int fft_size = dvbt::carrier_plan::of(within("fft_size", 2048, 8192)).fft_size;
    return { { within("bandwidth_mhz", 6, 8),
               fft_size,
               within("guard", fft_size / 32, fft_size / 4),
               { within("points", 4, 64), within("alpha", 1, 4) } },
             within("first_symbol", 0, 67) };
}

} // namespace gr::dabradar
