// The BCJR algorithm, exact or max-log, and turbo decoding. Positive means bit 1.
#include "core/lanes.h"
#include "trellis/pass.h"

namespace {

constexpr float IMPOSSIBLE = -1e9f, CHANNEL_LIMIT = 1000, PRIOR_LIMIT = 1000;
// A longer pass keeps backward metrics for one window at a time, warmed up over WARM_UP steps.
constexpr Index WINDOW = 1024, WARM_UP = 128;

// States is 0 for any trellis. Otherwise it has that many, two streams and four labels, and its
// loops unroll.
template <bool Exact, int States>
class Bcjr {
  public:
    explicit Bcjr(const Walk& pass)
        : w_(pass), betas_((std::min<Index>(pass.steps, WINDOW + WARM_UP) + 1) * pass.states),
          alpha_(pass.states), branches_(2 * pass.states), gamma_(pass.labels), bias_(pass.labels) {
    }

    // z is 2y / variance, and precision 1 / variance. prior and posterior are by message bit.
    void run(const Floats* z, Floats precision, const Floats* prior, Floats* posterior) {
        for (int label = 0; label < labels(); label++) {
            float energy = 0;
            for (int j = 0; j < streams(); j++) energy += symbol(label, j) * symbol(label, j) - 1;
            bias_[label] = precision * (-0.5f * energy);
        }
        start(alpha_, w_.starts_at_zero);
        for (Index from = 0; from < w_.steps; from += WINDOW) {
            const Index end = std::min<Index>(from + WINDOW + WARM_UP, w_.steps);
            start(betas_ + (end - from) * states(), end == w_.steps && w_.ends_at_zero);
            for (Index t = end - 1; t > from; t--)
                step_back(z, prior, t, betas_ + (t - from) * states());
            for (Index t = from; t < std::min(from + WINDOW, end); t++) {
                const Floats llr = step_forward(z, prior, t, betas_ + (t + 1 - from) * states());
                if (w_.bit[t] >= 0 && t >= w_.margin && t < w_.steps - w_.margin)
                    posterior[w_.bit[t]] = llr;
            }
        }
    }

  private:
    int labels() const { return States ? 4 : w_.labels; }
    int streams() const { return States ? 2 : w_.streams; }
    int states() const { return States ? States : w_.states; }
    float symbol(int label, int stream) const { return w_.symbols[label * streams() + stream]; }
    static ALWAYS_INLINE Floats either(Floats a, Floats b) {
        return Exact ? log_add(a, b) : vmax(a, b);
    }

    void start(Floats* metrics, bool at_zero) const {
        for (int s = 0; s < states(); s++) metrics[s] = splat(at_zero && s ? IMPOSSIBLE : 0);
    }

    // Fills gamma_, and returns what a one adds to it.
    ALWAYS_INLINE Floats weigh(const Floats* z, const Floats* prior, Index t) {
        Floats* gamma = gamma_;
        for (int j = 0; j < streams(); j++) {
            const Floats half = z[w_.position[t * streams() + j]] * 0.5f,
                         *so_far = j ? gamma : bias_;
            for (int label = 0; label < labels(); label++)
                gamma[label] = so_far[label] + half * symbol(label, j);
        }
        return w_.bit[t] < 0 ? Floats{} : prior[w_.bit[t]];
    }

    ALWAYS_INLINE void step_back(const Floats* z, const Floats* prior, Index t, Floats* beta) {
        const Floats one = weigh(z, prior, t), *after = beta + states(), *gamma = gamma_;
        const int32_t *label = w_.label, *next = w_.next;
        const Floats level = after[0];
        for (int s = 0; s < states(); s++)
            beta[s] = either(gamma[label[2 * s]] + after[next[2 * s]],
                             gamma[label[2 * s + 1]] + after[next[2 * s + 1]] + one) -
                      level;
    }

