// SPDX-License-Identifier: GPL-3.0-or-later
#include "dab/sample_window.h"
#include <algorithm>

namespace gr::dabradar::dab {

sample_window::sample_window(int capacity) : d_samples(capacity + 2 * slack) {}

int sample_window::append(const cfloat* in, int n)
{
    const int held = static_cast<int>(d_end - d_begin);
    n = std::min(n, static_cast<int>(d_samples.size()) - 2 * slack - held);
    kernels::copy_usable(
        as_floats(in), 2 * n, as_floats(d_samples.data() + slack + held), d_health);
    d_end += n;
    return n;
}

void sample_window::discard_before(int64_t sample)
{
    sample = std::min(sample, d_end);
    if (sample <= d_begin)
        return;
    std::copy(at(sample - slack, false), at(d_end, false), d_samples.data());
    d_begin = sample;
}

void sample_window::close()
{
    std::fill_n(d_samples.data() + slack + (d_end - d_begin), slack, cfloat());
}

} // namespace gr::dabradar::dab
