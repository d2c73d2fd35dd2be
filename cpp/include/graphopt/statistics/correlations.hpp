// The correlations that the statistical calls work on.
#pragma once

#include "graphopt/data/observations.hpp"
