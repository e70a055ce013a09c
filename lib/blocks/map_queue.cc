// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/map_queue.h"
#include <gnuradio/io_signature.h>
#include <utility>

namespace gr::dabradar {

map_queue::map_queue()
    : gr::block("map_queue",
                io_signature::make(1, 1, sizeof(float)),
                io_signature::make(0, 0, 0))
{
}

tagged_map map_queue::take(double timeout_s)
{
    std::unique_lock lock(d_mutex);
    d_changed.wait_for(lock, std::chrono::duration<double>(timeout_s), [&] {
        return d_waiting.cells || d_stopped;
    });
    d_changed.notify_all();
    return std::exchange(d_waiting, {});
}

bool map_queue::ended() const
{
    std::lock_guard lock(d_mutex);
    return d_stopped && !d_waiting.cells;
}

bool map_queue::stop()
{
    std::lock_guard lock(d_mutex);
    d_stopped = true;
    d_changed.notify_all();
    return true;
}

int map_queue::general_work(int,
                            gr_vector_int& available,
                            gr_vector_const_void_star& in,
                            gr_vector_void_star&)
{
    return guard(d_logger, [&] {
        std::unique_lock lock(d_mutex);
        d_changed.wait(lock, [&] { return !d_waiting.cells || d_stopped; });
        if (d_stopped)
            return int(WORK_DONE);
        d_waiting = receive(*this, in[0], available[0]);
        if (d_waiting.cells) {
            lock.unlock();
            d_changed.notify_all();
        }
        return 0;
    });
}

} // namespace gr::dabradar
