// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/crew.h"
#include <pthread.h>
#include <utility>

namespace gr::dabradar::dsp {

crew::crew(int hands, const std::string& name) : d_hands(hands), d_failures(hands)
{
    try {
        for (int hand = 1; hand < hands; hand++) {
            auto& helper = d_helpers.emplace_back(&crew::help, this, hand);
            pthread_setname_np(helper.native_handle(),
                               (name + "_" + std::to_string(hand)).c_str());
        }
    } catch (...) {
        dismiss();
        throw;
    }
}

crew::~crew() { dismiss(); }

void crew::dismiss()
{
    {
        std::lock_guard lock(d_mutex);
        d_job = nullptr;
        d_posts++;
    }
    d_posted.notify_all();
    for (auto& helper : d_helpers)
        helper.join();
}

void crew::share(int count, const job& work)
{
    std::unique_lock lock(d_mutex);
    d_job = &work;
    d_count = count;
    d_busy = d_hands - 1;
    d_posts++;
    lock.unlock();
    d_posted.notify_all();
    do_part(0);
    lock.lock();
    d_finished.wait(lock, [&] { return d_busy == 0; });
    for (const auto& failure :
         std::exchange(d_failures, std::vector<std::exception_ptr>(d_hands)))
        if (failure)
            std::rethrow_exception(failure);
}

void crew::help(int hand)
{
    for (uint64_t seen = 0;; seen++) {
        std::unique_lock lock(d_mutex);
        d_posted.wait(lock, [&] { return d_posts > seen; });
        if (!d_job)
            return;
        lock.unlock();
        do_part(hand);
        lock.lock();
        const bool last = --d_busy == 0;
        lock.unlock();
        if (last)
            d_finished.notify_one();
    }
}

void crew::do_part(int hand) noexcept
{
    try {
        (*d_job)(hand, d_count * hand / d_hands, d_count * (hand + 1) / d_hands);
    } catch (...) {
        d_failures[hand] = std::current_exception();
    }
}

} // namespace gr::dabradar::dsp
