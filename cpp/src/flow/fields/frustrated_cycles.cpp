#include "flow/fields/frustrated_cycles.hpp"

#include <numeric>

#include "base/disjoint_sets.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {
namespace {

/// Between two questions, each of which is a node and a label.
struct Wish {
  double margin;
  int first, second;
  int differs;
};

/// Nodes by `count`: the labels whose least costs in the tables add up to the least.
std::vector<int> likeliest_labels(const PairList& pairs, int labels, const double* tables,
                                  int count) {
  Matrix sums = Matrix::Zero(labels, pairs.nodes);
  for (Index e = 0; e < pairs.count; ++e) {
    const auto turned = Matrix::Map(tables + e * labels * labels, labels, labels);
    sums.col(pairs.ends[2 * e]) += turned.colwise().minCoeff().transpose();
    sums.col(pairs.ends[2 * e + 1]) += turned.rowwise().minCoeff();
  }
  std::vector<int> likeliest, order(labels);
  for (Index i = 0; i < pairs.nodes; ++i) {
    std::iota(order.begin(), order.end(), 0);
    std::partial_sort(order.begin(), order.begin() + count, order.end(), [&](int a, int b) {
      return std::pair(sums(a, i), a) < std::pair(sums(b, i), b);
    });
    likeliest.insert(likeliest.end(), order.begin(), order.begin() + count);
  }
  return likeliest;
}

std::vector<Wish> wishes_of(const PairList& pairs, int labels, const double* tables,
                            int questions) {
  const std::vector<int> asked = likeliest_labels(pairs, labels, tables, questions);
  std::vector<Wish> wishes;
  std::vector<double> others(labels);
  for (Index e = 0; e < pairs.count; ++e) {
    const double* table = tables + e * labels * labels;
    const int first = pairs.ends[2 * e] * questions, second = pairs.ends[2 * e + 1] * questions;
    for (int p = first; p < first + questions; ++p) {
      const double* own = table + Index{asked[p]} * labels;
      std::fill(others.begin(), others.end(), kInfinity);
      for (int a = 0; a < labels; ++a)
        for (int b = 0; b < labels && a != asked[p]; ++b)
          others[b] = std::min(others[b], table[a * labels + b]);
      for (int q = second; q < second + questions; ++q) {
        double agreeing = own[asked[q]], differing = others[asked[q]];
        for (int b = 0; b < labels; ++b) {
          if (b == asked[q]) continue;
          agreeing = std::min(agreeing, others[b]);
          differing = std::min(differing, own[b]);
        }
        if (agreeing != differing)
          wishes.push_back({std::abs(agreeing - differing), p, q, differing < agreeing ? 1 : 0});
      }
    }
  }
  std::stable_sort(wishes.begin(), wishes.end(),
                   [](const Wish& a, const Wish& b) { return a.margin > b.margin; });
  return wishes;
}

/// A vertex is twice a question, plus its answer. Each wish joins the answers that fulfil it.
class AnswerGraph {
 public:
  explicit AnswerGraph(int questions)
      : sets_(2 * questions), last_arc_(questions, -1), came_from_(2 * Index{questions}, -1) {}

  void add(const Wish& wish) {
    for (const int answer : {0, 1})
      sets_.join(2 * wish.first + answer, 2 * wish.second + (answer ^ wish.differs));
    for (const auto& [from, to] : {std::pair(wish.first, wish.second), {wish.second, wish.first}}) {
      arcs_.push_back({2 * to + wish.differs, last_arc_[from]});
      last_arc_[from] = static_cast<int>(arcs_.size()) - 1;
    }
  }

  /// The questions along a short path of earlier wishes that contradicts this one, if there is one.
  std::vector<int> path_against(const Wish& wish) {
    constexpr Index kMostVisits = 200, kMostAtHub = 2000;
    const int start = 2 * wish.first, goal = 2 * wish.second + 1 - wish.differs;
    if (sets_.find(start) != sets_.find(goal)) return {};
    seen_.assign(1, came_from_[start] = start);
    for (Index k = 0; k < length(seen_) && length(seen_) < kMostVisits && came_from_[goal] < 0;
         ++k) {
      for (int arc = last_arc_[seen_[k] / 2]; arc >= 0 && length(seen_) < kMostAtHub;
           arc = arcs_[arc].next) {
        const int next = arcs_[arc].head ^ (seen_[k] % 2);
        if (came_from_[next] >= 0) continue;
        came_from_[next] = seen_[k];
        seen_.push_back(next);
      }
    }
    std::vector<int> path;
    for (int at = goal; came_from_[goal] >= 0 && (path.empty() || at != start); at = came_from_[at])
      path.push_back(at / 2);
    if (!path.empty()) path.push_back(start / 2);
    for (const int vertex : seen_) came_from_[vertex] = -1;
    return path;
  }

 private:
  struct Arc {
    int head, next;  // the head is that from the answer 0
  };

  DisjointSets sets_;
  std::vector<Arc> arcs_;
  std::vector<int> last_arc_, came_from_, seen_;
};

}  // namespace

std::vector<std::vector<int>> frustrated_cycles(const PairList& pairs, int labels,
                                                const double* tables, Index most,
                                                Executor& executor) {
  constexpr int kMostQuestions = 3;
  const int questions = labels == 2 ? 1 : kMostQuestions;
  AnswerGraph graph(static_cast<int>(pairs.nodes) * questions);
  std::vector<std::vector<int>> cycles;
  Index count = 0;
  for (const Wish& wish : wishes_of(pairs, labels, tables, questions)) {
    if (++count % 1024 == 0) executor.poll();
    std::vector<int> cycle = graph.path_against(wish);
    graph.add(wish);
    for (int& question : cycle) question /= questions;
    if (cycle.size() > 2) cycles.push_back(std::move(cycle));
    if (length(cycles) == most) break;
  }
  return cycles;
}

}  // namespace graphopt::detail
