// Moves frames between a caller's rows and the interleaved columns that Layers works on.
#pragma once
#include "circulants/layers.h"
#include "core/lanes.h"
#include <functional>

// Copies from one order to another: runs of neighbours, and single places.
SHARED_STRUCT(Moves,
    int runs, singles;
    int reach;                   // one past the last place that is read
    const int32_t* run_table;    // (runs, 3): from, to, count
    const int32_t* single_table; // (singles, 2): from, to
);

SHARED_STRUCT(Frames,
    int inputs, outputs; // values in a row
    int known_count;
    const int32_t* known; // variables that are zero for certain
    const Moves* filling;      // from a row to the variables; the others are erased
    const Moves* reading;
);

// visit(from, to) for each place that moves.
template <class Visit>
ALWAYS_INLINE void for_moves(const Moves moves, Visit visit) {
    for (const int32_t* run = moves.run_table; run < moves.run_table + 3 * moves.runs; run += 3) {
        const Index from = run[0], to = run[1], count = run[2];
#if !defined(__clang__)
#pragma GCC ivdep
#endif
        for (Index i = 0; i < count; i++) visit(from + i, to + i);
    }
#pragma GCC unroll 4
    for (Index i = 0; i < moves.singles; i++)
        visit(moves.single_table[2 * i], moves.single_table[2 * i + 1]);
}

// The commonest counts are constants, so that their loops are vectorised.
template <class Body>
ALWAYS_INLINE void with_count(int count, Body body) {
    count == 1   ? body(std::integral_constant<int, 1>{})
    : count == 2 ? body(std::integral_constant<int, 2>{})
    : count == 4 ? body(std::integral_constant<int, 4>{})
                 : body(count);
}

// Not yet held to the limit from below, which is cheaper in bytes.
ALWAYS_INLINE Ints steps(const float* y, Index left, float scale, float limit) {
    const Floats x = load(y, left) * -scale;
#if defined(X86)
    return Ints(X86(cvtps_epi32)(vmin(x == x ? x : Floats{}, splat(limit))));
#else
    return round_to_ints(sanitised(x, limit));
#endif
}

ALWAYS_INLINE Chars at_least(Chars x, float least) {
    return x < int8_t(least) ? Chars{} + int8_t(least) : x;
}

inline void quantise(const float* y, Index n, float scale, float limit, int8_t* out) {
    Index i = 0;
    for (; i + 4 * LANES <= n; i += 4 * LANES) {
        for (int j = 0; j < 4 * LANES; j += 16) __builtin_prefetch(y + i + j + 512);
        auto part = [&](int j) { return steps(y + i + j * LANES, LANES, scale, limit); };
        store_vector(out + i, at_least(narrowed(part(0), part(1), part(2), part(3)), -limit));
    }
    for (; i < n; i += LANES)
        store_vector(
            out + i,
            at_least(narrowed(steps(y + i, n - i, scale, limit), Ints{}, Ints{}, Ints{}), -limit));
}

inline void quantise(const float* y, Index n, float scale, float limit, float* out) {
    for (Index i = 0; i < n; i += LANES)
        store_vector(out + i, sanitised(load(y + i, n - i) * -scale, limit));
}

// Up to four frames, a byte of each word for each. The last one stands in for any that are missing.
inline void quantise_four(const float* y, Index n, int rows, const float* scales, float limit,
                          uint32_t* out) {
    const float* row[4];
    float scale[4];
    for (int f = 0; f < 4; f++)
        row[f] = y + std::min(f, rows - 1) * n, scale[f] = scales[std::min(f, rows - 1)];
    auto fill = [&](Index i, Index left) __attribute__((always_inline)) {
        auto part = [&](int f) { return steps(row[f] + i, left, scale[f], limit); };
        for (int f = 0; f < 4; f++) __builtin_prefetch(row[f] + i + 4 * n);
        store_vector(out + i, at_least(interleaved(part(0), part(1), part(2), part(3)), -limit));
    };
    Index i = 0;
    for (; i + LANES <= n; i += LANES) fill(i, LANES);
    if (i < n) fill(i, n - i);
}

inline void write_bits(const float* posterior, Index n, uint8_t* bits) {
    for (Index i = 0; i < n; i++) bits[i] = posterior[i] < 0;
}

inline void write_bits(const int8_t* posterior, Index n, uint8_t* bits) {
    auto write = [&](Index i) {
        store_vector(bits + i, (load_vector<Chars>(posterior + i) < 0) & 1);
    };
    for (Index i = 0; i + VECTOR_BYTES <= n; i += VECTOR_BYTES) write(i);
    if (n >= VECTOR_BYTES) return write(n - VECTOR_BYTES);
    for (Index i = 0; i < n; i++) bits[i] = posterior[i] < 0;
}

// One frame of the four in each word.
inline void pick(const uint32_t* words, Index n, int frame, int8_t* out) {
    for (Index i = 0; i < n; i += 4 * LANES) {
        auto part = [&](int j) {
            return Ints(load_vector<Words>(words + i + j * LANES) << (24 - 8 * frame)) >> 24;
        };
        store_vector(out + i, narrowed(part(0), part(1), part(2), part(3)));
    }
}

