// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::dabradar {

//! Runs the body of a work(). An exception would hang GNU Radio, so it ends the stream.
template <class Body>
int guarded(const gr::logger_ptr& logger, Body&& body)
{
    try {
        return body();
    } catch (const std::exception& error) {
        logger->error("{:s}", error.what());
        return gr::block::WORK_DONE;
    }
}

} // namespace gr::dabradar
