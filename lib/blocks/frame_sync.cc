// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/broadcast_tag.h"
#include "blocks/inputs.h"
#include "blocks/private_blocks.h"
#include "blocks/tags.h"
#include "dab/demodulator.h"
#include "identity/monitor.h"
#include "interference/canceller.h"
#include <gnuradio/io_signature.h>

namespace gr::dabradar {

namespace {
using dab::frame_symbols;

//! Feeds a synchroniser, and sends the frames that write_frame() makes of it.
template <class Block>
class syncing_block : public Block
{
public:
    syncing_block()
    {
        this->set_output_multiple(frame_symbols);
        this->d_min_output_buffer.assign(1, frame_buffer_items); // its setter logs
        this->set_relative_rate(frame_symbols, dab::frame_length);
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
    }

    sync_status status() const override { return this->locked(d_status); }
    identity_observations observations() const override
    {
        return this->locked(d_observations);
    }

    // Once the source is done, work() must still run without input, to release the frames
    // that were held back.
    void forecast(int, gr_vector_int& required) override
    {
        required[0] = source_done(*this) && !d_drained ? 0 : 1;
    }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        return this->guard(this->d_logger, [&] {
            const bool ended = consume_taken(
                *this, d_sync, feed(static_cast<const cfloat*>(in[0]), available[0]));
            const auto frame = write_frame(static_cast<cfloat*>(out[0]));
            d_drained = ended && !frame;
            if (frame) {
                add_tag(tags::time_s, pmt::from_double(frame->time_s));
                add_tag(tags::broadcast, broadcast_to_pmt(d_monitor.observations()));
                if (frame->after_break)
                    add_tag(tags::coherence_break, pmt::PMT_T);
            }
            std::lock_guard lock(this->d_mutex);
            d_status = d_sync.status();
            if (frame)
                d_observations = d_monitor.observations();
            return frame ? frame_symbols : d_drained ? gr::block::WORK_DONE : 0;
        });
    }

protected:
    virtual int feed(const cfloat* in, int available)
    {
        return d_sync.feed(in, available);
    }
    virtual std::optional<dab::frame_info> write_frame(cfloat* out) = 0;
    void add_tag(const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        this->add_item_tag(0, this->nitems_written(0), key, value);
    }

    dab::synchroniser d_sync;
    identity::monitor d_monitor;

private:
    bool d_drained = false;
    sync_status d_status;
    identity_observations d_observations;
};

class frame_sync_impl : public syncing_block<frame_sync>
{
public:
    frame_sync_impl()
        : gr::block("frame_sync",
                    io_signature::make(1, 1, sizeof(cfloat)),
                    io_signature::make(1, 1, dab::fft_size * sizeof(cfloat)))
    {
    }

private:
    std::optional<dab::frame_info> write_frame(cfloat* out) override
    {
        return d_monitor.next_frame(d_sync, out);
    }
};

class dab_demod_impl : public syncing_block<dab_demod>
{
public:
    explicit dab_demod_impl(bool cancel_interference)
        : gr::block("dab_demod",
                    io_signature::make(1, 1, sizeof(cfloat)),
                    io_signature::make(1, 1, dab::carriers * sizeof(cfloat)))
    {
        if (cancel_interference)
            d_canceller.emplace(d_sync.samples());
    }

    void decode_for(std::shared_ptr<iq_file_source> source) override
    {
        source->leave_undecoded();
        d_source = std::move(source);
    }

    double snr_db() const override { return d_snr.mean_db(); }
    std::vector<interference::finding> findings() const override
    {
        return locked(d_findings);
    }

private:
    int feed(const cfloat* in, int available) override
    {
        if (!d_source)
            return d_sync.feed(in, available);
        const auto [bytes, count] = d_source->undecoded(nitems_read(0), available);
        return d_sync.feed(bytes, count, d_source->decoder());
    }

    std::optional<dab::frame_info> write_frame(cfloat* out) override
    {
        cfloat* const windows = d_canceller ? d_canceller->windows() : nullptr;
        const auto frame = d_monitor.next_frame(
            d_sync, windows ? windows : out, { !windows, d_bearable_error });
        if (!frame)
            return frame;
        if (d_canceller) {
            d_canceller->clean(*frame, out);
            if (d_canceller->took_limiting())
                add_tag(tags::limiting_cancelled, pmt::PMT_T);
            std::lock_guard lock(d_mutex);
            d_findings = d_canceller->findings();
        }
        const auto levels = d_meter.levels(out);
        add_tag(tags::noise_variance, pmt::from_double(levels.noise_variance));
        d_snr.add(levels);
        // 25 dB under the noise, some of which the tracker may yet cancel.
        d_bearable_error =
            0.003f * levels.noise_variance / (levels.signal_power + 1e-20f);
        return frame;
    }

    std::shared_ptr<iq_file_source> d_source;
    std::optional<interference::canceller> d_canceller;
    std::vector<interference::finding> d_findings;
    dab::demodulator d_meter;
    dab::snr_meter d_snr;
    float d_bearable_error = 0;
};
} // namespace

frame_sync::sptr frame_sync::make()
{
    return gnuradio::make_block_sptr<frame_sync_impl>();
}

std::shared_ptr<dab_demod> dab_demod::make(bool cancel_interference)
{
    return gnuradio::make_block_sptr<dab_demod_impl>(cancel_interference);
}

} // namespace gr::dabradar
