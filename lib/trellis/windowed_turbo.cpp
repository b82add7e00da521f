// Turbo decoding in 16-bit integers, for 8 and 16 states. Positive means bit 1.
//
// A slot is a row and a lane. kernels/windowed_turbo.py lays the frames out in them.
#include "core/lanes.h"
#include "trellis/windowed_bcjr.h"
#include <cmath>

SHARED_STRUCT(StagePlan,
    int streams, labels;
    // Where each input lies in the other stage's output. If each row comes from one row, as with
    // LTE's interleaver, these are (rows), with their lanes. Otherwise they are slots, and the
    // steps that pad a frame's start have the slot just past the output.
    const int32_t* sources;
    const int16_t* source_lanes;
    const int32_t* slots; // (k): of the first frame's message bits
    const int16_t* crc;   // (rows, 2, lanes): the low and high parts of the CRC's columns, or null
);

SHARED_STRUCT(TurboPlan,
    int k, n, repeats, states, windows, rows, tail, warm_up, halves, early_stop, crc_target;
    float stop_above;
    // (n): where each symbol lies in the whole codeword, which TurboCode describes. It is null if
    // that is what was sent, and no steps pad its start. Only if it `repeats` are any the same.
    const int32_t* places;
    const StagePlan* first;
    const StagePlan* second;
    const int32_t* weights; // (halves) of StageWeights
);

namespace {

using Bcjr = void (*)(const Windows&, const StageWeights&, Stage&);

template <int States>
Bcjr bcjr_of_any_labels(int streams) {
    return streams == 2   ? WindowedBcjr<States, 2, 0>::decode
           : streams == 3 ? WindowedBcjr<States, 3, 0>::decode
                          : WindowedBcjr<States, 4, 0>::decode;
}

// The standards' encoders have their labels built in.
Bcjr bcjr_for(int states, const StagePlan& plan) {
    constexpr uint32_t LTE = 0x3120, G1 = 0x13132020, G2_G3 = 0x73152640, G1_G3 = 0x53172460,
                       G1_G2_G3 = 0xd71b6ca0;
    auto is = [&](uint32_t labels, int streams) {
        return uint32_t(plan.labels) == labels && plan.streams == streams;
    };
    if (states == 8)
        return is(LTE, 2) ? WindowedBcjr<8, 2, LTE>::decode : bcjr_of_any_labels<8>(plan.streams);
    if (is(G1, 2)) return WindowedBcjr<16, 2, G1>::decode;
    if (is(G2_G3, 3)) return WindowedBcjr<16, 3, G2_G3>::decode;
    if (is(G1_G3, 3)) return WindowedBcjr<16, 3, G1_G3>::decode;
    if (is(G1_G2_G3, 4)) return WindowedBcjr<16, 4, G1_G2_G3>::decode;
    return bcjr_of_any_labels<16>(plan.streams);
}

class WindowedTurbo {
  public:
    explicit WindowedTurbo(const TurboPlan& plan)
        : plan_(plan), plans_{*plan.first, *plan.second}, together_(SHORT_LANES / plan.windows),
          width_(plans_[0].streams + plans_[1].streams - 1), steps_(plan.rows + plan.tail),
          padding_(plan.windows * Index(plan.rows) - plan.k),
          length_(plan.windows * plan.rows * width_ + plan.tail * (width_ + 1)),
          codewords_(plan.places ? together_ * length_ : 0), channel_(steps_ * width_),
          systematic_(2 * plan.rows), inputs_(2 * steps_), posterior_(plan.rows),
          output_(plan.rows + 1), betas_((plan.rows + 1) * plan.states) {
        codewords_.zero();
        windows_ = Windows{plan.rows, plan.tail, plan.warm_up, Shorts{}, Shorts{}};
        for (int lane = 0; lane < SHORT_LANES; lane += plan.windows)
            windows_.is_first[lane] = windows_.is_last[lane + plan.windows - 1] = -1;
    }

    int together() const { return together_; }

