// The nodes that are not yet decided fall into connected parts, each a field of its own.
#pragma once

#include "flow/fields/domains.hpp"

namespace graphopt::detail {

struct FieldPart {
  std::vector<int> nodes;
  FieldArrays arrays;  ///< with the edges to decided nodes among the unary costs
};

/// The largest first.
std::vector<FieldPart> undecided_parts(const Field& field, const Domains& domains);

/// Calls solve(k, executor) for each part: large ones in turn, and small ones side by side.
template <class Solve>
void for_parts(const std::vector<FieldPart>& parts, Executor& executor, const Solve& solve) {
  constexpr int kLargeShare = 4;
  Index total = 0, large = 0;
  for (const FieldPart& part : parts) total += length(part.nodes);
  for (; large < length(parts) && kLargeShare * length(parts[large].nodes) > total; ++large)
    solve(large, executor);
  executor.for_each(length(parts) - large, [&](Index k, int /*thread*/) {
    Executor alone = executor.serial();
    solve(large + k, alone);
  });
}

/// Decides the nodes of each part that variable elimination can solve with this much work.
void eliminate_parts(const Field& field, Domains& domains, double most_work, Executor& executor);

}  // namespace graphopt::detail
