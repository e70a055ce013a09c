// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/iq_file_source.h"
#include "dsp/require.h"
#include <cstring>
#include <fcntl.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/io_signature.h>
#include <poll.h>
#include <unistd.h>

namespace gr::dabradar {

namespace {
constexpr int most_samples = 1 << 15; //!< in one call
constexpr int wait_ms = 100;          //!< so that a silent pipe cannot hold up stop()
} // namespace

iq_file_source::iq_file_source(int fd,
                               const dsp::sample_decoder& decoder,
                               int64_t offset_bytes,
                               int64_t length_bytes,
                               bool repeat,
                               std::string first_bytes)
    : gr::sync_block("iq_file_source",
                     io_signature::make(0, 0, 0),
                     io_signature::make(1, 1, sizeof(cfloat))),
      d_fd(fcntl(fd, F_DUPFD_CLOEXEC, 0)),
      d_seekable(lseek(fd, 0, SEEK_CUR) >= 0),
      d_repeat(repeat && d_seekable),
      d_decoder(decoder),
      d_offset_bytes(offset_bytes),
      d_length_bytes(length_bytes < 0 ? INT64_MAX : length_bytes),
      d_first_bytes(std::move(first_bytes)),
      d_bytes(size_t(most_samples) * decoder.sample_bytes())
{
    require(d_fd >= 0, "not an open file");
    d_min_output_buffer.assign(1, 4 * most_samples); // its setter logs
}

iq_file_source::~iq_file_source() { close(d_fd); }

void iq_file_source::leave_undecoded()
{
    d_decodes = false;
    // Items that are never written take no cache, so the threads can meet less often.
    d_min_output_buffer.assign(1, 16 * most_samples);
    fcntl(d_fd, F_SETPIPE_SZ, 8 * most_samples); // which fails unless it is a pipe
}

bool iq_file_source::start()
{
    if (!d_decodes)
        d_bytes.resize(size_t(detail()->output(0)->bufsize()) * d_decoder.sample_bytes());
    return true;
}

std::pair<const uint8_t*, int> iq_file_source::undecoded(int64_t first, int samples) const
{
    const int64_t at = first % ring_samples();
    return { &d_bytes[at * d_decoder.sample_bytes()],
             std::min<int64_t>(samples, ring_samples() - at) };
}

int iq_file_source::work(int room, gr_vector_const_void_star&, gr_vector_void_star& out)
{
    return guard(d_logger, [&] { return fill(static_cast<cfloat*>(out[0]), room); });
}

int iq_file_source::fill(cfloat* out, int room)
{
    const bool replaying = d_done_bytes < int64_t(d_first_bytes.size());
    if (!replaying)
        std::string().swap(d_first_bytes);
    pollfd readable{ d_fd, POLLIN, 0 };
    if (!d_seekable && !replaying && poll(&readable, 1, wait_ms) <= 0)
        return 0;

    const int sample_bytes = d_decoder.sample_bytes();
    const int64_t at = d_samples_read % ring_samples();
    const size_t wanted = std::min<int64_t>(
        std::min<int64_t>(room, ring_samples() - at) * sample_bytes - d_held_bytes,
        d_length_bytes - d_done_bytes);
    uint8_t* to = &d_bytes[at * sample_bytes + d_held_bytes];
    const ssize_t got =
        replaying    ? ssize_t(d_first_bytes.copy(
                        reinterpret_cast<char*>(to), wanted, d_done_bytes))
        : d_seekable ? pread(d_fd, to, wanted, d_offset_bytes + d_done_bytes)
                     : read(d_fd, to, wanted);
    if (got < 0 && (errno == EINTR || errno == EAGAIN))
        return 0;
    if (got == 0 && d_repeat && d_done_bytes >= sample_bytes) {
        d_done_bytes = d_held_bytes = 0;
        return fill(out, room); // a source that returns nothing is paused for 250 ms
    }
    if (got < 0)
        throw std::runtime_error(std::strerror(errno));
    if (got == 0)
        return WORK_DONE;

    d_done_bytes += got;
    d_held_bytes += got;
    const int samples = static_cast<int>(d_held_bytes / sample_bytes);
    d_held_bytes %= sample_bytes;
    if (d_decodes)
        d_decoder.decode(&d_bytes[at * sample_bytes], samples, out);
    d_samples_read += samples;
    return samples;
}

} // namespace gr::dabradar
