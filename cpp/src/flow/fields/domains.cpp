#include "flow/fields/domains.hpp"

#include <deque>

namespace graphopt::detail {
namespace {

/// Nodes that wait to be looked at, each at most once.
class Agenda {
 public:
  explicit Agenda(int nodes) : is_listed_(nodes, 1) {
    for (int i = 0; i < nodes; ++i) waiting_.push_back(i);
  }

  void add(int i) {
    if (std::exchange(is_listed_[i], 1) == 0) waiting_.push_back(i);
  }
  bool is_empty() const { return waiting_.empty(); }
  int take() {
    const int i = waiting_.front();
    waiting_.pop_front();
    is_listed_[i] = 0;
    return i;
  }

 private:
  std::vector<std::uint8_t> is_listed_;
  std::deque<int> waiting_;
};

/// Keeps the domains arc consistent (Mackworth, 1977), and can take its removals back.
class Consistency {
 public:
  struct Choice {
    int node, label;
  };

  Consistency(const Field& field, const Incidence& incidence, Domains& domains, Executor& executor)
      : field_(field),
        incidence_(incidence),
        domains_(domains),
        executor_(executor),
        changed_(field.nodes()) {}

  void remove(int node, int label) {
    domains_.remove(node, label);
    removed_.push_back({node, label});
    changed_.add(node);
  }

  /// Returns false if a node is left no label.
  bool propagate() {
    bool is_possible = true;
    while (!changed_.is_empty()) {
      const int i = changed_.take();
      is_possible = is_possible && domains_.count(i) > 0;
      for (const Incidence::End end : incidence_.of(i))
        if (is_possible) revise(i, end);
    }
    return is_possible;
  }

  void undo(Index kept) {
    for (; length(removed_) > kept; removed_.pop_back())
      domains_.restore(removed_.back().node, removed_.back().label);
  }

  const std::vector<Choice>& removed() const { return removed_; }
  Index revisions() const { return revisions_; }

 private:
  void revise(int i, Incidence::End end) {
    if (++revisions_ % 4096 == 0) executor_.poll();
    for (int b = 0; b < field_.labels(); ++b) {
      bool is_settled = !domains_.has(end.other, b);
      for (int a = 0; a < field_.labels() && !is_settled; ++a)
        is_settled = domains_.has(i, a) && field_.cost(end, a, b) < kInfinity;
      if (!is_settled) remove(end.other, b);
    }
  }

  const Field& field_;
  const Incidence& incidence_;
  Domains& domains_;
  Executor& executor_;
  Agenda changed_;
  std::vector<Choice> removed_;
  Index revisions_ = 0;
};

class Dominance {
 public:
  Dominance(const Field& field, const Incidence& incidence, Domains& domains)
      : field_(field), incidence_(incidence), domains_(domains), guess_(field.cheapest_labels()) {
    for (int i = 0; i < field.nodes(); ++i)
      if (!domains.has(i, guess_[i])) guess_[i] = domains.first(i);
  }

  /// Returns whether it removed a label. A label that beats all others is the best beside any
  /// guess, so only that one is tried as a rival.
  bool prune(int i) {
    const int before = domains_.count(i);
    double least = kInfinity;
    for (int a = 0; a < field_.labels(); ++a) {
      if (!domains_.has(i, a)) continue;
      double sum = field_.unary(i)[a];
      for (const Incidence::End end : incidence_.of(i))
        sum += field_.cost(end, a, guess_[end.other]);
      if (sum < least) std::tie(least, guess_[i]) = std::pair(sum, a);
    }
    for (int a = 0; a < field_.labels(); ++a) {
      if (a != guess_[i] && domains_.has(i, a) && never_gains<true>(i, a) &&
          never_gains<false>(i, a))
        domains_.remove(i, a);
    }
    return domains_.count(i) < before;
  }

