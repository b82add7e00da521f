// SoapySDR drivers that behave as a HackRF, an RTL-SDR and a USRP N210 do, over a file for the air.
//
// MOCK_AIR names the file: the transmitter's true rate and frequency as doubles, then its samples as
// complex floats. A receiver hears it from the start, at its own rate and tuning, with noise. Each
// driver lists what it was told in MOCK_AIR.<driver>. MOCK_PPM is a receiver's clock error, and
// MOCK_FAULT is "setup", "second-setup" or "stall".
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <complex>
#include <condition_variable>
#include <deque>
#include <fstream>
#include <mutex>
#include <random>
#include <thread>

namespace {

using namespace std::chrono_literals;
using SoapySDR::Kwargs, SoapySDR::Range, SoapySDR::RangeList, SoapySDR::Stream;
using Clock = std::chrono::steady_clock;
using Names = std::vector<std::string>;
using Sample = std::complex<float>;
using Seconds = std::chrono::duration<double>;

constexpr size_t BUFFER = 131072, BUFFERS = 15;

std::string setting(const char* name) { return getenv(name) ? getenv(name) : ""; }

Sample in_8_bits(Sample z) {
    const auto rounded = [](float x) { return std::round(std::clamp(x, -1.f, 1.f) * 127) / 127; };
    return {rounded(z.real()), rounded(z.imag())};
}

struct Make {
    std::string name;
    RangeList rates;
    Range frequencies;
    std::map<std::string, double> stages[2]; // each one's most gain, to transmit and to receive
    Names antennas;
    bool has_agc_and_correction = false;
    double clock = 0; // that the rate is a whole divisor of
};

RangeList whole_megahertz() {
    RangeList rates;
    for (int i = 1; i <= 20; i++) rates.emplace_back(i * 1e6, i * 1e6);
    return rates;
}

const Make MAKES[] = {
    {"hackrf", whole_megahertz(), {0, 7.25e9},
     {{{"VGA", 47}, {"AMP", 14}}, {{"LNA", 40}, {"AMP", 14}, {"VGA", 62}}}, {"TX/RX"}},
    {"rtlsdr", {{225001, 300e3}, {900001, 3.2e6}}, {24e6, 1.764e9},
     {{}, {{"TUNER", 49.6}}}, {"RX"}, true},
    {"n210", {{200e3, 25e6}}, {50e6, 2.2e9},
     {{{"PGA", 25}}, {{"PGA", 31.5}}}, {"TX/RX", "RX2"}, false, 100e6},
};

class Mock : public SoapySDR::Device {
    const Make& make;
    const std::string air = setting("MOCK_AIR"), fault = setting("MOCK_FAULT");
    std::ofstream told{air + "." + make.name};
    double rate = 1e6, frequency = 0, bandwidth = 0, correction = 0;
    std::map<std::string, double> gains;
    std::string antenna = make.antennas[0];
    int setups = 0, direction = SOAPY_SDR_RX;
    std::atomic<bool> is_active = false;

    std::thread transmitter;
    std::mutex mutex;
    std::condition_variable has_room;
    std::deque<Sample> queue;
    std::ofstream sent;

    std::ifstream heard;
    struct { double rate = 0, frequency = 0; } sender;
    std::vector<Sample> window; // of the air; `place` counts from its start
    double place = 0, cycles = 0;
    Clock::time_point due, air_moved_at;
    std::mt19937 random;

    template <class T> T tell(const std::string& name, T value) {
        told.precision(12);
        told << name << "=" << value << std::endl;
        return value;
    }

    void radiate(const Sample* samples, size_t count) {
        if (!sent.is_open()) {
            sent.open(air, std::ios::binary);
            sent.write((char*)&rate, sizeof rate).write((char*)&frequency, sizeof frequency);
        }
        sent.write((const char*)samples, count * sizeof(Sample)).flush();
    }

