// Random draws that are the same on every platform. The bits are those of NumPy's default_rng(), so
// a seed means the same folds and resamples from C++ as from Python.
#pragma once

#include <optional>
#include <vector>

#include "base/check.hpp"
#include "graphopt/base/random.hpp"

namespace graphopt::detail {

/// O'Neill's (2014) PCG XSL RR 128/64.
class Pcg64 {
 public:
  explicit Pcg64(std::uint64_t seed);
  std::uint64_t next_64();
  std::uint32_t next_32();

 private:
  struct Wide {
    std::uint64_t high = 0, low = 0;
    void add(const Wide& other);
  };
  void step();

  Wide state_, increment_;
  std::optional<std::uint32_t> spare_;
};

class Random {
 public:
  /// It draws from `bits` if they are given, and otherwise from the seed.
  explicit Random(std::uint64_t seed, const RandomBits& bits = {}) : own_(seed), bits_(bits) {}

  /// A seed of 63 bits, for another generator.
  std::uint64_t seed() { return next_64() >> 1; }

  /// From 0 to count - 1.
  int below(Index count);

  std::vector<int> permutation(Index count);

  /// `taken` of the numbers below `count`, in increasing order.
  std::vector<int> with_replacement(Index count, Index taken);
  std::vector<int> without_replacement(Index count, Index taken);

 private:
  std::uint64_t next_64() { return bits_.state ? bits_.next_64(bits_.state) : own_.next_64(); }
  std::uint32_t next_32() { return bits_.state ? bits_.next_32(bits_.state) : own_.next_32(); }

  Pcg64 own_;
  RandomBits bits_;
};

}  // namespace graphopt::detail
