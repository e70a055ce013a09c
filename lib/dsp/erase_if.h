// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>

namespace gr::dabradar::dsp {

//! As C++20 has it. The test meets each item once, in order.
template <class Items, class Test>
void erase_if(Items& items, Test&& test)
{
    items.erase(std::remove_if(items.begin(), items.end(), test), items.end());
}

} // namespace gr::dabradar::dsp
