// The fused proxes divide and conquer (Hochbaum, 2001): the conditions whose entry lies above a
// level are the cheap side of a cut. A set that no cut divides takes one value, exactly.
#include "precision/joint/pair_penalty.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace graphopt::detail {

PairPenalty::PairPenalty(Tie tie, int conditions, double alpha, double coupling)
    : tie_(tie),
      count_(conditions),
      alpha_(alpha),
      coupling_(coupling),
      order_(conditions),
      spare_(conditions),
      force_(conditions),
      cost_(conditions),
      lead_(conditions),
      side_(conditions + 2) {}

double PairPenalty::value(const double* x, double unit) const {
  double sizes = 0, tie = 0;
  for (int k = 0; k < count_; ++k) {
    sizes += std::abs(x[k]);
    if (tie_ == Tie::kGroup) tie += x[k] * x[k];
    for (int l = first_tie(k); l < k; ++l) tie += std::abs(x[k] - x[l]);
  }
  if (sizes == 0) return 0;
  return unit * alpha_ * sizes +
         (tie > 0 ? unit * coupling_ * (tie_ == Tie::kGroup ? std::sqrt(tie) : tie) : 0);
}

int PairPenalty::fused_with(const double* x, int k) const {
  return static_cast<int>(std::find(x + first_tie(k), x + k, x[k]) - x);
}

double PairPenalty::slope(const double* x, int k, double unit) const {
  const auto sign = [](double value) { return (value > 0) - (value < 0); };
  double tie =
      tie_ == Tie::kGroup ? x[k] / std::sqrt(std::inner_product(x, x + count_, x, 0.0)) : 0;
  for (int l = first_tie(k); l < count_ && first_tie(l) <= k; ++l) tie += sign(x[k] - x[l]);
  return alpha(unit) * sign(x[k]) + coupling(unit) * tie;
}

double PairPenalty::reach(const double* x, const double* step) const {
  double least = kInfinity;
  const auto meet = [&](double apart, double rate) {
    least = apart * rate < 0 ? std::min(least, -apart / rate) : least;
  };
  for (int k = 0; k < count_; ++k) {
    if (alpha_ > 0) meet(x[k], step[k]);
    for (int l = first_tie(k); l < k; ++l) meet(x[k] - x[l], step[k] - step[l]);
  }
  return least;
}

void PairPenalty::advance(double* x, const double* step, double length) const {
  for (int k = 0; k < count_; ++k) {
    const double rounding = 1e-12 * std::abs(length * step[k]);
    x[k] += length * step[k];
    if (std::abs(x[k]) < rounding) x[k] = 0;
    for (int l = first_tie(k); l < k; ++l)
      if (std::abs(x[k] - x[l]) < 1e-12 * (std::abs(x[k]) + std::abs(length * (step[k] - step[l]))))
        x[k] = x[l];
  }
}

bool PairPenalty::holds(const double* pull, double unit) {
  double excess = 0;
  for (int k = 0; k < count_; ++k)
    excess += std::pow(std::max(std::abs(pull[k]) - alpha(unit), 0.0), 2);
  if (excess == 0 || tie_ == Tie::kGroup) return std::sqrt(excess) <= coupling(unit);
  std::iota(order_.begin(), order_.end(), 0);
  std::copy_n(pull, count_, force_.begin());
  return split_by_sign(1, unit, 0) == 0 && split_by_sign(-1, unit, 0) == 0;
}

void PairPenalty::prox(const double* pull, const double* stiffness, double unit, double* x) {
  if (tie_ == Tie::kGroup) return group_prox(pull, stiffness, unit, x);
  std::iota(order_.begin(), order_.end(), 0);
  std::copy_n(pull, count_, force_.begin());
  std::fill_n(x, count_, 0.0);
  const int positive = split_by_sign(1, unit, 0);
  const int non_zero = split_by_sign(-1, unit, positive);
  settle(0, positive, coupling(unit), stiffness, x);
  settle(positive, non_zero, coupling(unit), stiffness, x);
}