    // Calls done(frame, halves) once for each frame, while `write` can read its result.
    template <class Done>
    void decode(const float* y, const float* scales, int frames, Done done) {
        quantise(plan_.places ? spread(y, scales, frames) : y, scales, frames);
        set_up_stages();
        uint64_t running = (uint64_t(1) << frames) - 1;
        for (int half = 0; running; half++) {
            side_ = half % 2;
            if (half) interleave(plans_[side_], output_, stages_[side_].input);
            const auto& weights = reinterpret_cast<const StageWeights*>(plan_.weights)[half];
            bcjr_for(plan_.states, plans_[side_])(windows_, weights, stages_[side_]);
            uint64_t stopping = running;
            if (half < plan_.halves - 1) stopping &= plan_.early_stop ? sure_frames(half) : 0;
            for (int frame = 0; frame < frames; frame++)
                if (stopping >> frame & 1) done(frame, half + 1);
            running ^= stopping;
        }
    }

    template <class T, class Convert>
    void write(int frame, T* out, Convert convert) const {
        const auto* llrs = reinterpret_cast<const int16_t*>(&posterior_[0]) + frame * plan_.windows;
        const int32_t* slots = plans_[side_].slots;
#pragma GCC unroll 8
        for (Index i = 0, k = plan_.k; i < k; i++) out[i] = convert(llrs[slots[i]]);
    }

  private:
    // Into whole codewords, each behind its padding.
    const float* spread(const float* y, const float* scales, int frames) {
        const int32_t* places = plan_.places;
        for (Index frame = 0, n = plan_.n; frame < frames; frame++, y += n) {
            float* whole = codewords_ + frame * length_ + padding_ * width_;
            if (plan_.repeats) { // one that is not finite would spoil the sum
                const float most = CHANNEL_LIMIT / std::fabs(scales[frame] * INPUT_STEPS);
                std::fill_n(codewords_ + frame * length_, length_, 0.f);
                for (Index i = 0; i < n; i++)
                    whole[places[i]] += y[i] == y[i] ? std::clamp(y[i], -most, most) : 0;
            } else {
#pragma GCC unroll 8
                for (Index i = 0; i < n; i++) whole[places[i]] = y[i];
            }
        }
        return codewords_;
    }

    // Fills channel_, and the tails of inputs_.
    void quantise(const float* codewords, const float* scales, int frames) {
        const Index columns = plan_.rows * width_, windows = plan_.windows;
        const float* starts[SHORT_LANES];
        float steps[SHORT_LANES];
        for (int lane = 0; lane < SHORT_LANES; lane++) {
            const Index frame = std::min<Index>(lane / windows, frames - 1);
            starts[lane] = codewords + frame * length_ + lane % windows * columns;
            steps[lane] = scales[frame] * INPUT_STEPS;
        }
        auto read = [&](int lane, Index i, Index left) __attribute__((always_inline)) {
            return sanitised(load(starts[lane] + i, left) * steps[lane], CHANNEL_LIMIT);
        };
        gather_lanes<Shorts>(channel_, SHORT_LANES, columns, read);
        Index place = columns;
        for (int side = 0; side < 2; side++) {
            for (Index t = plan_.rows; t < steps_; t++) {
                for (int j = 0; j < plans_[side].streams; j++, place++) {
                    Shorts& symbols =
                        j ? parities(side)[t * width_ + j - 1] : inputs_[side * steps_ + t];
                    symbols = Shorts{};
                    for (int lane = windows - 1; lane < SHORT_LANES; lane += windows) {
                        const Floats llr = splat(starts[lane][place] * steps[lane]);
                        symbols[lane] = round_to_ints(sanitised(llr, CHANNEL_LIMIT))[0];
                    }
                }
            }
        }
    }

    Shorts* parities(int side) const { return channel_ + (side ? plans_[0].streams : 1); }

    void set_up_stages() {
        const Index rows = plan_.rows;
        for (Index t = 0; t < rows; t++)
            inputs_[t] = output_[t] = systematic_[t] = channel_[t * width_];
        output_[rows] = Shorts{};
        interleave(plans_[1], output_, systematic_ + rows);
        // The steps that pad a frame's start are sure zeros, which keep the encoder in state 0.
        output_[rows] = splat16(-PRIOR_LIMIT);
        for (Index t = 0; t < padding_; t++)
            inputs_[t] = windows_.is_first ? output_[rows] : inputs_[t];
        for (int side = 0; side < 2; side++) {
            Stage& stage = stages_[side];
            stage.labels = plans_[side].labels, stage.stride = width_;
            stage.systematic = systematic_ + side * rows, stage.parities = parities(side);
            stage.input = inputs_ + side * steps_, stage.betas = betas_;
            stage.posterior = posterior_, stage.output = output_;
            for (int s = 0; s < plan_.states; s++)
                stage.alpha_kept[s] = stage.beta_kept[s] = Halves(splat16(CENTRE));
        }
    }

