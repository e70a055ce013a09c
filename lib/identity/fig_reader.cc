// SPDX-License-Identifier: GPL-3.0-or-later
#include "identity/fig_reader.h"

namespace gr::dabradar::identity {

namespace {
constexpr int label_bytes = 16;
constexpr int ucs2 = 6, utf8 = 15;
} // namespace

void fig_reader::read(const fib& block)
{
    // The end marker, 0xff, claims more bytes than there are.
    for (int at = 0; at < fib_data_bytes;) {
        const int type = block[at] >> 5, size = block[at] & 31;
        if (at + 1 + size > fib_data_bytes)
            break;
        read_group(type, &block[at + 1], size);
        at += 1 + size;
    }
}

// The three groups that matter begin alike: a byte of flags, then the ensemble's id.
void fig_reader::read_group(int type, const uint8_t* data, int size)
{
    if (size < 4)
        return;
    const int id = data[1] << 8 | data[2];
    // Each mask takes in the extension, and the flag for another ensemble if there is
    // one.
    const bool information = type == 0 && (data[0] & 0x5f) == 0 && size >= 5;
    const bool label = type == 1 && (data[0] & 0x0f) == 0 && size >= 3 + label_bytes;
    const bool segment = type == 2 && (data[0] & 0x07) == 0;
    if (id != d_name.id) {
        if (!information && !(label && d_name.id < 0))
            return;
        *this = {};
        d_name.id = id;
    }
    if (label && !d_extended)
        d_name = { id, data[0] >> 4, { data + 3, data + 3 + label_bytes } };
    if (segment)
        read_segment(data, size);
}

void fig_reader::read_segment(const uint8_t* data, int size)
{
    const int toggle = data[0] >> 7, index = data[0] >> 4 & 7;
    if (toggle != d_toggle)
        d_segments = {};
    d_toggle = toggle;

    int text = 3;
    if (index == 0) {
        d_segment_charset = data[3] & 0x80 ? ucs2 : utf8;
        d_segment_count = (data[3] >> 4 & 7) + 1;
        text += data[0] & 0x08 ? 1 : 3; // the older form has flags for a short label
    }
    if (text < size)
        d_segments[index].assign(data + text, data + size);

    std::string whole;
    for (int n = 0; n == 0 || n < d_segment_count; n++) {
        if (d_segments[n].empty())
            return;
        whole += d_segments[n];
    }
    d_name = { d_name.id, d_segment_charset, whole };
    d_extended = true;
}

} // namespace gr::dabradar::identity
