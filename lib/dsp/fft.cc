// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fft.h"
#include <algorithm>
#include <ctime>
#include <fftw3.h>
#include <gnuradio/fft/fft.h>

namespace gr::dabradar::dsp {

namespace {
fftwf_complex* raw(const cfloat* z)
{
    return reinterpret_cast<fftwf_complex*>(const_cast<cfloat*>(z));
}

/*!
 * FFTW's planner, which is not thread-safe and which GNU Radio's own blocks use too. What
 * they have taught it is put aside meanwhile, or our plans, and so our last bits, would
 * depend on them.
 */
class fresh_planner
{
public:
    fresh_planner() { fftwf_forget_wisdom(); }
    ~fresh_planner()
    {
        fftwf_forget_wisdom();
        if (d_wisdom)
            fftwf_import_wisdom_from_string(d_wisdom.get());
    }

private:
    const std::lock_guard<std::mutex> d_lock{ gr::fft::planner::mutex() };
    const std::unique_ptr<char, void (*)(void*)> d_wisdom{
        fftwf_export_wisdom_to_string(), std::free
    };
};

bool aligned(const cfloat* z) { return fftwf_alignment_of(*raw(z)) == 0; }
} // namespace

fft::fft(int size, direction sign)
    : in(size),
      out(size),
      d_own_plan(kernels::plan_fft(size, sign == inverse))
{
    if (d_own_plan) {
        d_work.resize(size);
        return;
    }
    const fresh_planner planner;
    d_plan.reset(
        fftwf_plan_dft_1d(size, raw(in.data()), raw(out.data()), sign, FFTW_ESTIMATE),
        [](fftwf_plan plan) {
            std::lock_guard lock(gr::fft::planner::mutex());
            fftwf_destroy_plan(plan);
        });
}

void fft::run(const cfloat* from, cfloat* to, const kernels::upcoming_pair& next)
{
    if (d_own_plan)
        return kernels::fft(*d_own_plan, from, to, d_work.data(), next);
    if (aligned(from) && aligned(to)) {
        fftwf_execute_dft(d_plan.get(), raw(from), raw(to));
        return;
    }
    const buffer<cfloat> source(from, from + size());
    run(source.data(), out.data());
    std::copy_n(out.data(), size(), to);
}

void fft::run_spoiling(cfloat* from, cfloat* to, const kernels::upcoming_pair& next)
{
    d_own_plan ? kernels::fft(*d_own_plan, from, to, from, next) : run(from, to);
}

// A busy moment can mislead the planner, and a slow floor would flatter whatever is set
// against it. So several plans are tried, the estimated one too.
double best_fft_s(int size)
{
    constexpr int rounds = 10, repeats = 300;
    const auto cpu_s = [] {
        timespec now;
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
        return now.tv_sec + 1e-9 * now.tv_nsec;
    };
    double best_s = 1;
    for (int attempt = 0; attempt < 4; attempt++) {
        const fresh_planner planner;
        const int gap = 136 * attempt; // where the arrays lie matters to the cache
        buffer<cfloat> values(2 * size + gap);
        const auto plan = fftwf_plan_dft_1d(size,
                                            raw(&values[0]),
                                            raw(&values[size + gap]),
                                            -1,
                                            attempt ? FFTW_MEASURE : FFTW_ESTIMATE);
        std::fill(values.begin(), values.end(), 1);
        for (int round = 0; round < rounds; round++) {
            const double began_s = cpu_s();
            for (int i = 0; i < repeats; i++)
                fftwf_execute(plan);
            best_s = std::min(best_s, (cpu_s() - began_s) / repeats);
        }
        fftwf_destroy_plan(plan);
    }
    return best_s;
}

int fast_size(int n)
{
    for (int unit = 16;; unit *= 2)
        for (int factor : { 4, 5, 6 })
            if (unit * factor >= n)
                return unit * factor;
}

} // namespace gr::dabradar::dsp