    ALWAYS_INLINE Floats step_forward(const Floats* z, const Floats* prior, Index t,
                                      const Floats* beta) {
        const Floats one = weigh(z, prior, t), *gamma = gamma_;
        Floats *alpha = alpha_, *branches = branches_, best[2];
        const int32_t *label = w_.label, *next = w_.next, *into = w_.into;
        const Floats level = alpha[0];
        for (int s = 0; s < states(); s++) {
            for (int u = 0; u < 2; u++) {
                Floats path = alpha[s] - level + gamma[label[2 * s + u]];
                branches[2 * s + u] = path = u ? path + one : path;
                path += beta[next[2 * s + u]];
                best[u] = s ? either(best[u], path) : path;
            }
        }
        for (int s = 0; s < states(); s++)
            alpha[s] = either(branches[into[2 * s]], branches[into[2 * s + 1]]);
        return best[1] - best[0];
    }

    const Walk w_;
    Buffer<Floats> betas_, alpha_, branches_, gamma_, bias_;
};

} // namespace

SHARED_STRUCT(TurboJob,
    int frames, k, n, halves, exact;
    float stop_above;          // stop a frame once two halves agree and no |LLR| is below this
    const float* z;            // (frames, n): 2y / variance
    const float* precision;    // (frames): 1 / variance
    const float* prior;        // (frames, k) or null
    const int32_t* systematic; // (k) positions in the frame, or null
    const float* weights;      // (halves, 3): extrinsic = w0 posterior - w1 systematic - w2 prior
    float* posterior;          // (frames, k)
    int32_t* used;             // (frames) halves
);

template <bool Exact, int States>
static void turbo(const Walk& upper, const Walk& lower, const TurboJob job) {
    Bcjr<Exact, States> decoders[2] = {Bcjr<Exact, States>(upper), Bcjr<Exact, States>(lower)};
    Buffer<Floats> z(job.n), prior(job.k), posterior(job.k), kept(job.k);
    for (Index first = 0; first < job.frames; first += LANES) {
        const Index rows = std::min<Index>(LANES, job.frames - first);
        gather_lanes<Floats>(z, rows, job.n, [&](int r, Index i, Index left) {
            return sanitised(load(job.z + (first + r) * job.n + i, left), CHANNEL_LIMIT);
        });
        job.prior ? rows_to_lanes(job.prior + first * job.k, rows, job.k, prior) : prior.zero();
        kept.zero();
        Ints running{}, used{};
        for (int r = 0; r < rows; r++) running[r] = -1;
        for (int half = 0; half < job.halves && any(running); half++) {
            decoders[half % 2].run(z, load(job.precision + first, rows), prior, posterior);
            const float* weight = job.weights + 3 * half;
            Ints unsure{};
            for (Index i = 0; i < job.k; i++) {
                const Floats llr = posterior[i],
                             own = job.systematic ? z[job.systematic[i]] : Floats{};
                prior[i] =
                    clip(llr * weight[0] - own * weight[1] - prior[i] * weight[2], PRIOR_LIMIT);
                unsure |= (vabs(llr) < job.stop_above) | (llr * kept[i] <= 0);
                kept[i] = running ? llr : kept[i];
            }
            used -= running;
            running &= unsure;
        }
        lanes_to_rows(kept, rows, job.k, job.posterior + first * job.k);
        store(job.used + first, used, rows);
    }
}

// With halves = 1 this is plain BCJR on the first pass.
KERNEL(nd_turbo, const Walk* first, const Walk* second, const TurboJob* job) {
    return guarded([&] {
        auto usual = [&](const Walk* w) {
            return w->states == first->states && w->labels == 4 && w->streams == 2;
        };
        const int states = usual(first) && usual(second) ? first->states : 0;
        auto exact = states == 4 ? turbo<true, 4> : states == 8 ? turbo<true, 8> : turbo<true, 0>;
        auto max_log = states == 8 ? turbo<false, 8> : turbo<false, 0>;
        (job->exact ? exact : max_log)(*first, *second, *job);
    });
}
