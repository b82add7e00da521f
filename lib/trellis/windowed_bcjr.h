// One constituent decoder of a turbo code: BCJR in 16-bit integers, with a window in each lane.
//
// max*(a, b) is taken as max(a, b, (a + b) / 2 + c). The two sums that meet in a state differ by
// the sign of one branch metric, so their mean is that of the states they left, and a butterfly
// computes it once.
#pragma once
#include "core/bytes.h"
#include "trellis/pass.h"

constexpr int SHORT_LANES = lanes_of<Shorts>;
// Inputs count eighths of an LLR. A branch adds or subtracts them, so metrics count sixteenths.
constexpr int INPUT_STEPS = 8, METRIC_STEPS = 2 * INPUT_STEPS;
// With these limits and at most four streams, every metric stays within CENTRE of CENTRE, so that
// nothing needs to saturate, and a forward and a backward metric sum to an unsigned short.
constexpr int CHANNEL_LIMIT = 24 * INPUT_STEPS, PRIOR_LIMIT = 64 * INPUT_STEPS;
constexpr int CENTRE = 1 << 14, UNLIKELY = 2048, NORMALISED_EVERY = 4, MOST_STATES = 16;

// What a half-iteration has learned, in the kernel's units.
struct StageWeights {
    int posterior, systematic, input; // in Q15; see WindowedBcjr::handed_on
    int in_recursions, in_output;     // c
};

// The lanes hold whole frames, each cut into `windows` of `rows` steps. Rows for the tail follow.
struct Windows {
    Index rows, tail, warm_up;
    Shorts is_first, is_last; // of a frame
};

struct Stage {
    uint32_t labels; // four bits for each butterfly: what its upper branch to state 2j sends
    Index stride;
    const Shorts* systematic; // (rows)
    const Shorts* parities;   // (rows + tail, stride)
    Shorts* input;            // (rows + tail): the systematic symbols plus the prior
    Shorts *posterior, *output;
    Halves* betas; // (rows + 1, states)
    // From the last iteration, where each warm-up starts.
    Halves alpha_kept[MOST_STATES], beta_kept[MOST_STATES];
};

// Labels of 0 are read as it runs. Otherwise the branch metrics stay in registers.
template <int States, int Streams, uint32_t Labels>
class WindowedBcjr {
    static constexpr int BUTTERFLIES = States / 2, WORDS = 1 << Streams;
    using Metrics = Halves[States];
    using Branches = Halves[WORDS];

  public:
    static void decode(const Windows& windows, const StageWeights& weights, Stage& stage) {
        WindowedBcjr(windows, weights, stage).run(stage);
    }

  private:
    WindowedBcjr(const Windows& windows, const StageWeights& weights, const Stage& stage)
        : windows_(windows), labels_(stage.labels), stride_(stage.stride),
          systematic_(stage.systematic), parities_(stage.parities), input_(stage.input),
          in_recursions_(splat16(weights.in_recursions)), in_output_(splat16(weights.in_output)),
          of_posterior_(splat16(weights.posterior)), of_systematic_(splat16(weights.systematic)),
          of_input_(splat16(weights.input)) {}

    ALWAYS_INLINE void run(Stage& stage) const {
        const Index rows = windows_.rows, warm_up = windows_.warm_up;
        Halves* const betas = stage.betas;
        Shorts *const posterior = stage.posterior, *const output = stage.output;
        Metrics now, at_end;
        start(at_end, windows_.tail > 0);
        for (Index t = rows + windows_.tail; t-- > rows;) step_back(at_end, t);
        copy(stage.beta_kept, now);
        for (Index t = warm_up; t-- > 0;) step_back(now, t);
        join(now, +1, windows_.is_last, at_end);
        for (Index t = rows; t > 0; t--) {
            copy(now, betas + t * States);
            step_back(now, t - 1);
        }
        if (warm_up) copy(betas + warm_up * States, stage.beta_kept);

        copy(stage.alpha_kept, now);
        for (Index t = rows - warm_up; t < rows; t++) step_forward<false>(now, t, nullptr);
        start(at_end, true);
        join(now, -1, windows_.is_first, at_end);
        for (Index t = 0; t < rows; t++) {
            if (t == rows - warm_up) copy(now, stage.alpha_kept);
            const Shorts llr = step_forward<true>(now, t, betas + (t + 1) * States);
            posterior[t] = llr, output[t] = handed_on(llr, t);
        }
    }

    static ALWAYS_INLINE void copy(const Halves* from, Halves* to) {
#pragma GCC unroll 16
        for (int s = 0; s < States; s++) to[s] = from[s];
    }

    static ALWAYS_INLINE void start(Metrics& metrics, bool at_zero) {
#pragma GCC unroll 16
        for (int s = 0; s < States; s++)
            metrics[s] = Halves(splat16(CENTRE - (at_zero && s ? UNLIKELY : 0)));
    }

    static ALWAYS_INLINE void normalise(Metrics& metrics) {
        const Halves excess = metrics[0] - CENTRE;
#pragma GCC unroll 16
        for (int s = 0; s < States; s++) metrics[s] -= excess;
    }

