// SPDX-License-Identifier: GPL-3.0-or-later
#include "array/eigen_beam.h"
#include "dsp/require.h"
#include <algorithm>
#include <cmath>

namespace gr::dabradar::array {

namespace {
constexpr int piece = 1024; //!< of every channel at once fits the cache

bool normalise(std::vector<cdouble>& values)
{
    double energy = 0;
    for (const cdouble value : values)
        energy += std::norm(value);
    if (!(energy > 0))
        return false;
    for (cdouble& value : values)
        value /= std::sqrt(energy);
    return true;
}

/*!
 * Turns w into the principal eigenvector, as R^4096 w. Since w^H R^p w is positive, the
 * result has the phase that is nearest to w's.
 */
void turn_to_principal(std::vector<cdouble> r, std::vector<cdouble>& w)
{
    const int n = static_cast<int>(w.size());
    for (int squarings = 0; squarings < 12 && normalise(r); squarings++) {
        std::vector<cdouble> square(r.size());
        for (int i = 0; i < n; i++)
            for (int k = 0; k < n; k++)
                for (int j = 0; j < n; j++)
                    square[i * n + j] += r[i * n + k] * r[k * n + j];
        r = square;
    }
    std::vector<cdouble> turned(n);
    int strongest = 0;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++)
            turned[i] += r[i * n + j] * w[j];
        if (r[i * n + i].real() > r[strongest * n + strongest].real())
            strongest = i;
    }
    if (!normalise(turned)) // w lay wholly on dead channels
        for (int i = 0; i < n; i++)
            turned[i] = r[i * n + strongest];
    if (normalise(turned))
        w = turned;
}
} // namespace

eigen_beam::eigen_beam(int channels, int update_samples, int memory_updates)
    : d_channels(channels),
      d_update_samples(update_samples),
      d_memory_updates(memory_updates)
{
    require(channels >= 1 && channels <= max_channels, "channels must be from 1 to 16");
    require(update_samples >= 64 && update_samples <= 1 << 22,
            "update_samples must be from 64 to 4194304");
    require(memory_updates >= 1, "memory_updates must be at least 1");
    d_block.assign(channels, dsp::buffer<cfloat>(update_samples));
    d_covariance.resize(channels * channels);
    d_weights.resize(channels);
    d_weights[0] = 1;
}

int eigen_beam::feed(const cfloat* const* in, int n)
{
    if (d_ready)
        return 0;
    n = std::min(n, d_update_samples - d_held);
    for (int c = 0; c < d_channels; c++)
        std::copy_n(in[c], n, d_block[c].data() + d_held);
    d_held += n;
    if (d_held == d_update_samples)
        update();
    return n;
}

void eigen_beam::finish()
{
    if (!d_ready && d_held > 0)
        update();
}

//! Adds the block to the covariance, less each channel's DC; false if it holds nothing.
bool eigen_beam::measure()
{
    static const dsp::buffer<cfloat> ones(piece, 1);
    const int n = d_channels;
    std::vector<cdouble> products(n * n), sums(n);
    std::vector<cfloat> part(n * n);
    double count = 0;
    for (int first = 0; first < d_held; first += piece) {
        const int length = std::min(piece, d_held - first);
        float energy = 0;
        for (int i = 0; i < n; i++) {
            for (int j = 0; j <= i; j++)
                part[i * n + j] =
                    dsp::inner(&d_block[i][first], &d_block[j][first], length);
            energy += part[i * n + i].real();
        }
        if (!std::isfinite(energy) || energy == 0)
            continue;
        count += length;
        for (int i = 0; i < n; i++) {
            sums[i] += dsp::inner(&d_block[i][first], ones.data(), length);
            for (int j = 0; j <= i; j++)
                products[i * n + j] += part[i * n + j];
        }
    }
    if (count < 2)
        return false;

    std::vector<cdouble> block(n * n);
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++) {
            block[i * n + j] = products[i * n + j] - sums[i] * std::conj(sums[j]) / count;
            block[j * n + i] = std::conj(block[i * n + j]);
        }
    // At unit size, a burst of interference counts no more than any other block.
    if (!normalise(block))
        return false;
    const double share = count / d_update_samples;
    d_blocks = std::min<double>(d_blocks + share, d_memory_updates);
    for (int k = 0; k < n * n; k++)
        d_covariance[k] += (block[k] - d_covariance[k]) * (share / d_blocks);
    return true;
}

void eigen_beam::update()
{
    const bool first = d_blocks == 0;
    d_earlier = d_weights;
    if (measure())
        turn_to_principal(d_covariance, d_weights);
    if (first)
        d_earlier = d_weights;
    d_ready = true;
}

int eigen_beam::read(cfloat* out, int n)
{
    if (!d_ready)
        return 0;
    n = std::min(n, d_held - d_read);
    const float per_sample = 1.f / d_held;
    for (int done = 0; done < n; done += piece) {
        const int length = std::min(piece, n - done), first = d_read + done;
        cfloat* y = out + done;
        std::fill_n(y, length, 0);
        for (int c = 0; c < d_channels; c++) {
            const cfloat from(std::conj(d_earlier[c]));
            const cfloat change(std::conj(d_weights[c] - d_earlier[c]));
            const cfloat* x = &d_block[c][first];
            for (int k = 0; k < length; k++)
                y[k] += (from + change * (float(first + k + 1) * per_sample)) * x[k];
        }
    }
    d_read += n;
    if (d_read == d_held) {
        d_held = d_read = 0;
        d_ready = false;
    }
    return n;
}

} // namespace gr::dabradar::array
