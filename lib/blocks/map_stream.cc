// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/map_stream.h"
#include "blocks/tags.h"
#include <atomic>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <utility>

namespace gr::dabradar {

namespace {
using pmt::from_double;
using tags::dict_of;
using tags::entry;
using tags::within;

double number(const pmt::pmt_t& dict, const char* key)
{
    return pmt::to_double(entry(dict, key));
}

pmt::pmt_t to_pmt(const std::vector<double>& values)
{
    return pmt::init_f64vector(values.size(), values);
}

std::vector<double> numbers_if_any(const pmt::pmt_t& dict, const char* key)
{
    return pmt::f64vector_elements(pmt::dict_ref(dict, pmt::intern(key), to_pmt({})));
}

pmt::pmt_t axis_to_pmt(const radar::axis& axis)
{
    return dict_of({ { "size", pmt::from_long(axis.size) },
                     { "first", from_double(axis.first) },
                     { "step", from_double(axis.step) },
                     { "resolution", from_double(axis.resolution) },
                     { "tapered", pmt::from_bool(axis.tapered) },
                     { "sidelobe_floor", from_double(axis.sidelobe_floor) } });
}

radar::axis axis_from_pmt(const pmt::pmt_t& dict)
{
    const double size = within(dict, "size", 3, 1 << 16);
    return { static_cast<int>(size),
             number(dict, "first"),
             number(dict, "step"),
             within(dict, "resolution", 0.5, size),
             pmt::to_bool(entry(dict, "tapered")),
             number(dict, "sidelobe_floor") };
}

pmt::pmt_t detections_to_pmt(double time_s, const std::vector<radar::detection>& found)
{
    const auto column = [&](double radar::detection::*field) {
        pmt::pmt_t values = pmt::make_f64vector(found.size(), 0);
        for (size_t i = 0; i < found.size(); i++)
            pmt::f64vector_set(values, i, found[i].*field);
        return values;
    };
    return dict_of({ { "time_s", from_double(time_s) },
                     { "range_m", column(&radar::detection::range_m) },
                     { "doppler_hz", column(&radar::detection::doppler_hz) },
                     { "range_rate_mps", column(&radar::detection::range_rate_mps) },
                     { "snr_db", column(&radar::detection::snr_db) } });
}
} // namespace

pmt::pmt_t header_to_pmt(const radar::map_header& header)
{
    return dict_of({ { "time_s", from_double(header.time_s) },
                     { "freq_hz", from_double(header.freq_hz) },
                     { "range", axis_to_pmt(header.range) },
                     { "doppler", axis_to_pmt(header.doppler) },
                     { "trials", from_double(header.trials) },
                     { "subtracted_snr", from_double(header.subtracted_snr) },
                     { "ghost_share", from_double(header.ghost_share) },
                     { "blind_ranges_m", to_pmt(header.blind_ranges_m) },
                     { "clear_ranges_m", to_pmt(header.clear_ranges_m) },
                     { "clear_dopplers_hz", to_pmt(header.clear_dopplers_hz) },
                     { "unsubtracted_snr", from_double(header.unsubtracted_snr) } });
}

radar::map_header header_from_pmt(const pmt::pmt_t& dict)
{
    return { number(dict, "time_s"),
             number(dict, "freq_hz"),
             axis_from_pmt(entry(dict, "range")),
             axis_from_pmt(entry(dict, "doppler")),
             number(dict, "trials"),
             number(dict, "subtracted_snr"),
             number(dict, "ghost_share"),
             pmt::f64vector_elements(entry(dict, "blind_ranges_m")),
             numbers_if_any(dict, "clear_ranges_m"),
             numbers_if_any(dict, "clear_dopplers_hz"),
             pmt::to_double(
                 pmt::dict_ref(dict, pmt::intern("unsubtracted_snr"), from_double(0))) };
}

pmt::pmt_t with_findings(pmt::pmt_t tag, const radar::findings& found)
{
    const auto floor = pmt::init_f32vector(found.floor.size(), found.floor);
    tag = pmt::dict_add(tag,
                        tags::detections,
                        detections_to_pmt(number(tag, "time_s"), found.detections));
    return pmt::dict_add(tag, pmt::intern("floor"), floor);
}

std::shared_ptr<radar::map> map_store::spare()
{
    constexpr size_t most = 8; // with more in use, someone is keeping them
    for (const auto& map : d_maps)
        if (map.use_count() == 1) {
            std::atomic_thread_fence(std::memory_order_acquire);
            return map;
        }
    if (d_maps.size() == most)
        d_maps.erase(d_maps.begin());
    return d_maps.emplace_back(std::make_shared<radar::map>());
}

void map_receiver::hand_over(tagged_map map)
{
    std::lock_guard lock(d_handing);
    d_handed = std::move(map);
}

tagged_map map_receiver::receive(gr::block& owner, const void* in, int available)
{
    if (std::lock_guard lock(d_handing); d_handed.cells) {
        owner.consume_each(available);
        return std::exchange(d_handed, {});
    }
    const uint64_t first = owner.nitems_read(0);
    std::vector<tag_t> starts;
    owner.detail()->get_tags_in_range(
        starts, 0, first, first + available, tags::map, owner.unique_id());
    std::sort(starts.begin(), starts.end(), tag_t::offset_compare);
    for (const auto& start : starts) {
        if (start.offset > first) {
            available = static_cast<int>(start.offset - first);
            break;
        }
        d_gathered = { d_store.spare(), start.value };
        static_cast<radar::map_header&>(*d_gathered.cells) = header_from_pmt(start.value);
        d_missing = d_gathered.cells->cells();
        d_gathered.cells->power.resize(d_missing);
    }
    if (d_missing == 0) { // not part of any map
        owner.consume_each(available);
        return {};
    }
    const size_t count = std::min<size_t>(available, d_missing);
    std::copy_n(
        static_cast<const float*>(in), count, d_gathered.cells->power.end() - d_missing);
    owner.consume_each(static_cast<int>(count));
    d_missing -= count;
    return d_missing ? tagged_map{} : std::exchange(d_gathered, {});
}

void map_sender::start(radar::map& cells, pmt::pmt_t tag)
{
    const auto own = d_store.spare();
    static_cast<radar::map_header&>(*own) = cells;
    own->power.swap(cells.power);
    start({ own, std::move(tag) });
}

void map_sender::start(tagged_map map)
{
    d_map = std::move(map);
    d_left = d_map.cells->cells();
}

void map_sender::announce(gr::block& owner)
{
    const auto stream = owner.detail()->output(0);
    const auto reader = stream->nreaders() == 1 ? stream->reader(0)->link() : nullptr;
    if (auto* receiver = dynamic_cast<map_receiver*>(reader.get())) {
        receiver->hand_over(std::exchange(d_map, {}));
        // All that the buffer holds, so the next map has room only once this is taken.
        d_left = stream->bufsize() - 1;
        return;
    }
    tag_t tag;
    tag.offset = owner.nitems_written(0);
    tag.key = tags::map;
    tag.value = std::exchange(d_map.tag, nullptr);
    owner.detail()->add_item_tag(0, tag);
}

int map_sender::send(gr::block& owner, void* out, int room)
{
    if (d_map.tag)
        announce(owner);
    const size_t count = std::min<size_t>(room, d_left);
    if (const auto& cells = d_map.cells)
        std::copy_n(
            cells->row(0) + cells->cells() - d_left, count, static_cast<float*>(out));
    if ((d_left -= count) == 0)
        d_map = {};
    return static_cast<int>(count);
}

} // namespace gr::dabradar
