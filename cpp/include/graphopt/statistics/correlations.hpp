// The correlations that the statistical calls work on, under the name that version 0.1 documents.
#pragma once

#include "graphopt/data/observations.hpp"