struct Batch {
    int frames, iterations, early_stop;
    const float *y, *scales;
    uint8_t* bits;
    float* llrs; // in the decoder's own steps
    uint8_t* verdicts;
    int32_t* used;
};

// Rows on one side, and on the other the variables of `together` frames, interleaved. Several
// frames travel as words of four.
template <class T>
class Interleaver {
  public:
    Interleaver(const Frames& shape, Index variables, int together)
        : shape_(shape), together_(together),
          longest_(std::max(shape.inputs, shape.outputs) + VECTOR_BYTES),
          channel_(variables * together + VECTOR_BYTES),
          decoded_(variables * together + VECTOR_BYTES), row_(longest_),
          words_(together / 4 * longest_) {
        channel_.zero(), words_.zero();
        for (int i = 0; i < shape.known_count; i++)
            std::fill_n(channel_ + Index(shape.known[i]) * together, together, CERTAIN<T>);
    }

    const T* read(const Batch& job, Index first, int rows, float limit) {
        const Index n = shape_.inputs, longest = longest_;
        if (together_ == 1) {
            T *row = row_, *channel = channel_;
            quantise(job.y + first * n, n, job.scales[first], limit, row);
            for_moves(*shape_.filling, [=](Index from, Index to) { channel[to] = row[from]; });
            return channel;
        }
        uint32_t *words = words_, *channel = reinterpret_cast<uint32_t*>(&channel_[0]);
        for (int f = 0; f < rows; f += 4)
            quantise_four(job.y + (first + f) * n, n, rows - f, job.scales + first + f, limit,
                          words + f / 4 * longest);
        with_count(together_ / 4, [&](auto quads) {
            for_moves(*shape_.filling, [=](Index from, Index to) {
                for (int q = 0; q < quads; q++) channel[to * quads + q] = words[q * longest + from];
            });
        });
        return channel_;
    }

    T* decoded() { return decoded_; }

    void write(const Batch& job, Index first, int rows) {
        const Index n = shape_.outputs, longest = longest_;
        T *row = row_, *decoded = decoded_;
        uint32_t *words = words_, *fours = reinterpret_cast<uint32_t*>(decoded);
        if (together_ == 1)
            for_moves(*shape_.reading, [=](Index from, Index to) { row[to] = decoded[from]; });
        else
            with_count(together_ / 4, [&](auto quads) {
                for_moves(*shape_.reading, [=](Index from, Index to) {
                    for (int q = 0; q < quads; q++)
                        words[q * longest + to] = fours[from * quads + q];
                });
            });
        for (int f = 0; f < rows; f++) {
            if constexpr (sizeof(T) == 1)
                if (together_ > 1) pick(words + f / 4 * longest, n, f % 4, row);
            if (job.bits) write_bits(row, n, job.bits + (first + f) * n);
            if (job.llrs)
                std::transform(row, row + n, job.llrs + (first + f) * n, std::negate<float>());
        }
    }

  private:
    const Frames shape_;
    const int together_;
    const Index longest_;
    Buffer<T> channel_, decoded_, row_;
    Buffer<uint32_t> words_;
};

// A frame that hangs on a few wrong bits while the rest saturate needs more range than bytes have.
// If it then fails, its verdict says so.
constexpr int LONG_SATURATED = 3, TOO_FEW_TO_HANG = 5; // iterations
enum Verdict { FAILED, SATISFIED, FAILED_SATURATED };

// A frame's result is frozen when it stops, so it never depends on the frames beside it.
template <class V, class Rule>
void decode_frames(const Circulants& code, const Frames& shape, const Batch& job, int together,
                   float limit, Rule rule) {
    Interleaver<Lane<V>> frames(shape, Index(code.columns) * code.lift, together);
    Layers<V, Rule> layers(code, together, rule);
    const int columns = (shape.reading->reach + code.lift - 1) / code.lift;
    for (Index first = 0; first < job.frames; first += together) {
        const int rows = std::min<Index>(together, job.frames - first);
        const uint64_t all = ~uint64_t(0) >> (64 - rows);
        layers.start(frames.read(job, first, rows, limit));
        bool were_kept = false;
        int saturated[VECTOR_BYTES] = {};
        for (uint64_t running = all, iteration = 1; running; iteration++) {
            layers.iterate(iteration - 1);
            const bool is_last = int(iteration) == job.iterations;
            if (sizeof(Lane<V>) == 1 && job.iterations > TOO_FEW_TO_HANG && !is_last)
                for (uint64_t left = running; left; left &= left - 1)
                    saturated[__builtin_ctzll(left)] += layers.is_saturated(__builtin_ctzll(left));
            if (!job.early_stop && !is_last) continue;
            const uint64_t failed = layers.unsatisfied(running),
                           done = is_last ? running : running & ~failed;
            for (uint64_t left = done; left; left &= left - 1) {
                const int f = __builtin_ctzll(left);
                job.used[first + f] = iteration;
                job.verdicts[first + f] = !(failed >> f & 1)              ? SATISFIED
                                          : saturated[f] < LONG_SATURATED ? FAILED
                                                                          : FAILED_SATURATED;
            }
            if (done & failed) layers.settle(columns);
            if (done && done != all) layers.keep(columns, done), were_kept = true;
            running &= ~done;
        }
        layers.read_out(frames.decoded(), columns, were_kept);
        frames.write(job, first, rows);
    }
}
