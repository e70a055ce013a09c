// SPDX-License-Identifier: GPL-3.0-or-later
// How maps reach Python, and are added up there.
#include "bindings.h"
#include "blocks/map_queue.h"
#include "dsp/require.h"
#include "dsp/stacking.h"
#include <optional>

namespace gr::dabradar {

namespace {
using cell_rows = py::array_t<float, py::array::c_style>;
using any_floats = py::array_t<float, py::array::c_style | py::array::forcecast>;

//! Many times quicker than pmt.to_python, for the few types in a map's tag. What
//! other blocks may have added to it is None.
py::object tag_to_python(const pmt::pmt_t& value)
{
    size_t count;
    if (pmt::is_real(value))
        return py::float_(pmt::to_double(value));
    if (pmt::is_integer(value))
        return py::int_(pmt::to_long(value));
    if (pmt::is_bool(value))
        return py::bool_(pmt::to_bool(value));
    if (pmt::is_f32vector(value)) {
        const float* values = pmt::f32vector_elements(value, count);
        return py::array_t<float>(count, values);
    }
    if (pmt::is_f64vector(value))
        return py::cast(pmt::f64vector_elements(value));
    if (pmt::is_vector(value)) {
        py::list items;
        for (size_t n = 0; n < pmt::length(value); n++)
            items.append(tag_to_python(pmt::vector_ref(value, n)));
        return std::move(items);
    }
    if (!pmt::is_null(value) && !pmt::is_pair(value))
        return py::none();
    py::dict entries;
    for (pmt::pmt_t rest = value; pmt::is_pair(rest); rest = pmt::cdr(rest))
        if (pmt::is_pair(pmt::car(rest)) && pmt::is_symbol(pmt::caar(rest)))
            entries[py::str(pmt::symbol_to_string(pmt::caar(rest)))] =
                tag_to_python(pmt::cdar(rest));
    return std::move(entries);
}

//! (its tag, its power as [range, Doppler]), or None. The power is not copied.
py::object take_map(map_queue& queue, double timeout_s)
{
    tagged_map map;
    {
        py::gil_scoped_release others_may_run;
        map = queue.take(timeout_s);
    }
    if (!map.cells)
        return py::none();
    using holder = std::shared_ptr<radar::map>;
    const py::capsule owner(new holder(map.cells),
                            [](void* held) { delete static_cast<holder*>(held); });
    const int ranges = map.cells->range.size;
    return py::make_tuple(tag_to_python(map.tag),
                          py::array_t<float>({ ranges, map.cells->doppler.size },
                                             { sizeof(float), sizeof(float) * ranges },
                                             map.cells->row(0),
                                             owner));
}

//! All are [Doppler, range], and end at the same range. A row of `peaks` is for a `group`
//! of Dopplers.
void stack_map(const any_floats& power,
               const any_floats& floor,
               std::optional<cell_rows> sums,
               cell_rows peaks,
               int group)
{
    const int dopplers = power.shape(0), ranges = power.shape(1);
    const int first = peaks.shape(1) - ranges;
    require(
        floor.size() == dopplers && first >= 0 && group * peaks.shape(0) >= dopplers &&
            (!sums || (sums->shape(0) == dopplers && sums->shape(1) == peaks.shape(1))),
        "a map does not fit its stack");
    float* const sum_cells = sums ? sums->mutable_data() : nullptr;
    float* const peak_cells = peaks.mutable_data();
    const size_t stride = first + ranges;
    for (int d = 0; d < dopplers; d++)
        dsp::stack_row(power.data() + size_t(d) * ranges,
                       1 / std::fmax(floor.data()[d], 1e-25f), // zero without noise
                       ranges,
                       sum_cells ? sum_cells + d * stride + first : nullptr,
                       peak_cells + d / group * stride + first);
}
} // namespace

void bind_maps(py::module& m)
{
    m.def("tag_to_python", &tag_to_python);
    m.def("stack_map",
          &stack_map,
          "power"_a,
          "floor"_a,
          "sums"_a.noconvert(),
          "peaks"_a.noconvert(),
          "group"_a);
    bind_block<map_queue>(m, "map_queue")
        .def(py::init([] { return gnuradio::make_block_sptr<map_queue>(); }))
        .def("take", &take_map)
        .def("ended", &map_queue::ended)
        .def("stop", &map_queue::stop);
}

} // namespace gr::dabradar