    // A HackRF sends only a full buffer, and zeros if there is none.
    void transmit() {
        for (auto next = Clock::now(); is_active; std::this_thread::sleep_until(next)) {
            next = Clock::now() + std::chrono::duration_cast<Clock::duration>(Seconds(BUFFER / rate));
            std::vector<Sample> buffer(BUFFER);
            if (std::lock_guard lock(mutex); queue.size() >= BUFFER && fault != "stall") {
                std::transform(queue.begin(), queue.begin() + BUFFER, buffer.begin(), in_8_bits);
                queue.erase(queue.begin(), queue.begin() + BUFFER);
                has_room.notify_all();
            }
            radiate(buffer.data(), BUFFER);
        }
    }

    // Whether the air has more just now.
    bool listen() {
        if (!sender.rate) {
            heard = std::ifstream(air, std::ios::binary);
            if (!heard.read((char*)&sender, sizeof sender)) return sender.rate = 0;
        }
        std::vector<Sample> more(BUFFER / 8);
        const auto before = heard.tellg();
        if (!heard.read((char*)more.data(), more.size() * sizeof(Sample))) {
            heard.clear();
            heard.seekg(before);
            return false;
        }
        const size_t used = std::min<size_t>(place, window.size());
        window.erase(window.begin(), window.begin() + used);
        window.insert(window.end(), more.begin(), more.end());
        place -= used;
        air_moved_at = Clock::now();
        return true;
    }

public:
    explicit Mock(const Make& make) : make(make) {}
    ~Mock() override { deactivateStream(nullptr, 0, 0); }

    std::string getDriverKey() const override { return make.name; }
    size_t getNumChannels(int way) const override { return !make.stages[way].empty(); }
    Names getStreamFormats(int, size_t) const override { return {"CF32"}; }
    size_t getStreamMTU(Stream*) const override { return BUFFER; }

    RangeList getSampleRateRange(int, size_t) const override { return make.rates; }
    double getSampleRate(int, size_t) const override { return rate; }
    void setSampleRate(int, size_t, double asked) override {
        rate = tell("rate", make.clock ? make.clock / std::round(make.clock / asked) : asked);
    }

    Names listFrequencies(int, size_t) const override { return {"RF"}; }
    RangeList getFrequencyRange(int, size_t, const std::string&) const override { return {make.frequencies}; }
    double getFrequency(int, size_t, const std::string&) const override { return frequency; }
    void setFrequency(int, size_t, const std::string&, double asked, const Kwargs&) override {
        frequency = tell("frequency", asked);
    }

    bool hasFrequencyCorrection(int, size_t) const override { return make.has_agc_and_correction; }
    double getFrequencyCorrection(int, size_t) const override { return correction; }
    void setFrequencyCorrection(int, size_t, double ppm) override { correction = tell("ppm", int(ppm)); }

    RangeList getBandwidthRange(int, size_t) const override { return {{0, 8e6}}; }
    double getBandwidth(int, size_t) const override { return bandwidth; }
    void setBandwidth(int, size_t, double asked) override { bandwidth = tell("bandwidth", asked); }

    Names listAntennas(int, size_t) const override { return make.antennas; }
    std::string getAntenna(int, size_t) const override { return antenna; }
    void setAntenna(int, size_t, const std::string& name) override { antenna = tell("antenna", name); }

    bool hasGainMode(int, size_t) const override { return make.has_agc_and_correction; }
    void setGainMode(int, size_t, bool is_on) override { tell("agc", is_on); }
    Names listGains(int way, size_t) const override {
        Names names;
        for (const auto& stage : make.stages[way]) names.push_back(stage.first);
        // SoapySDR then spends a gain on a HackRF's amplifier last, as its own driver does.
        if (way == SOAPY_SDR_RX) std::reverse(names.begin(), names.end());
        return names;
    }
    Range getGainRange(int way, size_t, const std::string& stage) const override {
        return {0, make.stages[way].at(stage)};
    }
    double getGain(int, size_t, const std::string& stage) const override {
        return gains.count(stage) ? gains.at(stage) : 0;
    }
    void setGain(int, size_t, const std::string& stage, double gain) override {
        gains[stage] = tell(stage, gain);
    }

