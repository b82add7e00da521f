// Min-sum on a quasi-cyclic code in 8 bits. Its weights come as tables of 16 bytes.
#include "circulants/frames.h"

SHARED_STRUCT(ByteWeights,
    int soft;       // 1: a message is made of the three least magnitudes; 0: of the least other one, scaled
    int iterations; // later ones reuse the last
    int edge_classes, row_classes, message_limit, channel_limit;
    const int32_t* edge_tables; // where each edge's begins, in an iteration's
    const int32_t* row_tables;
    // (iterations, edge classes, 16): added to a size up to 15 if soft, and else by its quarter, rounded up
    const uint8_t* corrections;
    // (iterations, row classes, 2, 2, 16): in quarter steps, at half a difference and half a sum
    const uint8_t* terms;
);

namespace {

template <bool Soft>
class ByteRule {
  public:
    static constexpr bool LEARNS = false;

    struct Least {
        Octets first, second, third;
        Chars signs;
    };
    // An edge gets the sum less its own size, but never less than the floor.
    struct Check {
        Octets sum, floor;
        Chars signs;
    };

    explicit ByteRule(const ByteWeights& weights) : w_(weights) {}

    void set_iteration(int iteration) {
        const Index row = std::min(iteration, w_.iterations - 1);
        corrections_ = w_.corrections + row * w_.edge_classes * 16;
        if (Soft) terms_ = w_.terms + row * w_.row_classes * 4 * 16;
    }

    ALWAYS_INLINE Least begin(Chars in) const {
        const Octets limit = Octets{} + uint8_t(w_.message_limit);
        return {vmin(limit, vabs(in)), limit, limit, in};
    }

    ALWAYS_INLINE void see(Least& least, Chars in) const {
        const Octets size = vabs(in), larger = vmax(least.first, size);
        least.signs ^= in;
        least.first = vmin(least.first, size);
        if (Soft) least.third = vmin(least.third, vmax(least.second, larger));
        least.second = vmin(least.second, larger);
    }

    ALWAYS_INLINE Check conclude(const Least& l, int row) const {
        if (!Soft) return {l.first + l.second, l.first, l.signs};
        auto joined = [](Octets low, Octets high, const uint8_t* terms) {
            const Octets half_sum = mean_rounded_up(low, high);
            const Octets quarters = look_up(load_table(terms), index(half_sum - low)) -
                                    look_up(load_table(terms + 16), index(half_sum));
            return sub(low, Octets(Halves(quarters) >> 2) & 63);
        };
        const uint8_t* terms = terms_ + w_.row_tables[row];
        const Octets rest = joined(l.second, l.third, terms);
        return {l.first + rest, joined(vmin(l.first, rest), vmax(l.first, rest), terms + 32),
                l.signs};
    }

    ALWAYS_INLINE Octets weights(int, Index edge) const {
        return load_table(corrections_ + w_.edge_tables[edge]);
    }

    ALWAYS_INLINE Chars message(const Check& check, Octets table, Chars in, int) const {
        const Octets size = vmax(sub(check.sum, vabs(in)), check.floor);
        return with_sign(size + look_up(table, Soft ? index(size) : halved(halved(size))),
                         check.signs ^ in);
    }

  private:
    static ALWAYS_INLINE Octets halved(Octets size) { return mean_rounded_up(size, Octets{}); }
    static ALWAYS_INLINE Octets index(Octets size) { return vmin(size, Octets{} + 15); }

    ByteWeights w_;
    const uint8_t *corrections_ = nullptr, *terms_ = nullptr;
};

// One frame, or a multiple of four. More fill the vectors better, but wait for the slowest.
int frames_together(int lift, int frames, bool early_stop) {
    auto cost = [&](int together) {
        const float vectors = (lift * together + VECTOR_BYTES - 1) / VECTOR_BYTES;
        const int passes = (frames + together - 1) / together;
        return passes * (vectors + 0.7f) *
               (1 + (early_stop ? 0.2f : 0.1f) * __builtin_ctz(together));
    };
    int best = 1;
    for (int together = 4; together <= VECTOR_BYTES; together *= 2)
        if (cost(together) < cost(best)) best = together;
    return best;
}

} // namespace

// y times its frame's scale is in steps, positive for bit 1. `bits` or `llrs` may be null.
KERNEL(nd_circulant_bytes, const Circulants* code, const Frames* shape, const ByteWeights* weights,
       int frames, int iterations, int early_stop, const float* y, const float* scales,
       uint8_t* bits, float* llrs, uint8_t* verdicts, int32_t* used) {
    return guarded([&] {
        const Batch job{frames, iterations, early_stop, y, scales, bits, llrs, verdicts, used};
        const int together = frames_together(code->lift, frames, early_stop);
        auto run = [&](auto rule) {
            decode_frames<Chars>(*code, *shape, job, together, weights->channel_limit, rule);
        };
        weights->soft ? run(ByteRule<true>(*weights)) : run(ByteRule<false>(*weights));
    });
}
