#include "precision/solvers/degrees/edge_weights.hpp"

#include "base/sparse_columns.hpp"
#include "prior/dual_decomposition.hpp"
#include "prior/weights.hpp"

namespace graphopt::detail {

template <class T>
EdgeWeights<T>::EdgeWeights(const Component& component, const Vector& weights, Box<T>& box,
                            Executor& executor)
    : component_(component),
      weights_(weights),
      box_(box),
      executor_(executor),
      places_(component.size()) {}

template <class T>
typename EdgeWeights<T>::Pair& EdgeWeights<T>::pair_at(int row, int col) {
  auto& known = places_[row];
  auto place = std::lower_bound(known.begin(), known.end(), std::pair(col, Index{0}));
  if (place == known.end() || place->first != col) {
    place = known.emplace(place, col, length(pairs_));
    pairs_.push_back({row, col});
  }
  return pairs_[place->second];
}

template <class T>
void EdgeWeights<T>::start_from(const SparseMatrix& guess) {
  constexpr int kUsualHub = 40;  // the degree that many large correlations come to
  const int size = component_.size();
  std::vector<int> rows(size);
  Vector prices(size);
  const std::vector<T> zeros(size);
  for (int j = 0; j < size; ++j) {
    const int above = box_.near_walls(j, size, zeros.data(), 0, rows.data()) - 1;
    const Index degree =
        guess.size() > 0 ? guess.col(j).nonZeros() - 1 : std::min(above, kUsualHub);
    prices[j] = weights_[std::clamp<Index>(degree, 0, size - 2)];
  }
  box_.set_widths(
      [&](int i, int j) { return i == j ? 0 : (prices[i] + prices[j]) / 2 * unit(i, j); },
      executor_);
}

template <class T>
void EdgeWeights<T>::choose_step(const SparseMatrix& precision) {
  const int size = component_.size();
  std::vector<double> diagonal(size);
  for (int j = 0; j < size; ++j) diagonal[j] = precision.coeff(j, j) * unit(j, j);
  // The step must outweigh how far an entry of P moves with its weight.
  std::nth_element(diagonal.begin(), diagonal.begin() + size * 9 / 10, diagonal.end());
  typical_diagonal_ = diagonal[size * 9 / 10];
  const double wanted = caution_ * typical_diagonal_ * typical_diagonal_;
  if (!(step_ > 0.85 * wanted && step_ < 1.3 * wanted)) {
    step_ = wanted;
    anderson_.forget();
  }
}

/// Among P's entries, and those of Z that exceed the least weight.
template <class T>
std::vector<SymmetricEntry> EdgeWeights<T>::find_candidates(const SparseMatrix& precision,
                                                            const PaddedMatrix<T>& w) const {
  const int size = component_.size();
  std::vector<T> scales(size);
  for (int j = 0; j < size; ++j)
    scales[j] = static_cast<T>(component_.scale(j) / component_.scale(0));
  constexpr double kRounding = 1e-6;  // of S in the box
  std::vector<std::vector<SymmetricEntry>> found((size + 63) / 64);
  executor_.for_ranges(size, 64, [&](Index begin, Index end, int /*thread*/) {
    std::vector<int> rows(size);
    std::vector<double> entries(size);
    for (auto j = static_cast<int>(begin); j < end; ++j) {
      const auto least = static_cast<T>(weights_[size - 2] * unit(0, j));
      int count = vector_kernels<T>().outside_box(j, w.col(j), box_.centre_column(j), scales.data(),
                                                  least, T(kRounding), rows.data());
      const auto add = [&](int i) {
        // An upper bound, since a pair that is dropped keeps its Z, which must then be feasible.
        const double pull = (std::abs(w(i, j) - box_.centre(i, j)) + kRounding) / unit(i, j);
        found[begin / 64].push_back({j, i, std::abs(entries[i]) * unit(i, j) + step_ * pull});
      };
      for (SparseMatrix::InnerIterator entry(precision, j); entry && entry.row() < j; ++entry)
        entries[entry.row()] = entry.value();
      while (count-- > 0)
        if (entries[rows[count]] == 0) add(rows[count]);
      for (SparseMatrix::InnerIterator entry(precision, j); entry && entry.row() < j; ++entry) {
        if (entry.value() != 0) add(entry.index());
        entries[entry.row()] = 0;
      }
    }
  });
  std::vector<SymmetricEntry> all;
  for (const auto& some : found) all.insert(all.end(), some.begin(), some.end());
  Candidates::drop_hopeless(all, size, step_ * weights_);
  return all;
}

template <class T>
void EdgeWeights<T>::read(const SparseMatrix& precision, const PaddedMatrix<T>& w) {
  for (Pair& pair : pairs_) pair.size = pair.proposed_size = 0;
  for (int j = 0; j < precision.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(precision, j); entry && entry.row() < j; ++entry)
      pair_at(j, entry.index()).size = entry.value() * unit(entry.row(), j);
  }
  std::vector<SymmetricEntry> found = find_candidates(precision, w);
  chosen_.clear();
  for (const auto& [i, j, value] : found) {
    const Pair& pair = pair_at(i, j);
    chosen_.push_back(&pair - pairs_.data());
  }
  for (Pair& pair : pairs_) {
    const double pull =
        (w(pair.col, pair.row) - component_.cov(pair.col, pair.row)) / unit(pair.row, pair.col);
    pair.sign = std::copysign(1.0, pair.size + step_ * pull);
    pair.size *= pair.sign;
    pair.pull = pair.sign * pull;
    pair.proposed_weight =
        pair.pull + pair.size / step_;  // unless it is a candidate, the prox takes all
  }
  for (Index e = 0; e < length(found); ++e)
    found[e].value = step_ * pairs_[chosen_[e]].proposed_weight;
  candidates_ = std::make_unique<Candidates>(found, component_.size(), step_ * weights_);
}

