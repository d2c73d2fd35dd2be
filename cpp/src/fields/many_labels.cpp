// Messages raise the bound and propose labellings. If a gap remains, other proposals follow.
#include "fields/annealing.hpp"
#include "fields/messages.hpp"
#include "fields/methods.hpp"

namespace graphopt::detail {
namespace {

class LabelSearch {
 public:
  LabelSearch(const Field& field, const EnergyOptions& options, Executor& executor)
      : field_(field),
        options_(options),
        executor_(executor),
        incidence_(field.nodes(), field.edges(), field.ends()),
        fusion_(field, incidence_, field.cheapest_labels(), executor),
        bound_(field.floor()) {}

  BoundedLabelling run() {
    constexpr double kAnnealedGap =
        0.01;  // below it, messages have done better than annealing would
    pass_messages();
    make_moves();
    if (is_small() || gap() > kAnnealedGap)
      improve_at_random(
          field_, incidence_, fusion_, kAnnealingWork, options_.seed, [this] { return is_done(); },
          executor_);
    BoundedLabelling found{fusion_.labels(), 0, bound_, {}, EnergyMethod::kFusion};
    found.proven.resize(field_.nodes());
    executor_.for_ranges(field_.nodes(), 1024, [&](Index begin, Index end, int /*thread*/) {
      executor_.poll();
      for (auto i = static_cast<int>(begin); i < end; ++i)
        found.proven[i] = is_dominant(i, found.labels[i]);
    });
    return found;
  }

 private:
  bool is_small() const { return 1.0 * field_.edges() * field_.labels() * field_.labels() < 1e6; }

  double gap() const { return (fusion_.energy() - bound_) / (fusion_.energy() - field_.floor()); }

  bool is_done() const {
    const bool is_allowed = fusion_.energy() <= field_.ceiling() + field_.rounding();
    return meets(field_, fusion_.energy(), bound_) || (is_allowed && gap() <= options_.tol) ||
           executor_.elapsed() > options_.time_limit;
  }

  void pass_messages() {
    constexpr int kSweepsARound = 5, kMostRounds = 200;
    const double least_gain = is_small() ? 1e-3 : 0.04;  // of the gap, in a round
    Messages messages(field_, incidence_);
    for (int round = 0; round < kMostRounds; ++round) {
      const double before = fusion_.energy() - bound_;
      for (int k = 0; k < kSweepsARound && (k == 0 || !is_done()); ++k)
        bound_ = std::max(bound_, messages.sweep(executor_));
      fusion_.fuse(messages.labelling());
      executor_.report({"messages", round + 1, 0, gap()});
      if (is_done() || fusion_.energy() - bound_ > (1 - least_gain) * before) return;
    }
  }

  /// Steps up and down, which suit ordered labels, and an expansion of each.
  void make_moves() {
    constexpr double kLeastGain = 0.02;  // of the gap, in a cycle
    const int last = field_.labels() - 1;
    for (double before = kInfinity;
         !is_done() && fusion_.energy() - bound_ < (1 - kLeastGain) * before;) {
      before = fusion_.energy() - bound_;
      for (const int step : {1, -1})
        if (!is_done())
          fusion_.fuse_by([=](int label) { return std::clamp(label + step, 0, last); });
      for (int alpha = 0; alpha <= last && !is_done(); ++alpha) {
        fusion_.fuse_by([alpha](int /*label*/) { return alpha; });
        executor_.report({"moves", alpha + 1, last + 1, gap()});
      }
    }
  }

  /// Whether no other label is ever better, whatever the neighbours' are (Goldstein, 1994).
  bool is_dominant(int i, int label) const {
    for (int other = 0; other < field_.labels(); ++other) {
      double margin = field_.unary(i)[other] - field_.unary(i)[label];
      for (const Incidence::End end : incidence_.of(i)) {
        double least = kInfinity;
        for (int b = 0; b < field_.labels(); ++b)
          least = std::min(least, field_.cost(end, other, b) - field_.cost(end, label, b));
        margin += least;
      }
      if (margin < 0) return false;
    }
    return true;
  }

  const Field& field_;
  const EnergyOptions& options_;
  Executor& executor_;
  Incidence incidence_;
  Fusion fusion_;
  double bound_;
};

}  // namespace

BoundedLabelling minimize_many_labels(const Field& field, const EnergyOptions& options,
                                      Executor& executor) {
  return LabelSearch(field, options, executor).run();
}

}  // namespace graphopt::detail
