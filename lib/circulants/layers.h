// Layered message passing on a quasi-cyclic code, under any check rule.
//
// A leaf, which only one check has, always tells it the same. So that value waits in the place of
// its message, and its posterior is worked out only when something asks for it.
#pragma once
#include "circulants/posteriors.h"

template <class V, class Rule>
class Layers : public Posteriors<V> {
    using Base = Posteriors<V>;
    using Base::code_, Base::plan_, Base::lanes_, Base::WIDTH;
    using T = Lane<V>;
    using Check = typename Rule::Check;

  public:
    Layers(const Circulants& code, int frames, Rule rule)
        : Base(code, frames, !Rule::LEARNS), rule_(rule),
          messages_(Index(plan_.edge_count) * plan_.vectors),
          incoming_(Index(plan_.widest_row) * plan_.vectors), totals_(plan_.vectors),
          checks_(Index(plan_.leaves + 1) * plan_.vectors) {}

    void iterate(int iteration) {
        rule_.set_iteration(iteration);
        for (int r = 0; r < code_.rows; r++) {
            const Plan::Row row = plan_.rows[r];
            if (iteration == 0 && row.firsts < row.degree)
                std::fill_n(messages_of(row, 0), row.degree * plan_.vectors, V{});
            T spared[WIDTH];
            if (this->is_cut(row)) {
                this->hide(plan_.edges[code_.cut_edge].read, spared);
                V* cut = messages_of(row, 0) +
                         (code_.cut_edge - row.first) * std::min(GROUP, plan_.vectors);
                std::fill_n(reinterpret_cast<T*>(cut), this->frames_, T{});
            }
            if (iteration == 0)
                plan_.for_groups([&](auto size, int v) { gather<size, true>(r, row, v); });
            else
                plan_.for_groups([&](auto size, int v) { gather<size, false>(r, row, v); });
            plan_.for_groups([&](auto size, int v) {
                v ? scatter<size, false>(r, row, v) : scatter<size, true>(r, row, v);
            });
            for (int j = row.firsts; j < row.degree; j++) scatter_again(r, row, j);
            if (this->is_cut(row)) this->restore(0, spared), this->restore(plan_.span, spared);
        }
    }

    // Of these frames, a bit for each, those that are not codewords.
    uint64_t unsatisfied(uint64_t among) {
        uint64_t failed = 0;
        for (const bool leaves : {false, true})
            for (int r = 0; r < code_.rows && among & ~failed; r++) {
                if (bool(plan_.rows[r].leaf) != leaves) continue;
                if (leaves) settle_leaf(r);
                failed |= this->failing(plan_.rows[r]);
            }
        return failed & among;
    }

    // Brings the posteriors of the first columns up to date.
    void settle(int columns) {
        for (int r = 0; r < code_.rows && columns > plan_.first_leaf_column; r++)
            if (plan_.rows[r].leaf) settle_leaf(r);
    }

  private:
    // A row's messages lie group by group, and edge by edge within a group.
    ALWAYS_INLINE V* messages_of(const Plan::Row row, int v) const {
        return messages_ + Index(row.first) * plan_.vectors + v * row.degree;
    }

    ALWAYS_INLINE Check* checks_of(const Plan::Row row, int v) const {
        return checks_ + Index(row.leaf) * plan_.vectors + v;
    }

    template <int Size, bool First>
    ALWAYS_INLINE void gather(int r, const Plan::Row row, int v) {
        V *message = messages_of(row, v), *incoming = incoming_ + v * row.degree;
        const T* lanes = lanes_;
        typename Rule::Least least[Size];
        const int32_t* place = &plan_.reads[Index(v / GROUP) * plan_.edge_count + row.first];
        const int32_t* end = place + row.degree - bool(row.leaf);
        auto next = [&](auto see) __attribute__((always_inline)) {
            const T* from = lanes + *place++;
#pragma GCC unroll 3
            for (int u = 0; u < Size; u++, message++) {
                const V total = load_vector<V>(from + u * WIDTH);
                see(u, *incoming++ = First ? total : sub(total, *message));
            }
        };
        if (row.leaf) {
            V* leaf = message + (row.degree - 1) * Size;
#pragma GCC unroll 3
            for (int u = 0; u < Size; u++)
                least[u] = rule_.begin(First ? leaf[u] = load_vector<V>(lanes + *end + u * WIDTH)
                                             : leaf[u]);
        } else {
            next([&](int u, V in) { least[u] = rule_.begin(in); });
        }
        while (place < end) next([&](int u, V in) { rule_.see(least[u], in); });
        Check check[Size], *stored = checks_of(row, v);
#pragma GCC unroll 3
        for (int u = 0; u < Size; u++) check[u] = rule_.conclude(least[u], r);
#pragma GCC unroll 3
        for (int u = 0; u < Size; u++) stored[u] = check[u];
    }

