// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/block_fft.h"
#include <condition_variable>
#include <functional>
#include <thread>

namespace gr::dabradar::interference {

//! What one thread works with. No job expects to find anything in it.
struct workbench {
    int hand = 0;
    symbol_transform symbols;
    block_fft blocks;
    samples values = samples(block_fft_size), more = samples(block_fft_size);
};

/*!
 * The caller's thread and its helpers, which share the passes over a frame, so that no
 * slow core has to do them all. Each hand always gets the same part, on any machine, so
 * the results never depend on timing. The helpers sleep between jobs.
 */
class crew
{
public:
    static constexpr int hands = 3;
    using job = std::function<void(workbench&, int begin, int end)>;

    crew();
    ~crew();

    //! Does items 0 to count - 1, and returns when all are done. Throws what a job threw.
    void share(int count, const job& work);
    //! The caller's, for work between the jobs.
    workbench& bench() { return d_benches[0]; }

private:
    void help(int hand);
    void do_part(int hand) noexcept;
    void dismiss();

    std::vector<workbench> d_benches;
    std::array<std::exception_ptr, hands> d_failures;
    std::vector<std::thread> d_helpers;

    std::mutex d_mutex;
    std::condition_variable d_posted, d_finished;
    const job* d_job = nullptr; //!< none tells the helpers to leave
    int d_count = 0, d_busy = 0;
    uint64_t d_posts = 0;
};

} // namespace gr::dabradar::interference
