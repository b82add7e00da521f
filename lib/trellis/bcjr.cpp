// The BCJR algorithm in floats, for any trellis, and turbo decoding. Positive means bit 1.
#include "core/lanes.h"
#include "trellis/pass.h"

namespace {

constexpr float IMPOSSIBLE = -1e9f, CHANNEL_LIMIT = 1000, PRIOR_LIMIT = 1000;
// A longer pass keeps backward metrics for one window at a time, warmed up over WARM_UP steps.
constexpr Index WINDOW = 1024, WARM_UP = 128;

// How max*(a, b) is taken. windowed_bcjr.h describes the cheap correction.
enum class MaxStar { Exact, MaxLog, Corrected };

// States is 0 for any trellis. Otherwise it has that many, two streams and four labels, and its
// loops unroll.
template <MaxStar Rule, int States>
class Bcjr {
  public:
    explicit Bcjr(const Walk& pass)
        : w_(pass), betas_((std::min<Index>(pass.steps, WINDOW + WARM_UP) + 1) * pass.states),
          alpha_(pass.states), branches_(2 * pass.states), paths_(2 * pass.states),
          gamma_(pass.labels), bias_(pass.labels) {}

    void set_corrections(const float* c) { in_recursions_ = c[0], in_output_ = c[1]; }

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
    static ALWAYS_INLINE Floats corrected(Floats a, Floats b, float c) {
        return vmax(vmax(a, b), (a + b) * 0.5f + c);
    }
    ALWAYS_INLINE Floats either(Floats a, Floats b) const {
        if (Rule == MaxStar::Corrected) return corrected(a, b, in_recursions_);
        return Rule == MaxStar::Exact ? log_add(a, b) : vmax(a, b);
    }

    // By the 16-bit kernel's tree: within each butterfly, and then between neighbours.
    Floats best_of_tree(Floats* paths) const {
        const int butterflies = states() / 2;
        for (int j = 0; j < butterflies; j++) paths[j] = vmax(paths[j], paths[j + butterflies]);
        for (int count = butterflies / 2; count; count /= 2)
            for (int j = 0; j < count; j++)
                paths[j] = corrected(paths[2 * j], paths[2 * j + 1],
                                     count < 1 << CORRECTED_LEVELS ? in_output_ : 0);
        return paths[0];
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
                if (Rule == MaxStar::Corrected)
                    paths_[u * states() + s] = path;
                else
                    best[u] = s ? either(best[u], path) : path;
            }
        }
        if (Rule == MaxStar::Corrected)
            for (int u = 0; u < 2; u++) best[u] = best_of_tree(paths_ + u * states());
        for (int s = 0; s < states(); s++)
            alpha[s] = either(branches[into[2 * s]], branches[into[2 * s + 1]]);
        return best[1] - best[0];
    }

    const Walk w_;
    Buffer<Floats> betas_, alpha_, branches_, paths_, gamma_, bias_;
    float in_recursions_ = 0, in_output_ = 0;
};

} // namespace

SHARED_STRUCT(TurboJob,
    int frames, k, n, halves, exact, crc_target;
    float stop_above;          // stop a frame once two halves agree and no |LLR| is below this
    const float* z;            // (frames, n): 2y / variance
    const float* precision;    // (frames): 1 / variance
    const float* prior;        // (frames, k) or null
    const int32_t* systematic; // (k) positions in the frame, or null
    const float* weights;      // (halves, 3): extrinsic = w0 posterior - w1 systematic - w2 prior
    const float* corrections;  // (halves, 2): in the recursions and in the output; or null
    const int32_t* crc;        // (k) columns, to stop a frame once its CRC holds instead; or null
    float* posterior;          // (frames, k)
    int32_t* used;             // (frames) halves
);

static Ints fails_crc(const Floats* llrs, const TurboJob& job) {
    Ints syndrome = job.crc_target - Ints{}, weak{};
    for (Index i = 0; i < job.k; i++)
        syndrome ^= job.crc[i] & (llrs[i] > 0), weak -= vabs(llrs[i]) < WEAK_LLR;
    return (syndrome != 0) | (weak > MOST_WEAK_BITS);
}

template <MaxStar Rule, int States>
static void turbo(const Walk& upper, const Walk& lower, const TurboJob job) {
    Bcjr<Rule, States> decoders[2] = {Bcjr<Rule, States>(upper), Bcjr<Rule, States>(lower)};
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
            if (job.corrections) decoders[half % 2].set_corrections(job.corrections + 2 * half);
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
            if (job.crc) unsure = fails_crc(posterior, job);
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
        using R = MaxStar;
        auto exact = states == 4   ? turbo<R::Exact, 4>
                     : states == 8 ? turbo<R::Exact, 8>
                                   : turbo<R::Exact, 0>;
        auto max_log = states == 8 ? turbo<R::MaxLog, 8> : turbo<R::MaxLog, 0>;
        auto chosen = job->corrections ? turbo<R::Corrected, 0> : job->exact ? exact : max_log;
        chosen(*first, *second, *job);
    });
}
