// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR radio for the tests, with one sample rate. It plays the cf32 file `path`
// once, and notes its settings in `path`.log.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>
#include <fstream>
#include <unistd.h>

using namespace SoapySDR;

namespace {
class file_radio : public Device
{
public:
    explicit file_radio(const Kwargs& args)
        : d_file(args.at("path"), std::ios::binary),
          d_log(args.at("path") + ".log"),
          d_rate_hz(std::stod(args.at("rate")))
    {
    }

    size_t getNumChannels(int) const override { return 1; }
    double getSampleRate(int, size_t) const override { return d_rate_hz; }
    RangeList getSampleRateRange(int, size_t) const override
    {
        return { { d_rate_hz, d_rate_hz } };
    }
    void setFrequency(int, size_t, double hz, const Kwargs&) override
    {
        d_log << "freq " << int64_t(hz) << std::endl;
    }
    bool hasGainMode(int, size_t) const override { return true; }
    void setGainMode(int, size_t, bool on) override
    {
        d_log << "agc " << on << std::endl;
    }
    Range getGainRange(int, size_t) const override { return { 0, 21 }; }
    void setGain(int, size_t, double db) override { d_gain_db = db; }
    double getGain(int, size_t) const override { return d_gain_db; }

    Stream* setupStream(int,
                        const std::string&,
                        const std::vector<size_t>&,
                        const Kwargs&) override
    {
        return reinterpret_cast<Stream*>(this);
    }
    size_t getStreamMTU(Stream*) const override { return 1 << 14; }
    int readStream(
        Stream*, void* const* to, size_t n, int&, long long&, long timeout_us) override
    {
        d_file.read(static_cast<char*>(to[0]), 8 * n);
        if (d_file.gcount())
            return d_file.gcount() / 8;
        usleep(timeout_us);
        return SOAPY_SDR_TIMEOUT;
    }

private:
    std::ifstream d_file;
    std::ofstream d_log;
    double d_rate_hz, d_gain_db = 0;
};

Registry registry(
    "testfile",
    [](const Kwargs& args) { return KwargsList{ args }; },
    [](const Kwargs& args) -> Device* { return new file_radio(args); },
    SOAPY_SDR_ABI_VERSION);
} // namespace