    // Each window takes its neighbour's metrics, and a frame's outermost takes `own`.
    static ALWAYS_INLINE void join(Metrics& metrics, int side, Shorts outermost, Metrics& own) {
        Shorts order;
        for (int lane = 0; lane < SHORT_LANES; lane++)
            order[lane] = (lane + side) & (SHORT_LANES - 1);
#pragma GCC unroll 16
        for (int s = 0; s < States; s++)
            metrics[s] = outermost ? own[s] : Halves(permuted(Shorts(metrics[s]), order));
        normalise(metrics);
    }

    ALWAYS_INLINE int label(int butterfly) const {
        return (Labels ? Labels : labels_) >> 4 * butterfly & (WORDS - 1);
    }

    // By the word that is sent. c is taken from each, in place of adding it to each mean.
    ALWAYS_INLINE void weigh(Index t, Branches& gamma) const {
        gamma[0] = Halves(-in_recursions_ - input_[t]),
        gamma[1] = Halves(input_[t] - in_recursions_);
#pragma GCC unroll 4
        for (int j = 1; j < Streams; j++) {
            const Halves parity = Halves(parities_[t * stride_ + j - 1]);
#pragma GCC unroll 8
            for (int word = 0; word < 1 << j; word++)
                gamma[word + (1 << j)] = gamma[word] + parity, gamma[word] -= parity;
        }
    }

    ALWAYS_INLINE void step_back(Metrics& beta, Index t) const {
        Branches gamma;
        Metrics before;
        weigh(t, gamma);
#pragma GCC unroll 8
        for (int j = 0; j < BUTTERFLIES; j++) {
            const Halves straight = gamma[label(j)], crossed = gamma[label(j) ^ (WORDS - 1)];
            const Halves even = beta[2 * j], odd = beta[2 * j + 1], tie = mean(even, odd);
            before[j] = vmax(vmax(even + straight, tie), odd + crossed);
            before[j + BUTTERFLIES] = vmax(vmax(even + crossed, tie), odd + straight);
        }
        copy(before, beta);
        if (__builtin_expect(t % NORMALISED_EVERY == 0, false)) normalise(beta);
    }

    // The best of Count paths, by a tree whose last CORRECTED_LEVELS have the correction.
    template <int Count, int Levels = CORRECTED_LEVELS>
    ALWAYS_INLINE Halves best(const Halves* paths) const {
        if constexpr (Count == 1) {
            return paths[0];
        } else {
            const Halves a = best<Count / 2, Levels - 1>(paths);
            const Halves b = best<Count / 2, Levels - 1>(paths + Count / 2);
            return Levels > 0 ? vmax(vmax(a, b), mean(a, b) + Halves(in_output_)) : vmax(a, b);
        }
    }

    template <bool Decides>
    ALWAYS_INLINE Shorts step_forward(Metrics& alpha, Index t, const Halves* beta) const {
        Branches gamma;
        Metrics after;
        Halves paths[2][BUTTERFLIES];
        weigh(t, gamma);
#pragma GCC unroll 8
        for (int j = 0; j < BUTTERFLIES; j++) {
            const Halves straight = gamma[label(j)], crossed = gamma[label(j) ^ (WORDS - 1)];
            const Halves low = alpha[j], high = alpha[j + BUTTERFLIES], tie = mean(low, high);
            const Halves low_even = low + straight, low_odd = low + crossed;
            const Halves high_even = high + crossed, high_odd = high + straight;
            after[2 * j] = vmax(vmax(low_even, tie), high_even);
            after[2 * j + 1] = vmax(vmax(low_odd, tie), high_odd);
            if constexpr (Decides) {
                const Halves even = beta[2 * j], odd = beta[2 * j + 1];
                paths[label(j) & 1][j] = vmax(low_even + even, high_odd + odd);
                paths[~label(j) & 1][j] = vmax(low_odd + odd, high_even + even);
            }
        }
        copy(after, alpha);
        if (__builtin_expect(t % NORMALISED_EVERY == 0, false)) normalise(alpha);
        if constexpr (Decides)
            return Shorts(best<BUTTERFLIES>(paths[1]) - best<BUTTERFLIES>(paths[0]));
        return Shorts{};
    }

    // The other decoder's input: the systematic symbol, plus TinyTurbo's extrinsic value, which is
    // w0 posterior - w1 systematic - w2 prior. The factors are w0 / 2, w2 - w1 and 1 - w2.
    ALWAYS_INLINE Shorts handed_on(Shorts llr, Index t) const {
        const Shorts own = systematic_[t], input = input_[t];
        const Shorts sum = mul_q15(llr, of_posterior_) + (mul_q15(own, of_systematic_) + own) +
                           (mul_q15(input, of_input_) - input);
        return vmin(vmax(sum, splat16(-PRIOR_LIMIT)), splat16(PRIOR_LIMIT));
    }

    const Windows windows_;
    const uint32_t labels_;
    const Index stride_;
    const Shorts *const systematic_, *const parities_, *const input_;
    const Shorts in_recursions_, in_output_, of_posterior_, of_systematic_, of_input_;
};
