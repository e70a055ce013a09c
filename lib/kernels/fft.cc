// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fft.h"
#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fft.cc"
#include <hwy/foreach_target.h>

#define DABRADAR_MOST_LANES 8 // the widest butterfly
#include "kernels/butterflies-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dabradar::kernels::HWY_NAMESPACE {

constexpr size_t line_bytes = 64;

//! Eights cost least, and come last, where their spans are known. 0 if there is none.
int next_radix(int block)
{
    for (const int odd : { 5, 3 })
        if (block % odd == 0)
            return odd;
    if (block & (block - 1))
        return 0;
    return __builtin_ctz(block) % 3 == 0 ? 8 : block == 2 ? 2 : 4;
}

std::optional<fft_plan> plan_column_fft(int rows)
{
    fft_plan plan{ {}, std::vector<int>(rows), {}, false };
    for (int block = rows, done = 1; block > 1;) {
        const int radix = next_radix(block);
        if (!radix)
            return std::nullopt;
        fft_pass pass{ radix, block / radix, {} };
        for (int j = 1; j < pass.span; j++)
            for (int k = 1; k < radix; k++)
                pass.twiddles.emplace_back(phasor(-double(j) * k / block));
        for (int k = 0; k < rows; k++)
            plan.places[k] += k / done % radix * pass.span * row_floats;
        block = pass.span, done *= radix;
        plan.passes.push_back(std::move(pass));
    }
    return plan;
}

// A single series is dealt out to the lanes. Their transforms are then turned by their
// twiddles, and joined by one more butterfly across the lanes. An inverse transform is a
// forward one that is read backwards.
std::optional<fft_plan> plan_fft(int size, bool inverse)
{
    const int rows = size / lanes;
    auto plan = size > 0 && size % 64 == 0 ? plan_column_fft(rows) : std::nullopt;
    if (!plan)
        return plan;
    plan->inverse = inverse;
    if (inverse)
        std::reverse(plan->places.begin() + 1, plan->places.end());
    for (int first = 0; first < rows; first += lanes)
        for (int series = 1; series < lanes; series++) {
            float row[row_floats];
            for (int lane = 0; lane < lanes; lane++) {
                const int n = first + unordered(lane), k = inverse ? rows - n : n;
                const cfloat twiddle(phasor(-double(series) * k / size));
                row[lane] = twiddle.real(), row[lanes + lane] = twiddle.imag();
            }
            plan->across.insert(plan->across.end(), row, row + row_floats);
        }
    return plan;
}

//! Lane l of out[i] becomes rows[l][first + i].
template <class Vec>
HWY_INLINE void transposed(const float* const* rows, int first, Vec* out)
{
#if HWY_TARGET == HWY_SCALAR
    out[0] = load(rows[0] + first);
#else
    const auto quad = [&](int l) HWY_ATTR -> Vec {
        const hn::Half<hn::DFromV<Vec>> half;
        if constexpr (lanes == 8)
            return hn::Combine(hn::DFromV<Vec>(),
                               hn::LoadU(half, rows[l + 4] + first),
                               hn::LoadU(half, rows[l] + first));
        else
            return load(rows[l] + first);
    };
    const hn::Repartition<double, tag> pairs;
    for (const int upper : { 0, 1 }) {
        const auto zip = [&](Vec a, Vec b) HWY_ATTR {
            return hn::BitCast(pairs,
                               upper ? hn::InterleaveUpper(tag(), a, b)
                                     : hn::InterleaveLower(tag(), a, b));
        };
        const auto a = zip(quad(0), quad(1)), b = zip(quad(2), quad(3));
        out[2 * upper] = hn::BitCast(tag(), hn::InterleaveLower(pairs, a, b));
        out[2 * upper + 1] = hn::BitCast(tag(), hn::InterleaveUpper(pairs, a, b));
    }
#endif
}

