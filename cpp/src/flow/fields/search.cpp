// Messages raise the bound and propose labellings. If a gap remains, moves and annealing lower the
// energy, and clusters raise the bound. That may rule out so many labels that the rest is exact.
#include "flow/fields/search.hpp"

#include "flow/fields/annealing.hpp"
#include "flow/fields/clusters.hpp"
#include "flow/fields/elimination.hpp"
#include "flow/fields/messages.hpp"
#include "flow/fields/parts.hpp"

namespace graphopt::detail {
namespace {

/// What may be spent on an exact answer before any time limit is asked.
constexpr double kQuickWork = 1e7;

/// A tree is solved exactly at any size, since that costs no more than to read its tables.
double elimination_budget(const Field& field, const EnergyOptions& options,
                          const Executor& executor) {
  const double reading = 2.0 * field.edges() * field.labels() * field.labels();
  const double seconds = options.time_limit - executor.elapsed();
  return std::min(std::max(kMostEliminationWork, reading),
                  std::max(kQuickWork, seconds * kMostEliminationWork));
}

/// The most that these labels pay for one term, above its least.
double dearest_term(const Field& field, const Labels& x) {
  double dearest = 0;
  const Labels cheapest = field.cheapest_labels();
  for (int i = 0; i < field.nodes(); ++i)
    dearest = std::max(dearest, field.unary(i)[x[i]] - field.unary(i)[cheapest[i]]);
  for (int e = 0; e < field.edges(); ++e)
    dearest =
        std::max(dearest, field.cost(e, x[field.tail(e)], x[field.head(e)]) - field.least_cost(e));
  return dearest;
}

/// The field, with each term's costs forbidden from this height on.
FieldArrays hardened(const Field& field, double height) {
  FieldArrays arrays{field.labels(),
                     {field.unary(0), field.unary(field.nodes())},
                     {},
                     std::vector<double>(field.edges(), 1),
                     {field.ends(), field.ends() + 2 * Index{field.edges()}}};
  for (Index i = 0; i < field.nodes(); ++i) {
    auto own = Eigen::ArrayXd::Map(&arrays.unary[i * field.labels()], field.labels());
    own = (own - own.minCoeff() < height).select(own, kInfinity).eval();
  }
  for (int e = 0; e < field.edges(); ++e) {
    const double least = field.least_cost(e);
    for (int a = 0; a < field.labels(); ++a) {
      for (int b = 0; b < field.labels(); ++b)
        arrays.tables.push_back(field.cost(e, a, b) - least < height ? field.cost(e, a, b)
                                                                     : kInfinity);
    }
  }
  return arrays;
}

class PartSearch {
 public:
  PartSearch(const Field& field, const Incidence& incidence, double bound, double tol,
             const EnergyOptions& options, Executor& executor)
      : field_(field),
        incidence_(incidence),
        tol_(tol),
        options_(options),
        executor_(executor),
        fusion_(field, incidence, field.cheapest_labels(), executor),
        domains_(field),
        bound_(bound) {
    if (field.labels() > 2) {
      pass_messages();
      make_moves();
    }
    if (fusion_.energy() < kInfinity) return;
    if (const auto allowed = satisfy_constraints(field, incidence, fusion_.labels(), executor))
      fusion_.offer(*allowed);
    if (field.labels() > 2) make_moves();
  }

  bool is_solved() const { return field_.meets(fusion_.energy(), bound_); }

  void anneal(double share) {
    constexpr double kAnnealedGap = 0.01;  // below it, messages have done better than it would
    constexpr double kWork = 5e6;  // costs that a run looks at: a few hundredths of a second
    if (field_.labels() > 2 && !is_small() && gap() <= kAnnealedGap) return;
    improve_at_random(
        field_, incidence_, fusion_, kWork * share * share, options_.seed,
        [this] { return is_done(); }, executor_);
  }

  /// A penalty that stands for a constraint traps local moves, where backtracking would meet it. So
  /// while one term's cost is much of the gap, all that are as dear are tried as constraints.
  void harden_penalties(double share) {
    constexpr double kShareOfGap = 0.1, kAsDear = 0.5;
    constexpr int kMostRounds = 4;
    for (int round = 0; round < kMostRounds && is_small(10) && !is_done(); ++round) {
      const double dearest = dearest_term(field_, fusion_.labels()), before = fusion_.energy();
      if (!(dearest > kShareOfGap * distance()) || before == kInfinity) return;
      try {
        const FieldArrays arrays = hardened(field_, kAsDear * dearest);
        const Field field(arrays);
        PartSearch search(field, incidence_, field.floor(), tol_, options_, executor_);
        if (search.fusion_.energy() == kInfinity) return;
        search.anneal(share);
        fusion_.offer(search.fusion_.labels());
      } catch (const InvalidInput&) {  // those constraints contradict each other
        return;
      }
      if (fusion_.energy() == before) return;
    }
  }

  void tighten(double most_work) {
    constexpr int kPassesARound = 10, kMostIdleRounds = 4;
    constexpr double kIdle = 0.002;  // of the gap, in a round
    if (is_done() || !Clusters::can_afford(field_, most_work)) return;
    Clusters clusters(field_, fusion_.energy());
    double own = field_.floor();
    for (int round = 1, idle = 0;
         idle < kMostIdleRounds && !is_done() && clusters.work() < most_work; ++round) {
      for (int k = 0; k < kPassesARound && (k == 0 || !is_late()); ++k) clusters.sweep(executor_);
      const double before = std::exchange(own, clusters.bound());
      raise_bound(own);
      fusion_.fuse(clusters.labelling());
      executor_.report({"clusters", round, 0, gap()});
      const double gain = (own - before) / (std::min(fusion_.energy(), field_.ceiling()) - before);
      idle = gain < kIdle ? idle + 1 : 0;
      if (!is_done() && clusters.work() < most_work && !clusters.add_frustrated_cycles(executor_) &&
          idle > 0)
        break;
    }
    if (!is_solved())
      clusters.rule_out_labels(fusion_.energy() + field_.rounding(fusion_.energy()), domains_);
  }