    SoapySDR::ArgInfoList getStreamArgsInfo(int, size_t) const override {
        SoapySDR::ArgInfo buffer_length; // which GRC's RTL-SDR source sets on Debian 13
        buffer_length.key = "bufflen";
        return SoapySDR::ArgInfoList(make.name == "rtlsdr", buffer_length);
    }

    Stream* setupStream(int way, const std::string&, const std::vector<size_t>&, const Kwargs&) override {
        setups++;
        if (fault == "setup" || (fault == "second-setup" && setups > 1))
            throw std::runtime_error("the USB interface is claimed by another program");
        direction = way;
        return reinterpret_cast<Stream*>(this);
    }

    int activateStream(Stream*, int, long long, size_t) override {
        is_active = true;
        due = Clock::now();
        if (direction == SOAPY_SDR_TX && make.name == "hackrf") transmitter = std::thread(&Mock::transmit, this);
        return 0;
    }

    int deactivateStream(Stream*, int, long long) override {
        is_active = false;
        if (transmitter.joinable()) transmitter.join();
        queue.clear();
        return 0;
    }

    void closeStream(Stream* stream) override { deactivateStream(stream, 0, 0); }

    // The end-of-burst flag is not heeded.
    int writeStream(Stream*, const void* const* buffers, size_t count, int&, long long, long us) override {
        if (make.name != "hackrf") {
            radiate((const Sample*)buffers[0], count);
            std::this_thread::sleep_for(Seconds(count / rate));
            return count;
        }
        std::unique_lock lock(mutex);
        if (!has_room.wait_for(lock, us * 1us, [&] { return queue.size() < BUFFERS * BUFFER; }))
            return SOAPY_SDR_TIMEOUT;
        count = std::min(count, BUFFERS * BUFFER - queue.size());
        queue.insert(queue.end(), (const Sample*)buffers[0], (const Sample*)buffers[0] + count);
        return count;
    }

    int readStream(Stream*, void* const* buffers, size_t count, int& flags, long long&, long) override {
        flags = 0;
        const double fast = 1 + 1e-6 * (std::atof(setting("MOCK_PPM").c_str()) - correction);
        std::normal_distribution<float> noise(0, 0.1);
        Sample* out = (Sample*)buffers[0];
        size_t done = 0;
        for (bool is_silent = false; done < count && is_active && fault != "stall"; done++) {
            Sample z = 0;
            is_silent = is_silent || (place + 1 >= window.size() && !listen());
            // A transmitter that is still there may be in the middle of a burst.
            if (is_silent && Clock::now() < air_moved_at + 2s) break;
            if (!is_silent) {
                const size_t i = place;
                z = window[i] + (window[i + 1] - window[i]) * float(place - i);
                z *= std::polar(0.5f, float(2 * M_PI * cycles));
                cycles = std::remainder(cycles + (sender.frequency / fast - frequency) / rate, 1);
                place += sender.rate / (rate * fast);
            }
            out[done] = in_8_bits(z + Sample(0.02f + noise(random), noise(random)));
        }
        due += std::chrono::duration_cast<Clock::duration>(Seconds(done / rate));
        std::this_thread::sleep_until(done ? due : Clock::now() + 10ms);
        return done ? int(done) : SOAPY_SDR_TIMEOUT;
    }
};

template <int i> SoapySDR::Registry registered() {
    const auto find = [](const Kwargs&) { return SoapySDR::KwargsList{{{"label", MAKES[i].name}}}; };
    const auto open = [](const Kwargs&) -> SoapySDR::Device* { return new Mock(MAKES[i]); };
    return {MAKES[i].name, find, open, SOAPY_SDR_ABI_VERSION};
}

const SoapySDR::Registry REGISTERED[] = {registered<0>(), registered<1>(), registered<2>()};

} // namespace
