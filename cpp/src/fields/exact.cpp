#include "fields/exact.hpp"

#include "flow/layouts/arc_store.hpp"

namespace graphopt::detail {
namespace {

/// Where a table's mixed second difference is not zero.
struct Bend {
  int a, b;
  double size;
};

void find_bends(const double* table, int labels, std::vector<Bend>& bends) {
  constexpr double kRounding = 1e-15;
  bends.clear();
  for (int a = 0; a + 1 < labels; ++a) {
    for (int b = 0; b + 1 < labels; ++b) {
      const double *upper = table + Index{a} * labels + b, *lower = upper + labels;
      const double size = (upper[1] - upper[0]) + (lower[0] - lower[1]);
      const double scale =
          std::abs(upper[0]) + std::abs(upper[1]) + std::abs(lower[0]) + std::abs(lower[1]);
      if (std::abs(size) > kRounding * scale) bends.push_back({a, b, size});
    }
  }
}

/// Calls visit(edge, bends) until that returns false, and returns whether it never did.
template <class Visit>
bool for_bends(const Field& field, const Visit& visit) {
  std::vector<Bend> bends;
  for (int e = 0; e < field.edges(); ++e) {
    if (e == 0 || !field.shares_table()) find_bends(field.table(e), field.labels(), bends);
    if (field.weight(e) != 0 && !visit(e, bends)) return false;
  }
  return true;
}

}  // namespace

std::optional<Labels> minimize_by_enumeration(const Field& field, const Incidence& incidence) {
  constexpr double kMostLabellings = 5000;
  if (field.labels() == 1) return Labels(field.nodes());
  if (std::pow(field.labels(), field.nodes()) > kMostLabellings) return {};
  Labels x(field.nodes()), best = x;
  double least = kInfinity;
  const auto extend = [&](const auto& again, int i, double so_far) -> void {
    if (i == field.nodes()) {
      if (so_far < least) std::tie(least, best) = std::pair(so_far, x);
      return;
    }
    for (x[i] = 0; x[i] < field.labels(); ++x[i]) {
      double sum = so_far + field.unary(i)[x[i]];
      for (const Incidence::End end : incidence.of(i))
        if (end.other < i) sum += field.cost(end, x[i], x[end.other]);
      again(again, i + 1, sum);
    }
  };
  extend(extend, 0, 0);
  return best;
}

// Node (i, a) is on the source's side if x_i > a. A bend costs -size if both its nodes are, which
// is half its size if only one is, less that much for each (Schlesinger and Flach, 2006).
std::optional<Labels> minimize_by_layers(const Field& field, Executor& executor) {
  constexpr double kBytesAnArc = 90, kBytesANode = 130, kMostArcs = 5e7;
  const Index layers = field.labels() - 1, nodes = layers * field.nodes();
  auto count = static_cast<double>(nodes);
  const bool is_submodular = for_bends(field, [&](int e, const std::vector<Bend>& bends) {
    count += static_cast<double>(bends.size());
    return count <= kMostArcs && std::all_of(bends.begin(), bends.end(), [&](const Bend& bend) {
             return bend.size * field.weight(e) > 0;
           });
  });
  if (!is_submodular || count > kMostArcs || !has_memory(kBytesAnArc * count + kBytesANode * nodes))
    return {};

  struct Link {
    int tail, head;
    double capacity;
  };
  std::vector<Link> links;
  links.reserve(static_cast<std::size_t>(count));
  std::vector<double> costs(nodes);
  for (int k = 0; k < nodes; ++k) {
    const double* unary = field.unary(k / layers) + k % layers;
    costs[k] = unary[1] - unary[0];
    if (k % layers > 0) links.push_back({k, k - 1, kInfinity});
  }
  for_bends(field, [&](int e, const std::vector<Bend>& bends) {
    const auto i = static_cast<int>(field.tail(e) * layers),
               j = static_cast<int>(field.head(e) * layers);
    for (int a = 0; a < layers; ++a) {
      costs[i + a] += field.cost(e, a + 1, 0) - field.cost(e, a, 0);
      costs[j + a] += field.cost(e, 0, a + 1) - field.cost(e, 0, a);
    }
    for (const Bend& bend : bends) {
      const double half = field.weight(e) * bend.size / 2;
      costs[i + bend.a] -= half;
      costs[j + bend.b] -= half;
      links.push_back({i + bend.a, j + bend.b, half});
    }
    return true;
  });
  ArcStore<double> store(
      nodes, length(links), [&](Index k) { return std::pair(links[k].tail, links[k].head); },
      [&](Index k) {
        return std::pair(links[k].capacity, links[k].capacity < kInfinity ? links[k].capacity : 0);
      },
      executor);
  links = {};
  store.solve([&](int k) { return std::pair(std::max(-costs[k], 0.0), std::max(costs[k], 0.0)); },
              {FlowSolver::kAuto}, executor);
  const std::vector<std::uint8_t> side = store.source_side(executor);
  Labels x(field.nodes());
  for (Index k = 0; k < nodes; ++k) x[k / layers] += side[k];
  return x;
}

}  // namespace graphopt::detail
