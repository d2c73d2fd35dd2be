// A graph by adding and dropping single edges.
//
// An edge's evidence is its likelihood-ratio statistic in the regression of each end on that end's
// neighbours, averaged over the two. Its penalty is what makes it as likely as not, under a prior
// that is estimated from the graph so far: its density, how unequal its degrees are, and the
// strength and signs of its edges.
#pragma once

#include "base/executor.hpp"
#include "statistics/learn/knowledge.hpp"

namespace graphopt::detail {

SparseMatrix stepwise_graph(const Correlations& source, const Knowledge& knowledge,
                            Executor& executor);

}  // namespace graphopt::detail
