#include "flow/fields/parts.hpp"

#include "base/disjoint_sets.hpp"
#include "flow/fields/elimination.hpp"

namespace graphopt::detail {

std::vector<FieldPart> undecided_parts(const Field& field, const Domains& domains) {
  const auto is_open = [&](int i) { return domains.count(i) > 1; };
  DisjointSets sets(field.nodes());
  std::vector<int> touching;
  for (int e = 0; e < field.edges(); ++e) {
    const int i = field.tail(e), j = field.head(e);
    if (field.weight(e) == 0 || !(is_open(i) || is_open(j))) continue;
    touching.push_back(e);
    if (is_open(i) && is_open(j)) sets.join(i, j);
  }
  const int labels = field.labels();
  std::vector<FieldPart> parts;
  std::vector<int> part_of(field.nodes()), number(field.nodes());
  for (int i = 0; i < field.nodes(); ++i) {
    if (!is_open(i)) continue;
    const int root = sets.find(i);
    if (root == i)
      parts.push_back(
          {{}, {labels, {}, {}, {}, {}, field.shares_table() ? field.table(0) : nullptr}});
    part_of[i] = root == i ? static_cast<int>(parts.size()) - 1 : part_of[root];
    FieldPart& part = parts[part_of[i]];
    number[i] = static_cast<int>(part.nodes.size());
    part.nodes.push_back(i);
    for (int a = 0; a < labels; ++a)
      part.arrays.unary.push_back(domains.has(i, a) ? field.unary(i)[a] : kInfinity);
  }
  for (const int e : touching) {
    const int side = is_open(field.tail(e)) ? 0 : 1;
    const int i = field.ends()[2 * e + side], j = field.ends()[2 * e + 1 - side];
    FieldArrays& arrays = parts[part_of[i]].arrays;
    if (is_open(j)) {
      arrays.ends.insert(arrays.ends.end(), {number[i], number[j]});
      arrays.weights.push_back(field.weight(e));
      arrays.tables.insert(arrays.tables.end(), field.table(e), field.table(e + 1));
      continue;
    }
    for (int a = 0, b = domains.first(j); a < labels; ++a)
      arrays.unary[Index{number[i]} * labels + a] += field.cost({j, 2 * e + side}, a, b);
  }
  std::stable_sort(parts.begin(), parts.end(), [](const FieldPart& a, const FieldPart& b) {
    return a.nodes.size() > b.nodes.size();
  });
  return parts;
}

void eliminate_parts(const Field& field, Domains& domains, double most_work, Executor& executor) {
  const std::vector<FieldPart> parts = undecided_parts(field, domains);
  for_parts(parts, executor, [&](Index k, Executor& own) {
    const Field part(parts[k].arrays);
    const Incidence incidence(part.nodes(), part.edges(), part.ends());
    const std::optional<EliminationOrder> order =
        EliminationOrder::within(part, incidence, most_work, own);
    if (!order) return;
    const Labels x = minimize_by_elimination(part, incidence, *order, own).labels;
    for (int n = 0; n < part.nodes(); ++n) domains.fix(parts[k].nodes[n], x[n]);
  });
}

}  // namespace graphopt::detail
