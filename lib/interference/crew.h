// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/crew.h"
#include "interference/block_fft.h"

namespace gr::dabradar::interference {

//! What one thread works with. No job expects to find anything in it.
struct workbench {
    int hand = 0;
    symbol_transform symbols;
    block_fft blocks;
    samples values = samples(block_fft_size), more = samples(block_fft_size);
};

//! A dsp::crew whose hands each have a workbench.
class crew
{
public:
    static constexpr int hands = 3;
    using job = std::function<void(workbench&, int begin, int end)>;

    crew() : d_benches(hands, workbench())
    {
        for (int hand = 0; hand < hands; hand++)
            d_benches[hand].hand = hand;
    }

    void share(int count, const job& work)
    {
        d_crew.share(count, [&](int hand, int begin, int end) {
            work(d_benches[hand], begin, end);
        });
    }
    //! The caller's, for work between the jobs.
    workbench& bench() { return d_benches[0]; }

private:
    std::vector<workbench> d_benches;
    dsp::crew d_crew{ hands, "cancel" };
};

} // namespace gr::dabradar::interference
