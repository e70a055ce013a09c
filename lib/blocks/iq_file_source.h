// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sample_decoder.h"
#include <atomic>
#include <gnuradio/dabradar/guarded.h>
#include <gnuradio/sync_block.h>

namespace gr::dabradar {

/*!
 * Reads interleaved I and Q from a file or pipe. It is private to the package, whose
 * Python knows the formats. A torn last sample is dropped.
 */
class iq_file_source : public gr::sync_block, public guarded
{
public:
    /*!
     * Duplicates `fd`. A negative length means all. In a pipe, the offset is ignored, and
     * `first_bytes` are those that the caller has already taken out of it.
     */
    iq_file_source(int fd,
                   const dsp::sample_decoder& decoder,
                   int64_t offset_bytes,
                   int64_t length_bytes,
                   bool repeat,
                   std::string first_bytes);
    ~iq_file_source() override;

    int64_t samples_read() const { return d_samples_read; }

    /*!
     * For a stream with one reader, before it starts. Its items are then left unwritten,
     * and only count the samples. The reader calls undecoded() for them instead, so that
     * 8-bit samples cross from one thread to the other at a quarter of the size.
     */
    void leave_undecoded();
    //! Of items that have been produced and not yet consumed: their bytes, and how many
    //! of the samples lie there in one piece.
    std::pair<const uint8_t*, int> undecoded(int64_t first, int samples) const;
    const dsp::sample_decoder& decoder() const { return d_decoder; }

    bool start() override;
    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& out) override;

private:
    int fill(cfloat* out, int room);
    int64_t ring_samples() const { return d_bytes.size() / d_decoder.sample_bytes(); }

    const int d_fd;
    const bool d_seekable, d_repeat;
    const dsp::sample_decoder d_decoder;
    const int64_t d_offset_bytes, d_length_bytes;
    std::string d_first_bytes;
    int64_t d_done_bytes = 0;
    bool d_decodes = true;
    std::vector<uint8_t> d_bytes; //!< a ring
    size_t d_held_bytes = 0;      //!< of a sample that a read cut in two
    std::atomic<int64_t> d_samples_read = 0;
};

} // namespace gr::dabradar
