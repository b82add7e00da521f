// Viterbi decoding of an endless stream, at every phase of its symbols at once. A path goes on from
// call to call, so nothing is decoded twice.
#include "trellis/butterflies.h"
#include "trellis/phase_choice.h"
#include "trellis/stream_metric.h"

SHARED_STRUCT(StreamState,
    int phases, variants; // phase = variant * shifts + shift. See `read` for the variants.
    int period_steps, period_symbols;
    float noise_misfit, change_penalty; // see PhaseChoice
    const int32_t* sources; // (period_steps, streams): the symbol of the period, or -1 if not sent
    int32_t* metrics;       // (phases, states)
    int32_t* survivors;     // (phases, RING, GROUPS, states): the metrics after each group
    int32_t* best;          // (phases): the best state
    int32_t* path;          // (RING * GROUPS + 1): the states last traced, and then their phase
    float* choice_costs;    // (2 * phases)
    int32_t* choices;       // (RING, 2 * phases + 1)
    int32_t* last_lock;     // (2): the last locked choice, and the segments since
);

namespace {

constexpr int GROUPS = 4, SEGMENT = GROUP * GROUPS; // in steps
constexpr int KEPT = RING * GROUPS;
constexpr float SURE = 0.6f; // of noise's misfit. Below it, the other variants need no trial.

// The bits of the segment DELAY before the newest.
void trace_back(const StreamState& s, int states, int phase, int newest, uint8_t* bits) {
    const int32_t* survivors = s.survivors + Index(phase) * KEPT * states;
    const int fresh = s.path[KEPT] == phase ? GROUPS : KEPT;
    int state = s.best[phase];
    for (int back = 0; back < KEPT; back++) {
        const int group = (newest * GROUPS + GROUPS - 1 - back) & (KEPT - 1);
        if (back >= fresh && s.path[group] == state) break; // the rest is as it was
        s.path[group] = state;
        state = survivors[group * states + state] & ORIGIN;
    }
    s.path[KEPT] = phase;
    const int32_t* oldest = s.path + ((newest - DELAY) & (RING - 1)) * GROUPS;
    for (int group = 0; group < GROUPS; group++) write_group(oldest[group], bits + group * GROUP);
}

// QPSK's pairs may be turned or mirrored. A variant's bits undo a quarter turn, a mirror, and a half.
ALWAYS_INLINE float read(const float* pairs, int place, int variant) {
    place ^= variant & 1;
    return ((place & (variant ^ variant >> 1)) ^ variant >> 2) & 1 ? -pairs[place] : pairs[place];
}

// llrs(first, count) gives the LLRs. Returns where the period of the next step starts.
template <class Source>
Index search(const Butterflies& code, const StreamState s, Source llrs, int segments, int slot,
             int period_step, uint8_t* bits, int32_t* phases, uint8_t* locked, float* misfit) {
    const int states = code.states, streams = code.streams, values = SEGMENT * streams;
    const bool punctured = s.period_symbols != s.period_steps * streams;
    const int shifts = s.phases / s.variants;
    const Advance advance = advance_for(code);
    PhaseChoice choice(s.phases, s.noise_misfit, s.change_penalty, s.choice_costs, s.choices,
                       s.last_lock);
    Buffer<float> misfits(s.phases);
    int32_t places[SEGMENT * MOST_STREAMS];
    int16_t z[SEGMENT * MOST_STREAMS + LANES]{};
    float restored[SEGMENT * MOST_STREAMS];
    Index period_start = 0;
    for (Index segment = 0; segment < segments; segment++, slot = (slot + 1) % RING) {
        const float* sent = llrs(period_start, values + s.period_symbols + shifts + 1);
        int passed = punctured ? 0 : values;
        for (int step = 0; step < SEGMENT && punctured; step++) {
            for (int j = 0; j < streams; j++) {
                const int source = s.sources[period_step * streams + j];
                places[step * streams + j] = source < 0 ? -1 : passed + source;
            }
            if (++period_step == s.period_steps) period_step = 0, passed += s.period_symbols;
        }
        period_start += passed;
        bool silent = true;
        const int leader = s.variants > 1 ? choice.locked_phase() : -1;
        for (int turn = 0; turn < s.variants; turn++) {
            const int variant = turn ^ std::max(leader, 0) / shifts;
            const bool rests = turn && leader >= 0 && misfits[leader] < SURE * s.noise_misfit;
            std::fill_n(misfits + variant * shifts, shifts, s.noise_misfit);
            for (Index shift = 0; shift < shifts && !rests; shift++) {
                const Index phase = variant * shifts + shift;
                for (int i = 0; i < values && (punctured || variant); i++) {
                    const int place = punctured ? places[i] : i;
                    restored[i] = place < 0 ? 0 : read(sent, place + shift, variant);
                }
                const float* own = punctured || variant ? restored : sent + shift;
                const int32_t size = values == 48 // a constant count unrolls the loop
                                         ? quantise(own, 48, z)
                                         : quantise(own, values, z);
                const int32_t gain =
                    advance(code, z, GROUPS, GROUP, s.metrics + phase * states,
                            s.survivors + (phase * RING + slot) * GROUPS * states, s.best[phase]);
                misfits[phase] = 0.5f * (size - gain) / std::max(size, 1);
                silent &= size == 0;
            }
        }
        misfit[segment] = misfits[0];
        const auto decided = choice.add(slot, misfits, silent);
        phases[segment] = decided.phase, locked[segment] = decided.locked;
        trace_back(s, states, decided.phase, slot, bits + segment * SEGMENT);
    }
    return period_start;
}

} // namespace

// Takes `segments` more, of which the first has this slot in the rings and starts at this step of
// the period. `llrs` starts with that period, and shift p reads it from symbol p on.
// For each it puts out the bits, phase and lock of the segment DELAY before, and its own misfit:
// at phase 0, the share of the LLRs' size that the best path goes against.
KERNEL(nd_viterbi_stream, const Butterflies* code, const StreamState* state, const float* llrs,
       int segments, int slot, int period_step, uint8_t* bits, int32_t* phases, uint8_t* locked,
       float* misfit) {
    return guarded([&] {
        auto source = [&](Index first, Index) { return llrs + first; };
        search(*code, *state, source, segments, slot, period_step, bits, phases, locked, misfit);
    });
}

// The same from symbols, as SymbolSource takes them. `left` gets the LLRs that are still needed.
KERNEL(nd_viterbi_symbols, const Butterflies* code, const StreamState* state,
       const StreamMetric* metric, uint64_t* levels, const float* head, int head_count,
       const float* y, int blocks, const float* held, int held_count, float* left, int left_count,
       int segments, int slot, int period_step, uint8_t* bits, int32_t* phases, uint8_t* locked,
       float* misfit) {
    return guarded([&] {
        Tracker tracker;
        std::memcpy(&tracker, levels, sizeof tracker);
        SymbolSource symbols(*metric, tracker, head, head_count, y, blocks, held, held_count);
        auto source = [&](Index first, Index count) { return symbols.at(first, count); };
        const Index next = search(*code, *state, source, segments, slot, period_step, bits, phases,
                                  locked, misfit);
        std::copy_n(symbols.at(next, left_count), left_count, left);
        std::memcpy(levels, &tracker, sizeof tracker);
    });
}
