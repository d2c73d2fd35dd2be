#include "flow/fields/exact.hpp"

namespace graphopt::detail {

std::optional<Labels> minimize_by_enumeration(const Field& field) {
  constexpr double kMostLabellings = 5000;
  if (field.labels() == 1) return Labels(field.nodes());
  if (std::pow(field.labels(), field.nodes()) > kMostLabellings) return {};
  const Incidence incidence(field.nodes(), field.edges(), field.ends());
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

}  // namespace graphopt::detail
