// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <functional>
#include <string>
#include <thread>

namespace gr::dabradar::dsp {

/*!
 * The caller's thread and its helpers, which share a pass over an array, so that no slow
 * core has to do it all. Each hand always gets the same part, on any machine, so the
 * results never depend on timing. The helpers sleep between jobs.
 */
class crew
{
public:
    using job = std::function<void(int hand, int begin, int end)>;

    //! `dabradar bench` finds the helpers by this name, with their number.
    crew(int hands, const std::string& name);
    ~crew();

    //! Does items 0 to count - 1, and returns when all are done. Throws what a job threw.
    void share(int count, const job& work);

private:
    void help(int hand);
    void do_part(int hand) noexcept;
    void dismiss();

    const int d_hands;
    std::vector<std::exception_ptr> d_failures;
    std::vector<std::thread> d_helpers;

    std::mutex d_mutex;
    std::condition_variable d_posted, d_finished;
    const job* d_job = nullptr; //!< none tells the helpers to leave
    int d_count = 0, d_busy = 0;
    uint64_t d_posts = 0;
};

//! By the crew, or without one by the caller alone.
inline void share(crew* hands, int count, const crew::job& work)
{
    hands ? hands->share(count, work) : work(0, 0, count);
}

} // namespace gr::dabradar::dsp
