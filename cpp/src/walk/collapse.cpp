#include "walk/collapse.hpp"

#include "walk/held_out.hpp"

namespace graphopt::detail {
namespace {

/// Each label's share of the nodes that have one and that `counts` accepts.
template <class Counts>
Vector label_shares(const int* labels, Index nodes, Index classes, const Counts& counts) {
  Vector shares = Vector::Zero(classes);
  for (Index i = 0; i < nodes; ++i)
    if (labels[i] > 0 && counts(i)) ++shares[labels[i] - 1];
  return shares / shares.sum();
}

/// The sign test's z, positive if centring gets more of the held-out seeds right.
double held_out_lead(const SparseMatrix& weights, const int* seeds,
                     const std::function<RivalLabels(const int*)>& walk_from) {
  constexpr double kDecisive = 3;
  constexpr Index kEnoughHeldOut = 300;
  std::vector<FoldedSeed> all;
  for (int i = 0; i < weights.cols(); ++i)
    if (seeds[i] > 0) all.push_back({seeds[i], 1.0 * weights.col(i).nonZeros(), i});
  const std::vector<FoldedSeed> dealt = deal_into_folds(std::move(all));
  double wins = 0, losses = 0, lead = 0;
  Index held_out = 0;
  for (int fold = 0; fold < kSeedFolds && held_out < std::min(length(dealt), kEnoughHeldOut) &&
                     std::abs(lead) < kDecisive;
       ++fold) {
    std::vector<int> fewer(seeds, seeds + weights.cols());
    for (const FoldedSeed& seed : dealt)
      if (seed.fold == fold) fewer[seed.node] = 0;
    const RivalLabels found = walk_from(fewer.data());
    for (const FoldedSeed& seed : dealt) {
      if (seed.fold != fold) continue;
      const bool centred = found.centred[seed.node] == seed.group,
                 likeliest = found.likeliest[seed.node] == seed.group;
      wins += centred && !likeliest ? 1 : 0;
      losses += likeliest && !centred ? 1 : 0;
      ++held_out;
    }
    lead = (wins - losses) / std::sqrt(std::max(wins + losses, 1.0));
  }
  return lead;
}

}  // namespace

bool has_collapsed(const RivalLabels& found, const SparseMatrix& weights, const int* seeds,
                   const std::function<RivalLabels(const int*)>& walk_from) {
  constexpr double kLeastMoved = 0.05;  // of the nodes, to be worth more walks
  constexpr double kPlainExcess = 0.2;  // of the nodes, over a label's share of the seeds
  const Index nodes = weights.cols(), classes = length(found.is_flat);
  if (classes == 0) return false;
  const auto is_free = [&](Index i) { return seeds[i] == 0; };
  const Vector seeded = label_shares(seeds, nodes, classes, [](Index /*i*/) { return true; }),
               likeliest = label_shares(found.likeliest.data(), nodes, classes, is_free),
               centred = label_shares(found.centred.data(), nodes, classes, is_free);
  Index winner = 0;
  likeliest.maxCoeff(&winner);
  // More walks cost more than the first, and seldom overturn so plain a case.
  if (found.is_flat[winner] && likeliest[winner] > seeded[winner] + kPlainExcess &&
      (centred - seeded).lpNorm<1>() < (likeliest - seeded).lpNorm<1>())
    return true;

  double moved = 0, unlabelled = 0;
  for (Index i = 0; i < nodes; ++i) {
    moved += found.centred[i] != found.likeliest[i] ? 1 : 0;
    unlabelled += is_free(i) ? 1 : 0;
  }
  return moved >= kLeastMoved * unlabelled && held_out_lead(weights, seeds, walk_from) > 1;
}

}  // namespace graphopt::detail