    void interleave(const StagePlan& own, const Shorts* from, Shorts* to) const {
        const int32_t* sources = own.sources;
        if (const int16_t* lanes = own.source_lanes) {
            for (Index t = 0, rows = plan_.rows; t < rows; t++)
                to[t] = permuted(from[sources[t]], load_vector<Shorts>(lanes + t * SHORT_LANES));
            return;
        }
#pragma GCC unroll 16
        for (Index i = 0, slots = plan_.rows * SHORT_LANES; i < slots; i++)
            reinterpret_cast<int16_t*>(to)[i] = reinterpret_cast<const int16_t*>(from)[sources[i]];
    }

    // A bit for each frame whose CRC holds, or whose LLRs are all large and agree with its inputs.
    uint64_t sure_frames(int half) const {
        const Shorts *llrs = posterior_, *input = stages_[side_].input;
        const int16_t* crc = plans_[side_].crc;
        Shorts least = splat16(INT16_MAX), low{}, high{}, weak{};
        for (Index t = 0; t < plan_.rows; t++)
            least = vmin(least, input[t] < 0 ? -llrs[t] : llrs[t]);
        for (Index t = 0; crc && t < plan_.rows; t++, crc += 2 * SHORT_LANES) {
            low ^= load_vector<Shorts>(crc) & (llrs[t] > 0);
            high ^= load_vector<Shorts>(crc + SHORT_LANES) & (llrs[t] > 0);
            weak -= Shorts(vabs(llrs[t])) < int16_t(WEAK_LLR * METRIC_STEPS);
        }
        uint64_t sure = 0;
        for (int frame = 0; frame < together_; frame++) {
            int syndrome = plan_.crc_target, weak_bits = 0, smallest = INT16_MAX;
            for (int lane = frame * plan_.windows; lane < (frame + 1) * plan_.windows; lane++) {
                syndrome ^= uint16_t(low[lane]) | high[lane] << 16;
                weak_bits += weak[lane], smallest = std::min<int>(smallest, least[lane]);
            }
            const bool is_sure = crc ? !syndrome && weak_bits <= MOST_WEAK_BITS
                                     : half && smallest >= plan_.stop_above * METRIC_STEPS;
            sure |= uint64_t(is_sure) << frame;
        }
        return sure;
    }

    const TurboPlan plan_;
    const StagePlan plans_[2];
    const int together_;
    const Index width_, steps_, padding_, length_; // of a step, a window, a frame, and a codeword
    Buffer<float> codewords_;
    Buffer<Shorts> channel_, systematic_, inputs_, posterior_, output_;
    Buffer<Halves> betas_;
    Windows windows_;
    Stage stages_[2];
    int side_ = 0;
};

} // namespace

KERNEL(nd_short_lanes, int32_t* lanes) {
    *lanes = SHORT_LANES;
    return 0;
}

// y (frames, n) times scales (frames) are LLRs. One of `bits` and `llrs`, (frames, k), is null.
KERNEL(nd_windowed_turbo, const TurboPlan* plan, const float* y, const float* scales, int frames,
       uint8_t* bits, float* llrs, int32_t* iterations) {
    return guarded([&] {
        WindowedTurbo turbo(*plan);
        for (Index first = 0; first < frames; first += turbo.together()) {
            const int count = std::min<Index>(turbo.together(), frames - first);
            turbo.decode(y + first * plan->n, scales + first, count, [&](int own, int halves) {
                const Index frame = first + own, at = frame * plan->k;
                iterations[frame] = (halves + 1) / 2;
                if (bits) return turbo.write(own, bits + at, [](int llr) { return llr > 0; });
                turbo.write(own, llrs + at, [](int llr) { return llr * (1.f / METRIC_STEPS); });
            });
        }
    });
}
