#include "base/random.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace graphopt::detail {
namespace {

/// A multiplicative hash whose multiplier moves on at each use.
struct RunningHash {
  std::uint32_t operator()(std::uint32_t value) {
    value ^= multiplier;
    value *= multiplier *= growth;
    return value ^ (value >> 16);
  }
  std::uint32_t multiplier, growth;
};

/// O'Neill's seed sequence, with a pool of four words.
std::array<std::uint64_t, 4> expanded_seed(std::uint64_t seed) {
  std::array<std::uint32_t, 4> pool{static_cast<std::uint32_t>(seed),
                                    static_cast<std::uint32_t>(seed >> 32), 0, 0};
  RunningHash inward{0x43b0d7e5, 0x931e8875}, outward{0x8b51f9dd, 0x58f38ded};
  for (std::uint32_t& word : pool) word = inward(word);
  for (const std::uint32_t& from : pool) {
    for (std::uint32_t& to : pool) {
      if (&from == &to) continue;
      to = 0xca01f9dd * to - 0x4973f715 * inward(from);
      to ^= to >> 16;
    }
  }
  std::array<std::uint64_t, 4> words{};
  for (int k = 0; k < 8; ++k) words[k / 2] |= std::uint64_t{outward(pool[k % 4])} << (k % 2 * 32);
  return words;
}

std::uint64_t high_product(std::uint64_t a, std::uint64_t b) {
  constexpr std::uint64_t kLow = 0xffffffff;
  const std::uint64_t cross = (a >> 32) * (b & kLow) + ((a & kLow) * (b & kLow) >> 32);
  return (a >> 32) * (b >> 32) + (cross >> 32) + (((a & kLow) * (b >> 32) + (cross & kLow)) >> 32);
}

}  // namespace

void Pcg64::Wide::add(const Wide& other) {
  low += other.low;
  high += other.high + (low < other.low ? 1 : 0);
}

Pcg64::Pcg64(std::uint64_t seed) {
  const std::array<std::uint64_t, 4> words = expanded_seed(seed);
  increment_ = {words[2] << 1 | words[3] >> 63, words[3] << 1 | 1};
  step();
  state_.add({words[0], words[1]});
  step();
}

void Pcg64::step() {
  constexpr Wide kMultiplier{0x2360ed051fc65da4, 0x4385df649fccf645};
  state_ = {high_product(state_.low, kMultiplier.low) + state_.high * kMultiplier.low +
                state_.low * kMultiplier.high,
            state_.low * kMultiplier.low};
  state_.add(increment_);
}

std::uint64_t Pcg64::next_64() {
  step();
  const std::uint64_t folded = state_.high ^ state_.low, turn = state_.high >> 58;
  return folded >> turn | folded << ((64 - turn) & 63);
}

std::uint32_t Pcg64::next_32() {
  if (const auto kept = std::exchange(spare_, std::nullopt)) return *kept;
  const std::uint64_t both = next_64();
  spare_ = static_cast<std::uint32_t>(both >> 32);
  return static_cast<std::uint32_t>(both);
}

/// Lemire's (2019) method.
int Random::below(Index count) {
  if (count == 1) return 0;
  const auto range = static_cast<std::uint32_t>(count);
  while (true) {
    const std::uint64_t product = std::uint64_t{next_32()} * range;
    const auto fraction = static_cast<std::uint32_t>(product);
    if (fraction >= range || fraction >= (0 - range) % range)
      return static_cast<int>(product >> 32);
  }
}

/// Fisher and Yates's shuffle, with each place drawn by masking and rejection.
std::vector<int> Random::permutation(Index count) {
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::uint32_t mask = 0xffffffff;
  for (Index last = count - 1; last > 0; --last) {
    while (mask >> 1 >= last) mask >>= 1;
    Index place = next_32() & mask;
    while (place > last) place = next_32() & mask;
    std::swap(order[last], order[place]);
  }
  return order;
}

std::vector<int> Random::with_replacement(Index count, Index taken) {
  std::vector<int> times(count), chosen;
  for (Index k = 0; k < taken; ++k) ++times[below(count)];
  chosen.reserve(taken);
  for (int one = 0; one < count; ++one) chosen.insert(chosen.end(), times[one], one);
  return chosen;
}

std::vector<int> Random::without_replacement(Index count, Index taken) {
  std::vector<int> chosen;
  std::vector<bool> is_chosen(count);  // Floyd's algorithm
  for (Index last = count - taken; last < count; ++last) {
    const int drawn = below(last + 1);
    chosen.push_back(is_chosen[drawn] ? static_cast<int>(last) : drawn);
    is_chosen[chosen.back()] = true;
  }
  std::sort(chosen.begin(), chosen.end());
  return chosen;
}

}  // namespace graphopt::detail