  /// Solves what the bound has left of the field, part by part.
  void eliminate_rest() {
    const Domains whole(field_);
    bool has_shrunk = false;
    for (int i = 0; i < field_.nodes(); ++i) has_shrunk |= domains_.count(i) < whole.count(i);
    if (is_solved() || !has_shrunk) return;
    remove_dead_ends(field_, incidence_, domains_, executor_);
    eliminate_parts(field_, domains_, elimination_budget(field_, options_, executor_), executor_);
    Labels x = fusion_.labels();
    bool is_exact = true;
    for (int i = 0; i < field_.nodes(); ++i) {
      if (domains_.count(i) == 1) x[i] = domains_.first(i);
      is_exact = is_exact && domains_.count(i) == 1;
    }
    fusion_.offer(x);
    if (!is_exact) return;
    bound_ = fusion_.energy();
    method_ = EnergyMethod::kElimination;
  }

  BoundedLabelling result() const {
    BoundedLabelling found{fusion_.labels(), 0, bound_,
                           std::vector<std::uint8_t>(field_.nodes(), 1), method_};
    if (is_solved()) return found;
    for (int i = 0; i < field_.nodes(); ++i)
      found.proven[i] = domains_.count(i) == 1 && domains_.has(i, found.labels[i]) ? 1 : 0;
    return found;
  }

 private:
  bool is_small(double millions = 1) const {
    return 1.0 * field_.edges() * field_.labels() * field_.labels() < 1e6 * millions;
  }
  bool is_late() const { return executor_.elapsed() > options_.time_limit; }
  bool is_done() const {
    return is_solved() || (fusion_.energy() < kInfinity && gap() <= tol_) || is_late();
  }

  /// While no labelling is allowed, the ceiling stands in for the energy.
  double distance() const { return std::min(fusion_.energy(), field_.ceiling()) - bound_; }
  double gap() const {
    return fusion_.energy() < kInfinity ? distance() / (fusion_.energy() - field_.floor()) : 1;
  }

  void raise_bound(double bound) {
    bound_ = std::max(bound_, bound);
    if (field_.safe_bound(bound_) > field_.ceiling() + field_.rounding(field_.ceiling()))
      refuse_contradiction();
  }

  void pass_messages() {
    constexpr int kSweepsARound = 5, kMostRounds = 200;
    const double least_gain = is_small() ? 1e-3 : 0.04;  // of the gap, in a round
    Messages messages(field_, incidence_);
    for (int round = 0; round < kMostRounds; ++round) {
      const double before = distance();
      for (int k = 0; k < kSweepsARound && (k == 0 || !is_done()); ++k)
        raise_bound(messages.sweep(fusion_.energy(), executor_));
      fusion_.fuse(messages.labelling());
      executor_.report({"messages", round + 1, 0, gap()});
      if (is_done() || distance() >= (1 - least_gain) * before) return;
    }
  }

  /// Steps up and down, which suit ordered labels, and an expansion of each.
  void make_moves() {
    constexpr double kLeastGain = 0.02;  // of the gap, in a cycle
    const int last = field_.labels() - 1;
    for (double before = kInfinity; !is_done() && distance() < (1 - kLeastGain) * before;) {
      before = distance();
      for (const int step : {1, -1})
        if (!is_done())
          fusion_.fuse_by([=](int label) { return std::clamp(label + step, 0, last); });
      for (int alpha = 0; alpha <= last && !is_done(); ++alpha) {
        fusion_.fuse_by([alpha](int /*label*/) { return alpha; });
        executor_.report({"moves", alpha + 1, last + 1, gap()});
      }
    }
  }

  const Field& field_;
  const Incidence& incidence_;
  double tol_;
  const EnergyOptions& options_;
  Executor& executor_;
  Fusion fusion_;
  Domains domains_;
  double bound_;
  EnergyMethod method_ = EnergyMethod::kFusion;
};

}  // namespace

BoundedLabelling search_part(const Field& part, double share, const EnergyOptions& options,
                             Executor& executor) {
  constexpr double kTighteningWork = 1e9;  // without a time limit: about a second
  constexpr double kTrial = 0.1;           // of a long elimination, which a good bound may spare
  const Incidence incidence(part.nodes(), part.edges(), part.ends());
  const std::optional<EliminationOrder> order = EliminationOrder::within(
      part, incidence, elimination_budget(part, options, executor), executor);
  if (!order || order->work > kQuickWork) {
    const double bound = part.labels() == 2 ? undecided_bound(part) : part.floor();
    PartSearch search(part, incidence, bound, order ? 0 : options.tol, options, executor);
    if (!order) search.anneal(share);
    if (!order) search.harden_penalties(share);
    search.tighten(order                            ? kTrial * order->work
                   : options.time_limit < kInfinity ? kInfinity
                                                    : kTighteningWork * share);
    search.eliminate_rest();
    if (!order || search.is_solved()) return search.result();
  }
  Labels x = minimize_by_elimination(part, incidence, *order, executor).labels;
  const double energy = part.energy(x);
  return {std::move(x), 0, energy, std::vector<std::uint8_t>(part.nodes(), 1),
          EnergyMethod::kElimination};
}

}  // namespace graphopt::detail
