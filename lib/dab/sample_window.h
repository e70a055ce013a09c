// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "dsp/sample_decoder.h"
#include "kernels/samples.h"

namespace gr::dabradar::dab {

/*!
 * The recent past of a sample stream, addressed by each sample's number in the stream.
 * A little before the first sample and after the last reads as zeros.
 */
class sample_window
{
public:
    static constexpr int slack = 4096;

    explicit sample_window(int capacity);

    //! Takes as many of n samples as there is room for, and returns how many.
    int append(const cfloat* in, int n);
    /*!
     * The same for a recording's bytes. If all come this way and have 8 bits, they are
     * held so: a frame then takes a quarter of the cache, and is decoded as it is read.
     */
    int append(const uint8_t* bytes, int n, const dsp::sample_decoder& decoder);
    //! Forgets what lies more than `slack` before this sample.
    void discard_before(int64_t sample);
    //! Call once nothing more will come.
    void close();
    /*!
     * Filters what is held, and all that comes, to the ensemble's band. The newest 56
     * samples are left waiting for their neighbours.
     */
    void reject_neighbours();
    bool rejects_neighbours() const { return !d_unfiltered.empty(); }

    int64_t begin() const { return d_begin; }
    int64_t end() const { return d_end; }
    const kernels::sample_health& health() const { return d_health; }
    int64_t bad_samples() const { return d_bad_samples; }

    /*!
     * Gives n samples, which may lie in `scratch`.
     *
     * With `slipped`, each Q is paired with the next I. That undoes the loss of an odd
     * number of values from an interleaved stream.
     */
    const cfloat*
    read(int64_t first, int n, bool slipped, dsp::buffer<cfloat>& scratch) const;
    //! The same without a limit, in a window that has never been given bytes.
    const cfloat* at(int64_t sample, bool slipped) const
    {
        const float* i = as_floats(d_samples.data() + slack + (sample - d_begin));
        return reinterpret_cast<const cfloat*>(i + slipped);
    }
    //! What reading those samples will need.
    kernels::upcoming soon(int64_t first, int n) const;

private:
    //! Of a sample's I in d_bytes.
    size_t byte_of(int64_t sample) const { return 2 * (slack + sample - d_begin); }
    //! From d_bytes. What they do not hold comes out as zeros.
    void decode(int64_t first, int n, cfloat* out) const;
    cfloat* place(int64_t sample)
    {
        return d_samples.data() + slack + (sample - d_begin);
    }
    int room() const { return int(d_samples.size() - 2 * slack - (d_end - d_begin)); }
    //! Checks and filters the n samples after the end, and moves that past them.
    void admit(int n);
    void filter_up_to(int64_t end);

    dsp::buffer<cfloat> d_samples, d_unchecked;
    std::optional<dsp::sample_decoder> d_decoder; //!< while d_bytes stands for d_samples
    std::vector<uint8_t> d_bytes;
    int64_t d_begin = 0, d_end = 0;
    kernels::sample_health d_health;
    int64_t d_bad_samples = 0;
    int64_t d_filtered_end = 0;
    dsp::buffer<cfloat>
        d_unfiltered; //!< the samples just before d_filtered_end, as they came
};

} // namespace gr::dabradar::dab
