#include "flow/fields/annealing.hpp"

#include <random>

namespace graphopt::detail {
namespace {

class Annealer {
 public:
  Annealer(const Field& field, const Incidence& incidence, std::uint64_t seed)
      : field_(field), incidence_(incidence), random_(seed) {}

  /// Of the steps up from a good labelling, the median. Forbidden ones do not count.
  double typical_step(const Labels& x) {
    constexpr int kSamples = 500;
    std::vector<double> steps;
    for (int k = 0; k < kSamples; ++k) {
      const int i = below(field_.nodes());
      const double step = change(x, i, other_than(x[i]), kInfinity);
      if (step > 0 && step < kInfinity) steps.push_back(step);
    }
    std::sort(steps.begin(), steps.end());
    if (steps.empty()) return field_.largest_magnitude() > 0 ? field_.largest_magnitude() : 1;
    return steps[steps.size() / 2];
  }

  /// A broken constraint costs `breach` here, since the way between two allowed labellings often
  /// leads through others. The fusion takes only what is allowed.
  Labels anneal(Labels x, double hottest, double breach, int sweeps, Executor& executor) {
    constexpr double kCooling = 0.03;  // from the first sweep to the last
    constexpr double kHopeless = 16;   // temperatures; no such step is ever drawn
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      executor.poll();
      const double temperature =
          sweep + 1 < sweeps ? hottest * std::pow(kCooling, 1.0 * sweep / sweeps) : 0;
      for (int i = 0; i < field_.nodes(); ++i) {
        const int next = other_than(x[i]);
        const double step = change(x, i, next, breach);
        if (step <= 0 ||
            (step < kHopeless * temperature && uniform() < std::exp(-step / temperature)))
          x[i] = next;
      }
    }
    return x;
  }

  /// Other labels for a random share of the nodes, of at most `most`.
  Labels scatter(Labels x, double most) {
    constexpr double kLeast = 0.4;
    const double share = kLeast + (most - kLeast) * uniform();
    for (int& label : x) label = uniform() < share ? other_than(label) : label;
    return x;
  }

  double uniform() { return static_cast<double>(random_() >> 11) * 0x1p-53; }

 private:
  int below(int count) { return static_cast<int>(uniform() * count); }

  int other_than(int label) {
    const int drawn = field_.labels() == 2 ? 0 : below(field_.labels() - 1);
    return drawn + (drawn >= label ? 1 : 0);
  }

  double change(const Labels& x, int i, int next, double breach) const {
    double sum = field_.unary(i)[next] - field_.unary(i)[x[i]];
    if (sum == kInfinity) return sum;
    const auto cost = [&](Incidence::End end, int label) {
      const double own = field_.cost(end, label, x[end.other]);
      return own < kInfinity ? own : breach;
    };
    for (const Incidence::End end : incidence_.of(i)) sum += cost(end, next) - cost(end, x[i]);
    return sum;
  }

  const Field& field_;
  const Incidence& incidence_;
  std::mt19937_64 random_;
};

}  // namespace

void improve_at_random(const Field& field, const Incidence& incidence, Fusion& fusion, double work,
                       std::uint64_t seed, const std::function<bool()>& is_done,
                       Executor& executor) {
  constexpr int kGreedySweeps = 3, kFewestSweeps = 20, kMostPatience = 20, kMostRuns = 100;
  const double size = field.nodes() + 2.0 * field.edges(),
               choices = 1.0 * field.nodes() * (field.labels() - 1);
  const auto sweeps =
      static_cast<int>(std::max<double>(std::min(work / size, choices), kFewestSweeps));
  // A large field gains a little from every run, and a small one all that it can from the first
  // few.
  const double runs = std::clamp(kMostRuns * work / (size * sweeps), 2.0, 1.0 * kMostRuns);
  const double patience = std::min<double>(2 + choices / 30, kMostPatience);
  // Free nodes that percolate through a large field make a cut as slow as the whole field's.
  const double most_free = size * kFewestSweeps > work ? 0.55 : 0.95;
  Annealer annealer(field, incidence, seed);
  const double step = annealer.typical_step(fusion.labels());
  if (is_done())
    fusion.fuse(annealer.anneal(fusion.labels(), 0, kInfinity, kGreedySweeps, executor));
  for (int run = 0, idle = 0; run < runs && idle < patience && !is_done(); ++run) {
    const double hottest = step * std::exp2(1 - 3 * annealer.uniform());
    const double breach = field.forbids_pairs() ? step * std::exp2(4 * annealer.uniform() - 1) : 0;
    const bool has_gained =
        fusion.fuse(annealer.anneal(fusion.labels(), hottest, breach, sweeps, executor));
    idle = fusion.fuse(annealer.scatter(fusion.labels(), most_free)) || has_gained ? 0 : idle + 1;
  }
}

}  // namespace graphopt::detail