/// Newton's method finds |x|, from below, in an equation that is nearly linear.
void PairPenalty::group_prox(const double* pull, const double* stiffness, double unit,
                             double* x) const {
  const double strength = coupling(unit);
  double squares = 0, stiffest = 0;
  for (int k = 0; k < count_; ++k) {
    x[k] = std::copysign(std::max(std::abs(pull[k]) - alpha(unit), 0.0), pull[k]);
    squares += x[k] * x[k];
    if (x[k] != 0) stiffest = std::max(stiffest, stiffness[k]);
  }
  if (!(std::sqrt(squares) > strength)) return void(std::fill_n(x, count_, 0.0));
  double norm = (std::sqrt(squares) - strength) / stiffest;
  for (int step = 0; step < 50; ++step) {
    double sum = 0, slope = 0;
    for (int k = 0; k < count_; ++k) {
      const double inverse = 1 / (stiffness[k] * norm + strength),
                   term = x[k] * inverse * x[k] * inverse;
      sum += term;
      slope += term * stiffness[k] * inverse;
    }
    const double rise = sum * (std::sqrt(sum) - 1) / slope;
    norm += rise;
    if (!(rise > 1e-7 * norm)) break;  // the next would be about its square
  }
  for (int k = 0; k < count_; ++k) x[k] *= norm / (stiffness[k] * norm + strength);
}

/// Moves the conditions whose entry has this sign to `first` and on, and returns where they end.
int PairPenalty::split_by_sign(double sign, double unit, int first) {
  bool is_pulled = false;
  for (int place = first; place < count_; ++place) {
    const int k = order_[place];
    cost_[k] = alpha(unit) - sign * force_[k];
    is_pulled = is_pulled || cost_[k] < 0;
  }
  if (!is_pulled) return first;
  const int middle = move_cheapest_first(first, count_, coupling(unit));
  part(first, middle, count_, sign * coupling(unit));
  for (int place = first; place < middle; ++place) force_[order_[place]] -= sign * alpha(unit);
  return middle;
}

/// Finds the smallest subset with the least sum of costs, plus `strength` for each tie that it
/// cuts. Returns where it ends. A chain's conditions stay in order on either side.
int PairPenalty::move_cheapest_first(int first, int last, double strength) {
  if (tie_ == Tie::kFusedAll) {
    std::sort(order_.begin() + first, order_.begin() + last,
              [&](int a, int b) { return cost_[a] < cost_[b]; });
    double sum = 0, least = 0;
    int best = first;
    for (int end = first + 1; end <= last; ++end) {
      sum += cost_[order_[end - 1]];
      const double total = sum + strength * (end - first) * (last - end);
      if (total < least) std::tie(least, best) = std::pair(total, end);
    }
    return best;
  }
  // lead is how much dearer the chain so far is with this condition in, than with it out.
  const auto link = [&](int place) {
    return place + 1 < last && order_[place + 1] == order_[place] + 1 ? strength : 0;
  };
  double carried = 0;
  for (int place = first; place < last; ++place) {
    lead_[place] = carried + cost_[order_[place]];
    carried = std::clamp(lead_[place], -link(place), link(place));
  }
  bool is_in = false;
  int taken = 0;
  for (int place = last - 1; place >= first; --place) {
    is_in = lead_[place] < (is_in ? link(place) : -link(place));
    spare_[place] = is_in ? order_[place] : ~order_[place];
    taken += is_in;
  }
  for (int place = first, in = first, out = first + taken; place < last; ++place)
    order_[spare_[place] >= 0 ? in++ : out++] = std::max(spare_[place], ~spare_[place]);
  return first + taken;
}

/// Replaces each tie between the two stretches by the force that it exerts.
void PairPenalty::part(int first, int middle, int last, double strength) {
  if (tie_ == Tie::kFusedAll) {
    for (int place = first; place < last; ++place)
      force_[order_[place]] += strength * (place < middle ? middle - last : middle - first);
    return;
  }
  for (int place = middle; place < last; ++place) side_[order_[place] + 1] = 1;
  for (int place = first; place < middle; ++place) {
    const int k = order_[place];
    for (const int neighbour : {k - 1, k + 1}) {
      if (side_[neighbour + 1] == 0) continue;
      force_[k] -= strength;
      force_[neighbour] += strength;
    }
  }
  for (int place = middle; place < last; ++place) side_[order_[place] + 1] = 0;
}

void PairPenalty::settle(int first, int last, double strength, const double* stiffness, double* x) {
  while (first < last) {
    double force = 0, resistance = 0;
    for (int place = first; place < last; ++place) {
      force += force_[order_[place]];
      resistance += stiffness[order_[place]];
    }
    const double level = force / resistance;
    for (int place = first; place < last; ++place) {
      const int k = order_[place];
      x[k] = level;
      cost_[k] = stiffness[k] * level - force_[k];
    }
    const int middle = last - first == 1 ? first : move_cheapest_first(first, last, strength);
    if (middle == first || middle == last) return;
    part(first, middle, last, strength);
    settle(first, middle, strength, stiffness, x);
    first = middle;
  }
}

}  // namespace graphopt::detail