 private:
  /// IsQuick tries only the neighbours' likeliest labels, which is enough to keep most.
  template <bool IsQuick>
  bool never_gains(int i, int label) const {
    double margin = field_.unary(i)[label] - field_.unary(i)[guess_[i]], size = std::abs(margin);
    double terms = 1;
    for (const Incidence::End end : incidence_.of(i)) {
      double least = kInfinity;
      const auto offer = [&](int b) {
        if (!domains_.has(end.other, b)) return;
        const double own = field_.cost(end, label, b);
        if (own < kInfinity) least = std::min(least, own - field_.cost(end, guess_[i], b));
      };
      for (int k = 0; k < (IsQuick ? 2 : field_.labels()); ++k)
        offer(!IsQuick ? k : k == 0 ? label : guess_[end.other]);
      if (least == -kInfinity) return false;
      margin += least;
      size += std::abs(least);
      ++terms;
    }
    const double rounding = terms * kRoundoff * size;
    return margin >= (2 * rounding < field_.grain() ? -rounding : rounding);
  }

  const Field& field_;
  const Incidence& incidence_;
  Domains& domains_;
  Labels guess_;
};

}  // namespace

Domains::Domains(const Field& field)
    : labels_(field.labels()), is_live_(Index{field.nodes()} * labels_), counts_(field.nodes()) {
  for (int i = 0; i < field.nodes(); ++i)
    for (int a = 0; a < labels_; ++a)
      if (field.unary(i)[a] < kInfinity) restore(i, a);
}

int Domains::first(int node) const {
  int label = 0;
  while (!has(node, label)) ++label;
  return label;
}

void Domains::fix(int node, int label) {
  for (int a = 0; a < labels_; ++a) a == label ? restore(node, a) : remove(node, a);
}

void remove_dead_ends(const Field& field, const Incidence& incidence, Domains& domains,
                      Executor& executor) {
  if (field.forbids_pairs() && !Consistency(field, incidence, domains, executor).propagate())
    refuse_contradiction();
  // A hub is looked at again after every change around it, so the looks are limited.
  constexpr Index kMostLooks = 8;
  Index budget = kMostLooks * (field.nodes() + length(incidence.list));
  Dominance dominance(field, incidence, domains);
  Agenda agenda(field.nodes());
  for (Index look = 0; !agenda.is_empty() && budget > 0; ++look) {
    if (look % 256 == 0) executor.poll();
    const int i = agenda.take();
    if (domains.count(i) == 1) continue;
    budget -= 1 + incidence.starts[i + 1] - incidence.starts[i];
    if (!dominance.prune(i)) continue;
    for (const Incidence::End end : incidence.of(i)) agenda.add(end.other);
  }
}

std::optional<Labels> satisfy_constraints(const Field& field, const Incidence& incidence,
                                          const Labels& wish, Executor& executor) {
  constexpr Index kRecent = 512;  // removals, among whose nodes the tightest is tried next
  const Index most_revisions =
      2'000'000'000 / (field.labels() + 10) / field.labels() + 50 * Index{field.edges()};
  Domains domains(field);
  Consistency consistency(field, incidence, domains, executor);
  struct Decision {
    Consistency::Choice choice;
    Index removed;
    int first_open;
  };
  std::vector<Decision> decisions;
  for (int open = 0; consistency.revisions() < most_revisions;) {
    if (!consistency.propagate()) {
      if (decisions.empty()) refuse_contradiction();
      consistency.undo(decisions.back().removed);
      consistency.remove(decisions.back().choice.node, decisions.back().choice.label);
      open = decisions.back().first_open;
      decisions.pop_back();
      continue;
    }
    while (open < field.nodes() && domains.count(open) == 1) ++open;
    if (open == field.nodes()) {
      Labels x(field.nodes());
      for (int i = 0; i < field.nodes(); ++i) x[i] = domains.first(i);
      return x;
    }
    const std::vector<Consistency::Choice>& removed = consistency.removed();
    int node = open;
    for (Index k = length(removed) - 1; k >= std::max<Index>(length(removed) - kRecent, 0); --k) {
      const int count = domains.count(removed[k].node);
      if (count > 1 && count < domains.count(node)) node = removed[k].node;
    }
    int label = domains.first(node);
    for (int a = label; a < field.labels(); ++a)
      if (domains.has(node, a) && field.unary(node)[a] < field.unary(node)[label]) label = a;
    if (domains.has(node, wish[node])) label = wish[node];
    decisions.push_back({{node, label}, length(removed), open});
    for (int a = 0; a < field.labels(); ++a)
      if (a != label && domains.has(node, a)) consistency.remove(node, a);
  }
  return {};
}

}  // namespace graphopt::detail
