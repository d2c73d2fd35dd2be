// Tables like the one given, whose columns are unrelated.
#pragma once

#include "base/random.hpp"
#include "graphopt/data/observations.hpp"

namespace graphopt::detail {

/// It goes by the table more than by its model, since it must show up a model that is wrong.
NegativeControl suitable_control(const Observations& observations);

Observations draw_control(const Observations& observations, NegativeControl kind, Random& random);

}  // namespace graphopt::detail
