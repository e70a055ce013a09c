// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fft.h"
#include <algorithm>
#include <fftw3.h>
#include <gnuradio/fft/fft.h>

namespace gr::dabradar::dsp {

namespace {
fftwf_complex* raw(const cfloat* z)
{
    return reinterpret_cast<fftwf_complex*>(const_cast<cfloat*>(z));
}

bool aligned(const cfloat* z) { return fftwf_alignment_of(*raw(z)) == 0; }
} // namespace

// FFTW's planner is not thread-safe, and GNU Radio's own blocks use it too.
fft::fft(int size, direction sign) : in(size), out(size)
{
    std::lock_guard lock(gr::fft::planner::mutex());
    d_plan.reset(
        fftwf_plan_dft_1d(size, raw(in.data()), raw(out.data()), sign, FFTW_ESTIMATE),
        [](fftwf_plan plan) {
            std::lock_guard lock(gr::fft::planner::mutex());
            fftwf_destroy_plan(plan);
        });
}

void fft::run(const cfloat* from, cfloat* to)
{
    if (aligned(from) && aligned(to)) {
        fftwf_execute_dft(d_plan.get(), raw(from), raw(to));
        return;
    }
    const buffer<cfloat> source(from, from + size());
    run(source.data(), out.data());
    std::copy_n(out.data(), size(), to);
}

int fast_size(int n)
{
    for (int unit = 16;; unit *= 2)
        for (int factor : { 4, 5, 6 })
            if (unit * factor >= n)
                return unit * factor;
}

} // namespace gr::dabradar::dsp
