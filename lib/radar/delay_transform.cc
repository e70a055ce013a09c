// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/delay_transform.h"
#include "dsp/taper.h"
#include <algorithm>
#include <numeric>

namespace gr::dabradar::radar {

delay_transform::delay_transform(const csi_layout& layout,
                                 int first_delay,
                                 int delays,
                                 bool tapered)
    : d_fft(layout.fft_size, dsp::fft::inverse),
      d_first_bin(dsp::wrap(first_delay, layout.fft_size))
{
    const int band = layout.carriers + 1;
    std::vector<double> taper;
    for (int c = 0; c < layout.carriers; c++) {
        const int bin = dsp::wrap(layout.carrier_number(c), layout.fft_size);
        if (d_runs.empty() || d_runs.back().first_bin + d_runs.back().count != bin)
            d_runs.push_back({ c, bin, 0 });
        d_runs.back().count++;
        taper.push_back(
            tapered ? dsp::hann((layout.carrier_number(c) + band / 2 + 0.5) / band) : 1);
    }
    const double sum = std::accumulate(taper.begin(), taper.end(), 0.0);
    for (const double weight : taper)
        d_weights.push_back(weight / sum);

    const double step_m = layout.metres_per_sample();
    d_range = { delays,  first_delay * step_m,
                step_m,  double(layout.fft_size) / band,
                tapered, (band - layout.carriers) / sum };
}

void delay_transform::run(const cfloat* csi,
                          cfloat* response,
                          const kernels::upcoming_pair& next)
{
    for (const auto& run : d_runs)
        d_weights.apply(csi + run.first_carrier,
                        run.first_carrier,
                        run.count,
                        &d_fft.in[run.first_bin]);
    d_fft.run(next);
    for (int done = 0, bin = d_first_bin; done < d_range.size; bin = 0) {
        const int count = std::min(d_range.size - done, d_fft.size() - bin);
        std::copy_n(&d_fft.out[bin], count, response + done);
        done += count;
    }
}

} // namespace gr::dabradar::radar
