// The block columns of a Plan, and what is asked of them between iterations. Positive means bit 0.
#pragma once
#include "circulants/plan.h"
#include "core/bytes.h"

template <class V>
using Lane = std::decay_t<decltype(V{}[0])>;

template <class T>
constexpr T CERTAIN = sizeof(T) == 1 ? 127 : 10000;

template <class V>
class Posteriors {
  protected:
    using T = Lane<V>;
    static constexpr int WIDTH = lanes_of<V>;

  public:
    Posteriors(const Circulants& code, int frames, bool finds_leaves)
        : code_(code), frames_(frames), plan_(code, frames, WIDTH, finds_leaves),
          memory_(Index(code.columns) * plan_.stride / WIDTH),
          kept_(frames > 1 ? Index(code.columns) * plan_.vectors + 1 : 0),
          lanes_(reinterpret_cast<T*>(&memory_[0])) {}

    // `channel` has each column's lift * frames values, and a vector of room after the last.
    void start(const T* channel) {
        const int span = plan_.span, end = span + GROUP * WIDTH;
        for (int c = 0; c < code_.columns; c++, channel += span) {
            T* column = lanes_ + Index(c) * plan_.stride;
            const int turn = plan_.turns[c], rest = span - turn;
            copy(column, channel + turn, rest);
            copy(column + rest, channel, std::min(span, end - rest));
            copy(column + rest + span, channel, std::min(turn, end - rest - span));
        }
    }

    // Sets aside the first columns of these frames, a bit for each.
    void keep(int columns, uint64_t frames) {
        decltype(V{} < 0) places, mask{};
        for (int i = 0; i < WIDTH; i++) places[i] = i;
        for (; frames; frames &= frames - 1)
            mask |= (places & int8_t(frames_ - 1)) == int8_t(__builtin_ctzll(frames));
        const int vectors = plan_.vectors, stride = plan_.stride / WIDTH;
        const V* column = memory_;
        for (V *kept = kept_, *end = kept + Index(columns) * vectors; kept < end; column += stride)
            for (int v = 0; v < vectors; v++, kept++) *kept = mask ? column[v] : *kept;
    }

    // The first columns, as they are or as they were kept, laid out as `start` takes them.
    void read_out(T* out, int columns, bool as_kept) const {
        const T* column = as_kept ? reinterpret_cast<const T*>(&kept_[0]) : lanes_;
        const int span = plan_.span, stride = as_kept ? plan_.vectors * WIDTH : plan_.stride;
        for (int c = 0; c < columns; c++, column += stride, out += span) {
            const int turn = plan_.turns[c];
            copy(out, column + span - turn, turn);
            copy(out + turn, column, span - turn);
        }
    }

    // Judged by a few bits of the column that the most checks add to.
    bool is_saturated(int frame) const {
        constexpr int NEARLY_FULL = 100;
        const T* column = lanes_ + Index(plan_.heaviest_column) * plan_.stride + frame;
        const int bits = std::min(code_.lift, 16);
        int full = 0;
        for (int t = 0; t < bits; t++) full += std::abs(column[t * frames_]) >= NEARLY_FULL;
        return 4 * full >= bits;
    }

  protected:
    // A bit for each frame that fails a check of this row.
    ALWAYS_INLINE uint64_t failing(const Plan::Row row) {
        const uint64_t in_last = ~uint64_t(0) >> (plan_.vectors * WIDTH - plan_.span + 64 - WIDTH);
        uint64_t failed = 0;
        T spared[WIDTH];
        if (is_cut(row)) hide(plan_.edges[code_.cut_edge].at_rest, spared);
        plan_.for_groups([&](auto size, int v) {
            const int32_t* places = &plan_.rests[Index(v / GROUP) * plan_.edge_count + row.first];
            auto value = [&](int j, int u) {
                return load_vector<V>(lanes_ + places[j] + u * WIDTH);
            };
            Chars parity[size] = {};
#pragma GCC unroll 2
            for (int j = 0; j < row.degree; j++)
                for (int u = 0; u < size; u++)
                    parity[u] ^= sizeof(T) == 1 ? Chars(value(j, u)) : Chars(value(j, u) < 0);
            // Or silence would pass for the zero word.
            if (row.first == 0)
                for (int u = 0; u < size; u++) parity[u] |= Chars(value(0, u) == 0);
            for (int u = 0; u < size; u++)
                failed |=
                    lane_bits(parity[u]) & (v + u + 1 == plan_.vectors ? in_last : ~uint64_t(0));
        });
        if (is_cut(row)) restore(plan_.edges[code_.cut_edge].at_rest, spared);
        for (int half = WIDTH / 2; half >= frames_; half /= 2) failed |= failed >> half;
        return failed;
    }

    bool is_cut(const Plan::Row row) const {
        return unsigned(code_.cut_edge - row.first) < unsigned(row.degree);
    }

    // A variable that is certainly zero leaves its check as if the cut edge were not there.
    void hide(int place, T* spared) {
        T* lanes = lanes_ + plan_.edges[code_.cut_edge].column + place;
        std::copy_n(lanes, frames_, spared);
        std::fill_n(lanes, frames_, CERTAIN<T>);
    }

    void restore(int place, const T* spared) {
        std::copy_n(spared, frames_, lanes_ + plan_.edges[code_.cut_edge].column + place);
    }

    // In whole vectors, so it may run past the end.
    static ALWAYS_INLINE void copy(T* to, const T* from, int count) {
        for (int i = 0; i < count; i += WIDTH) {
            store_vector(to + i, load_vector<V>(from + i));
            asm(""); // a call to memcpy would cost more than these few vectors
        }
    }

    const Circulants code_;
    const int frames_;
    const Plan plan_;
    Buffer<V> memory_, kept_;
    T* const lanes_;

  private:
    static uint64_t lane_bits(Chars flags) {
        if constexpr (sizeof(T) == 1) return sign_bits(flags);
        return sign_bits(narrowed(Ints(flags), Ints{}, Ints{}, Ints{}));
    }
};
