// The learned rule of models/circulants.py in floats, and the gradient of each update's own loss.
#include "circulants/frames.h"

SHARED_STRUCT(FloatWeights,
    int iterations; // later ones reuse the last
    int edge_classes, row_classes;
    float limit, knee;
    const int32_t* edge_class;
    const int32_t* row_class;
    const float* values; // (iterations, the edge classes' scales and offsets, and four for each row class)
);

namespace {

template <bool Learns>
class FloatRule {
  public:
    static constexpr bool LEARNS = Learns;

    struct Least {
        Floats first, second, third;
        Ints signs;
    };
    struct Check {
        Floats sum, floor, excess[2];
        Ints signs;
    };
    struct Weights {
        int scale, offset, row; // places in a row of the values
    };

    // If it learns, `sums` has a vector for each of the values and one for the loss.
    FloatRule(const FloatWeights& weights, int lift, Floats* sums)
        : w_(weights), width_(2 * w_.edge_classes + 4 * w_.row_classes), lift_(lift), sums_(sums) {}

    void set_iteration(int iteration) {
        row_ = Index(std::min(iteration, w_.iterations - 1)) * width_;
    }

    Least begin(Floats in) const {
        const Floats limit = splat(w_.limit);
        return {vmin(limit, vabs(in)), limit, limit, Ints(in)};
    }

    ALWAYS_INLINE void see(Least& least, Floats in) const {
        const Floats larger = vmax(least.first, vabs(in));
        least.signs ^= Ints(in);
        least.first = vmin(least.first, vabs(in));
        least.third = vmin(least.third, vmax(least.second, larger));
        least.second = vmin(least.second, larger);
    }

    Check conclude(const Least& l, int row) const {
        const float* own = w_.values + row_ + weights(row, 0).row;
        auto joined = [&](Floats low, Floats high, Floats& excess, const float* gain_and_offset) {
            auto odds = [&](Floats x) { return 1.f + vexp(-vmin(x, splat(2 * w_.knee))); };
            excess = vlog(odds(high - low) / odds(high + low));
            return vmax(low - gain_and_offset[0] * excess - gain_and_offset[1], Floats{});
        };
        Check check;
        const Floats rest = joined(l.second, l.third, check.excess[0], own);
        check.floor = joined(vmin(l.first, rest), vmax(l.first, rest), check.excess[1], own + 2);
        check.sum = l.first + rest, check.signs = l.signs;
        return check;
    }

    Weights weights(int row, Index edge) const {
        const int kind = w_.edge_class[edge];
        return {kind, w_.edge_classes + kind, 2 * w_.edge_classes + 4 * w_.row_class[row]};
    }

    Floats message(const Check& check, Weights at, Floats in, int vector) const {
        const float* values = w_.values + row_;
        const Floats soft = vmax(check.sum - vabs(in), check.floor);
        const Floats low = vmin(soft, splat(w_.knee));
        const Floats size = vmax(soft + (values[at.scale] - 1) * low - values[at.offset], Floats{});
        const Floats sign = (check.signs ^ Ints(in)) < 0 ? splat(-1) : splat(1);
        if (Learns) {
            Ints lanes;
            for (int i = 0; i < LANES; i++) lanes[i] = i;
            const Ints inside = lanes + vector * LANES < lift_;
            const Floats odds = vexp(-vmin(in + sign * size, splat(40)));
            const Floats slope = (inside & (size > 0)) ? -sign * odds / (1.f + odds) : Floats{};
            sums_[row_ + at.scale] += slope * low;
            sums_[row_ + at.offset] -= slope;
            // The floor is taken as given for the weights of the rest.
            const Floats through = soft < w_.knee ? slope * values[at.scale] : slope;
            const Ints cases[] = {soft > check.floor, (soft == check.floor) & (soft > 0)};
            for (int i = 0; i < 2; i++) {
                sums_[row_ + at.row + 2 * i] -= cases[i] ? through * check.excess[i] : Floats{};
                sums_[row_ + at.row + 2 * i + 1] -= cases[i] ? through : Floats{};
            }
            sums_[Index(w_.iterations) * width_] += inside ? vlog(1.f + odds) : Floats{};
        }
        return sign * size;
    }

  private:
    FloatWeights w_;
    int width_, lift_;
    Index row_ = 0;
    Floats* sums_;
};

} // namespace

// As nd_circulant_bytes, in LLRs. If the frames are of the zero word, `gradient` may take the
// gradient of the summed loss by each of the weights' values, and then that loss.
KERNEL(nd_circulant_floats, const Circulants* code, const Frames* shape,
       const FloatWeights* weights, int frames, int iterations, int early_stop, const float* y,
       const float* scales, uint8_t* bits, float* llrs, uint8_t* verdicts, int32_t* used,
       float* gradient) {
    return guarded([&] {
        const Index width = 2 * weights->edge_classes + 4 * weights->row_classes;
        const Index count = gradient ? weights->iterations * width + 1 : 0;
        Buffer<Floats> sums(count);
        sums.zero();
        const Batch job{frames, iterations, early_stop, y, scales, bits, llrs, verdicts, used};
        auto run = [&](auto rule) {
            decode_frames<Floats>(*code, *shape, job, 1, weights->limit, rule);
        };
        gradient ? run(FloatRule<true>(*weights, code->lift, sums))
                 : run(FloatRule<false>(*weights, code->lift, sums));
        for (Index i = 0; i < count; i++) gradient[i] = lane_sum(sums[i]);
    });
}