    // What is stored is the part of the message that saturation let through, so that taking it
    // away again leaves what was there.
    ALWAYS_INLINE static V updated(V base, V message, V& stored) {
        const V total = add(base, message);
        stored = sizeof(T) == 1 ? total - base : message;
        return total;
    }

    template <int Size, bool Repeat>
    ALWAYS_INLINE void scatter(int r, const Plan::Row row, int v) {
        V* message = messages_of(row, v);
        const V* incoming = incoming_ + v * row.degree;
        T* lanes = lanes_ + v * WIDTH;
        const Plan::Edge* edges = plan_.edges.data();
        const Index end = row.first + row.firsts - bool(row.leaf), span = plan_.span;
        const Index next_row = row.degree * plan_.vectors;
        const Rule rule = rule_; // which no store can alias
        Check check[Size];
        for (int u = 0; u < Size; u++) check[u] = checks_of(row, v)[u];
        for (Index e = row.first; e < end; e++, message += Size, incoming += Size) {
            for (int line = 0; line < Size * VECTOR_BYTES; line += 64)
                __builtin_prefetch(reinterpret_cast<char*>(message + next_row) + line);
            const auto weights = rule.weights(r, e);
            T* to = lanes + edges[e].column;
            V total[Size];
#pragma GCC unroll 3
            for (int u = 0; u < Size; u++) {
                const V in = incoming[u];
                total[u] = updated(in, rule.message(check[u], weights, in, v + u), message[u]);
                store_vector(to + u * WIDTH, total[u]);
            }
            if (Repeat)
#pragma GCC unroll 3
                for (int u = 0; u < Size; u++) store_vector(to + span + u * WIDTH, total[u]);
        }
    }

    // A second edge to a column adds to what the first has just left there.
    void scatter_again(int r, const Plan::Row row, int j) {
        const Plan::Edge edge = plan_.edges[row.first + j];
        T* column = lanes_ + edge.column;
        const auto weights = rule_.weights(r, row.first + j);
        plan_.for_groups([&](auto size, int v) {
            const T* from = column + plan_.wrapped(edge.reread + v * WIDTH);
            V *stored = messages_of(row, v) + j * size, *in = incoming_ + v * row.degree + j * size;
            for (int u = 0; u < size; u++) {
                const V base = sub(load_vector<V>(from + u * WIDTH), stored[u]);
                totals_[v + u] = updated(
                    base, rule_.message(checks_of(row, v)[u], weights, in[u], v + u), stored[u]);
            }
        });
        const T* totals = reinterpret_cast<const T*>(&totals_[0]);
        Base::copy(column, totals, plan_.span);
        Base::copy(column + plan_.span, totals, std::min(plan_.span, GROUP * WIDTH));
    }

    void settle_leaf(int r) {
        const Plan::Row row = plan_.rows[r];
        const int e = row.first + row.degree - 1;
        const auto weights = rule_.weights(r, e);
        V* column = reinterpret_cast<V*>(lanes_ + plan_.edges[e].column);
        plan_.for_groups([&](auto size, int v) {
            const V* in = messages_of(row, v) + (row.degree - 1) * size;
            const Check* check = checks_of(row, v);
            for (int u = 0; u < size; u++)
                column[v + u] = add(in[u], rule_.message(check[u], weights, in[u], v + u));
        });
    }

    Rule rule_;
    Buffer<V> messages_, incoming_, totals_;
    Buffer<Check> checks_; // of the row in hand, and of each row with a leaf
};
