// SPDX-License-Identifier: GPL-3.0-or-later
#include "dvbt/tuner.h"
#include "dvbt/standard.h"
#include <algorithm>

namespace gr::dabradar::dvbt {

tuner::tuner(int capacity) : d_samples(capacity), d_scratch(4096) {}

int tuner::convert(int64_t end, bool ended)
{
    const int room = std::clamp<int64_t>(end - d_samples.end(), 0, d_scratch.size());
    return d_samples.append(d_scratch.data(),
                            d_converter->read(d_scratch.data(), room, ended));
}

int tuner::feed(const cfloat* in, int n, int64_t end)
{
    int taken = 0;
    while (d_samples.end() < end) {
        if (d_converter && convert(end, false))
            continue;
        const int offered = std::min<int64_t>(
            { n - taken, end - d_samples.end(), int64_t(d_scratch.size()) });
        const int count = d_converter ? d_converter->feed(in + taken, offered)
                                      : d_samples.append(in + taken, offered);
        if (count == 0)
            break;
        // Counted here, because the filter hides clipping.
        kernels::copy_usable(
            as_floats(in + taken), 2 * count, as_floats(d_scratch.data()), d_health);
        taken += count;
    }
    d_fed += taken;
    return taken;
}

void tuner::drain(int64_t end)
{
    while (d_converter && convert(end, true)) {
    }
    d_samples.close();
}

void tuner::set_bandwidth(int mhz)
{
    d_bandwidth_mhz = mhz;
    d_converter.reset();
    if (mhz != 8)
        d_converter = std::make_unique<dab::down_converter>(mhz, 8, 0, true);
    d_samples.discard_before(d_samples.end());
    d_fed_at_change = d_fed;
    d_end_at_change = d_samples.end();
}

double tuner::time_s(double position) const
{
    return (d_fed_at_change + (position - d_end_at_change) * 8 / d_bandwidth_mhz) /
           widest_rate_hz;
}

void tuner::report(sync_status& status) const
{
    status.samples = d_fed;
    status.bad_samples = (d_health.unusable + 1) / 2;
    status.clipped_samples = d_health.over_scale ? 0 : d_health.at_full_scale / 2;
}

} // namespace gr::dabradar::dvbt