template <class T>
void EdgeWeights<T>::solve_prox(double accuracy, int most_steps) {
  const auto kept = [&](Index e) { return step_ * pairs_[chosen_[e]].multiplier; };
  DualDecomposition method(*candidates_, Vector::NullaryExpr(candidates_->size(), kept), executor_);
  for (int steps = 0; steps < most_steps && method.disagreement() > accuracy * typical_diagonal_;
       ++steps)
    method.step();
  const Vector sizes = method.x(), shares = method.share();
  for (Index e = 0; e < candidates_->size(); ++e) {
    Pair& pair = pairs_[chosen_[e]];
    pair.multiplier = method.multipliers()[e] / step_;
    pair.proposed_size = sizes[e];
    pair.proposed_weight = shares[e] / step_;
  }
}

template <class T>
double EdgeWeights<T>::propose(const SparseMatrix& precision, const PaddedMatrix<T>& w) {
  choose_step(precision);
  read(precision, w);
  // While the weights still move far, a rough prox will do.
  solve_prox(
      std::min(0.3 * std::sqrt(last_move_ * component_.size() / (1.0 + candidates_->size())), 1e-3),
      last_move_ < 1e-3 ? 28 : 8);
  double move = 0;
  for (const Pair& pair : pairs_)
    move += 2 * std::pow(step_ * (pair.pull - pair.proposed_weight), 2);
  return last_move_ = move / (component_.size() * typical_diagonal_ * typical_diagonal_);
}

template <class T>
void EdgeWeights<T>::apply() {
  // A pair that is zero both before and after has no say, and gets some room.
  const auto is_idle = [&](const Pair& pair) {
    return pair.size == 0 && pair.pull - pair.proposed_weight <= 1e-12 * weights_[0];
  };
  Vector proposed(pairs_.size()), change(pairs_.size());
  for (Index k = 0; k < proposed.size(); ++k) {
    const Pair& pair = pairs_[k];
    proposed[k] = pair.proposed_weight;
    change[k] = is_idle(pair) ? 0 : pair.proposed_weight - pair.pull;
  }
  const Vector next = anderson_.next(proposed, change)
                          .cwiseMax(weights_[component_.size() - 2])
                          .cwiseMin(weights_[0]);
  for (Index k = 0; k < next.size(); ++k) {
    const Pair& pair = pairs_[k];
    // The sweeps lose W's definiteness if it lies far outside the box.
    constexpr double kMostFall = 0.85, kRoom = 1.03;
    const double weight =
        is_idle(pair)
            ? std::max(kRoom * next[k], box_.width(pair.row, pair.col) / unit(pair.row, pair.col))
            : std::max(next[k], kMostFall * pair.pull);
    const double width = weight * unit(pair.row, pair.col);
    box_.set_width(pair.row, pair.col, static_cast<T>(width));
  }
}

template <class T>
void EdgeWeights<T>::shorten_steps() {
  caution_ *= 1.6;
}

template <class T>
typename EdgeWeights<T>::Proposal EdgeWeights<T>::proposal(const PaddedMatrix<T>& w,
                                                           double accuracy) {
  solve_prox(accuracy, 1000);
  const int size = component_.size();
  std::vector<SymmetricEntry> entries, duals;
  Vector diagonal = Vector::Ones(size);
  double traces = 0, prices = 0;
  for (const Index k : chosen_) {
    const Pair& pair = pairs_[k];
    const int i = pair.row, j = pair.col;
    if (pair.proposed_size == 0 && std::abs(pair.pull) <= pair.proposed_weight) continue;
    duals.push_back({i, j, component_.cov(j, i) + pair.sign * pair.proposed_weight * unit(i, j)});
    if (pair.proposed_size == 0) continue;
    const double entry =
        entries.emplace_back(SymmetricEntry{i, j, pair.sign * pair.proposed_size / unit(i, j)})
            .value;
    diagonal({i, j}).array() -= entry * w(j, i);
    traces += 2 * entry * component_.cov(j, i);
    prices += 2 * pair.proposed_size * pair.proposed_weight;
  }
  std::vector<SymmetricEntry> original = entries;
  for (auto& [i, j, value] : original) value *= unit(i, j);
  const double penalty = sparse_degree_penalty(symmetric_from_entries(size, original), weights_);
  for (int j = 0; j < size; ++j) {
    entries.push_back({j, j, diagonal[j]});
    duals.push_back({j, j, 1});
  }
  return {symmetric_from_entries(size, entries), symmetric_from_entries(size, duals),
          traces + diagonal.sum() + penalty, std::max(penalty - prices, 0.0)};
}

template class EdgeWeights<float>;
template class EdgeWeights<double>;

}  // namespace graphopt::detail