HWY_FLATTEN void fft(const fft_plan& plan,
                     const cfloat* in,
                     cfloat* out,
                     cfloat* room,
                     const upcoming_pair& next_in)
{
    float* const work = as_floats(room);
    const ptrdiff_t count = plan.places.size();
    run_pass(
        plan.passes[0],
        [in](ptrdiff_t n) HWY_ATTR { return load_unordered(in + n * lanes); },
        count,
        work);
    run_passes(plan, 1, count, work);

    const upcoming_pair next = next_in; // the stores below could alias the original
    const size_t share[] = { next[0].bytes * lanes / count,
                             next[1].bytes * lanes / count };
    size_t fetched[2] = {};
    const float* across = plan.across.data();
    const int* places = plan.places.data();
    const ptrdiff_t stride = plan.inverse ? -count : count;
    out += plan.inverse ? (lanes - 1) * count : 0;
    for (ptrdiff_t first = 0; first < count; first += lanes) {
        for (int n = 0; n < 2; n++)
            for (const size_t end = std::min(fetched[n] + share[n], next[n].bytes);
                 fetched[n] < end;
                 fetched[n] += line_bytes)
                __builtin_prefetch(
                    static_cast<const char*>(next[n].first) + fetched[n], 0, 2);
        const float* rows[lanes];
        for (int lane = 0; lane < lanes; lane++)
            rows[lane] = work + places[first + unordered(lane)];
        vec re[lanes], im[lanes];
        for (int lane = 0; lane < lanes; lane += 4) {
            transposed(rows, lane, re + lane);
            transposed(rows, lanes + lane, im + lane);
        }
        small_fft<lanes>(
            [&](int series) HWY_ATTR {
                const cvec z{ re[unordered(series)], im[unordered(series)] };
                return series ? mul(z, load_row(across, series - 1)) : z;
            },
            [&](int k, cvec z)
                HWY_ATTR { store_unordered(z, out + first + k * stride); });
        across += (lanes - 1) * row_floats;
    }
}

constexpr int groups = columns_at_once / lanes;
//! Rows lie too far apart for the processor to foresee which comes next.
constexpr int rows_ahead = 12;

//! Of `lanes` columns. The first pass takes them straight from the array.
inline HWY_NOINLINE void
transform_group(const column_job& job, int first, float column_term::*weight, float* work)
{
    const int size = job.terms.size();
    const auto point = [terms = job.terms.data(),
                        in = job.in + first,
                        width = ptrdiff_t(job.width),
                        weight](ptrdiff_t n) HWY_ATTR {
        if (terms[n].row < 0)
            return splat(cfloat());
        const cfloat* at = in + terms[n].row * width;
        __builtin_prefetch(at + rows_ahead * width);
        return mul(load_unordered(at), splat(terms[n].*weight));
    };
    run_pass(job.plan.passes[0], point, size, work);
    run_passes(job.plan, 1, size, work);
}

template <bool twice>
HWY_FLATTEN void transform_columns(const column_job& job_in)
{
    const column_job job = job_in; // the stores below could alias the original
    const int size = job.plan.places.size();
    const int* places = job.plan.places.data();
    const ptrdiff_t series_floats = ptrdiff_t(size) * row_floats;
    float* const work = as_floats(job.work);
    for (int first = job.begin; first < job.end; first += columns_at_once) {
        for (int g = 0; g < groups; g++) {
            transform_group(
                job, first + g * lanes, &column_term::weight, work + g * series_floats);
            if (twice)
                transform_group(job,
                                first + g * lanes,
                                &column_term::second_weight,
                                work + (groups + g) * series_floats);
        }

        const int kept = std::min(columns_at_once, job.kept - first);
        for (ptrdiff_t k = 0; k < size; k++) {
            const ptrdiff_t later = std::min<ptrdiff_t>(k + rows_ahead, size - 1);
            __builtin_prefetch(job.power + later * job.kept + first + kept - 1, 1);
            if (job.amplitudes)
                __builtin_prefetch(job.amplitudes + later * job.width + first, 1);
            float spare[columns_at_once];
            float* const row = job.power + k * job.kept + first;
            for (int g = 0; g < groups; g++) {
                cvec z = load_row(work + g * series_floats + places[k], 0);
                if (twice)
                    z = add_j(
                        z,
                        mul(load_row(work + (groups + g) * series_floats + places[k], 0),
                            splat(job.second[k])));
                store(reordered(norm(z)) * splat(job.scale),
                      (kept == columns_at_once ? row : spare) + g * lanes);
                if (job.amplitudes)
                    store_unordered(z,
                                    job.amplitudes + k * job.width + first + g * lanes);
            }
            if (kept < columns_at_once)
                std::copy_n(spare, kept, row);
        }
    }
}

void column_fft(const column_job& job)
{
    if (job.second)
        transform_columns<true>(job);
    else
        transform_columns<false>(job);
}

} // namespace gr::dabradar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dabradar::kernels {

DABRADAR_DISPATCH(plan_fft);
DABRADAR_DISPATCH(fft);
DABRADAR_DISPATCH(plan_column_fft);
DABRADAR_DISPATCH(column_fft);

} // namespace gr::dabradar::kernels
#endif
