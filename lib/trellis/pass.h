// One pass through a trellis, and where its bits and symbols lie in a frame.
#pragma once
#include "core/kernel.h"

// A branch is 2 * state + input bit. Every state has two branches into it.
// codes/trellis.py fills it from a TrellisPass. The struct keeps its released name.
SHARED_STRUCT(Walk,
    int states, labels, streams, steps;
    int margin; // steps at each end that only repeat the other end of a circular frame
    int starts_at_zero, ends_at_zero;
    const int32_t* next;     // (branches) the state it leads to
    const int32_t* label;    // (branches) its row of `symbols`
    const int32_t* into;     // (states, 2) the branches that lead to it
    const int32_t* tail;     // (states) the input that moves it towards state 0
    const float* symbols;    // (labels, streams)
    const int32_t* bit;      // (steps) the message bit taken, or -1 in a tail
    const int32_t* position; // (steps, streams) in the frame
);

// BCJR's output is a tree of max*. Its last levels are the likeliest to compare close paths, so
// only they get the cheap correction. models/trellis.py has the same number.
constexpr int CORRECTED_LEVELS = 2;
// A failed frame has many weak bits. With more than so many, a CRC that holds stops nothing.
constexpr int MOST_WEAK_BITS = 16;
constexpr float WEAK_LLR = 1;
