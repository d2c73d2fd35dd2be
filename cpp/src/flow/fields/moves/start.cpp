#include "flow/fields/moves/start.hpp"

#include "flow/fields/messages.hpp"

namespace graphopt::detail {

bool starts_from_messages(const MoveOptions& options, const LabelCosts& costs, Index edges) {
  constexpr Index kMostEdges = Index{1} << 28;  // that a Field can index
  return options.move == Move::kSwap && options.init == nullptr && costs.labels > 2 &&
         costs.unary_rows == nullptr && edges < kMostEdges &&
         has_memory((16.0 * costs.labels + 64) * edges + 8.0 * costs.labels * costs.labels);
}

Labels labels_by_messages(const RandomField& given, Executor& executor) {
  constexpr int kSweeps = 2;  // each further one lowers the energy by about 0.1%
  const Field field(given);
  const Incidence incidence(field.nodes(), field.edges(), field.ends());
  Messages messages(field, incidence);
  const double upper_bound = field.energy(field.cheapest_labels());
  for (int sweep = 0; sweep < kSweeps; ++sweep) messages.sweep(upper_bound, executor);
  return messages.labelling();
}

}  // namespace graphopt::detail
