// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sample_decoder.h"
#include "dsp/require.h"
#include "kernels/samples.h"
#include <algorithm>
#include <cstring>
#include <limits>
#include <vector>

namespace gr::dabradar::dsp {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);

namespace {
// Plain loops, which the compiler vectorises.
template <class T>
void convert(const uint8_t* __restrict bytes, int values, float* __restrict out)
{
    for (int i = 0; i < values; i++) {
        T value;
        std::memcpy(&value, bytes + i * sizeof(T), sizeof(T));
        if constexpr (std::is_floating_point_v<T>)
            out[i] = static_cast<float>(value);
        else if constexpr (std::is_unsigned_v<T>)
            out[i] = (value - std::numeric_limits<T>::max() / 2.f) *
                     (2 / (std::numeric_limits<T>::max() + 1.f));
        else
            out[i] = value * (-1.f / std::numeric_limits<T>::min());
    }
}

template <bool is_signed>
void convert_8(const uint8_t* bytes, int values, float* out)
{
    kernels::from_bytes(bytes, values, is_signed, out);
}

void convert_24(const uint8_t* bytes, int values, float* out)
{
    for (int i = 0; i < values; i++, bytes += 3)
        out[i] = (bytes[0] + 256 * bytes[1] + 65536 * int8_t(bytes[2])) * 0x1p-23f;
}

constexpr struct {
    const char* name;
    int bytes;
    void (*convert)(const uint8_t*, int, float*);
} types[] = { { "u8", 1, convert_8<false> },   { "s8", 1, convert_8<true> },
              { "u16", 2, convert<uint16_t> }, { "u32", 4, convert<uint32_t> },
              { "s16", 2, convert<int16_t> },  { "s24", 3, convert_24 },
              { "s32", 4, convert<int32_t> },  { "f32", 4, convert<float> },
              { "f64", 8, convert<double> } };
} // namespace

sample_decoder::sample_decoder(const std::string& type, bool big_endian, bool swap_iq)
    : d_big_endian(big_endian),
      d_swap_iq(swap_iq)
{
    for (const auto& known : types)
        if (type == known.name) {
            d_value_bytes = known.bytes;
            d_convert = known.convert;
        }
    require(d_convert, "unknown sample type '" + type + "'");
}

void sample_decoder::decode(const uint8_t* bytes, int samples, cfloat* out) const
{
    std::vector<uint8_t> reversed;
    if (d_big_endian) {
        reversed.resize(size_t(samples) * sample_bytes());
        for (size_t at = 0; at < reversed.size(); at += d_value_bytes)
            std::reverse_copy(bytes + at, bytes + at + d_value_bytes, &reversed[at]);
        bytes = reversed.data();
    }
    d_convert(bytes, 2 * samples, as_floats(out));
    if (d_swap_iq)
        for (int i = 0; i < samples; i++)
            out[i] = { out[i].imag(), out[i].real() };
}

int sample_decoder::at_full_scale(const uint8_t* bytes, int samples) const
{
    return kernels::bytes_at_full_scale(bytes, 2 * samples, d_convert == convert_8<true>);
}

} // namespace gr::dabradar::dsp
