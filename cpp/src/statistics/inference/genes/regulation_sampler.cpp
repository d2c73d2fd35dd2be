// A Gibbs sampler. A pair is apart, or joined one way or the other, and coefficients and variances
// are integrated out. Averaging the three chances, rather than the draws, tells rare edges apart.
#include "statistics/inference/genes/regulation_sampler.hpp"

#include <Eigen/Cholesky>
#include <random>

namespace graphopt::detail {
namespace {

/// The shape of the gamma prior on how many genes one regulates. The smaller, the more hubs.
constexpr double kEvenness = 0.2;

/// Short loops would count one correlation twice. Longer ones are allowed, as they are in nature.
constexpr Index kAncestorsSearched = 48;

/// One gene's ridge regression on its present regulators.
struct Regulated {
  using Small =
      Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, kMostRegulators, kMostRegulators>;

  int place_of(int gene) const {
    return static_cast<int>(std::find(by.begin(), by.begin() + count, gene) - by.begin());
  }

  int count = 0;
  int n_targets = 0;
  double unexplained = 1;
  std::array<int, kMostRegulators> by{};
  std::array<double, kMostRegulators> coefficients{};
  std::array<double, static_cast<std::size_t>(kMostRegulators) * kMostRegulators>
      inverse{};  // packed, count by count
};

class RegulationChain {
 public:
  RegulationChain(const RegulationModel& model, std::uint64_t seed)
      : model_(model),
        genes_(model.correlations.cols()),
        seen_(genes_.size(), -1),
        random_(seed),
        regulators_(std::count(model.is_regulator.begin(), model.is_regulator.end(), true)) {
    const RegulationPrior prior(model.rows, regulators_);
    rows_ = prior.rows;
    ridge_ = prior.ridge;
    prior_ = prior.chance / (kEvenness + prior.chance * length(genes_));
  }

  /// Draws the pair again, with this share of the evidence, and returns its chances.
  Eigen::Array4f redraw(int i, int j, double heat) {
    const bool was_forward = regulates(i, j), was_backward = regulates(j, i);
    const double signed_forward = odds(i, j, heat), signed_backward = odds(j, i, heat);
    double forward = std::abs(signed_forward), backward = std::abs(signed_backward);
    const double draw = static_cast<double>(random_() >> 11) * 0x1p-53;
    // Looking for loops costs more than all else, so a faint pair is spared it unless drawn.
    if (forward + backward > 0.05 || draw * (1 + forward + backward) < forward + backward) {
      if (forward > 0 && !was_forward && leads_to(j, i)) forward = 0;
      if (backward > 0 && !was_backward && leads_to(i, j)) backward = 0;
    }
    const double total = 1 + forward + backward;
    const bool is_forward = draw * total < forward;
    if (is_forward != was_forward) toggle(i, j);
    if ((!is_forward && draw * total < forward + backward) != was_backward) toggle(j, i);
    const Eigen::Array4d chances(forward, backward, std::copysign(forward, signed_forward),
                                 std::copysign(backward, signed_backward));
    return (chances / total).cast<float>();
  }

 private:
  bool regulates(int i, int j) const { return genes_[j].place_of(i) < genes_[j].count; }

  /// Of i regulating j, against its not doing so, given all other edges. It has the effect's sign.
  double odds(int i, int j, double heat) const {
    const Regulated& gene = genes_[j];
    const int count = gene.count, place = gene.place_of(i);
    const bool is_in = place < count;
    if (!model_.is_regulator[i] || (!is_in && count == kMostRegulators)) return 0;
    double fresh = 1 + ridge_;  // what the other regulators leave of i
    double without = gene.unexplained, with = gene.unexplained;
    double with_residual = 0;
    if (is_in) {
      fresh = 1 / gene.inverse[place * count + place];
      with_residual = gene.coefficients[place];
      without += gene.coefficients[place] * gene.coefficients[place] * fresh;
    } else {
      std::array<double, kMostRegulators> shared{};
      with_residual = model_.correlations(std::max(i, j), std::min(i, j));
      // Successive pairs share their lesser gene, so its columns are the ones in the cache.
      for (int a = 0; a < count; ++a)
        shared[a] = i < j ? model_.correlations(gene.by[a], i) : model_.correlations(i, gene.by[a]);
      for (int a = 0; a < count; ++a) {
        double row = shared[a] * gene.inverse[a * count + a];
        for (int b = 0; b < a; ++b) row += 2 * shared[b] * gene.inverse[a * count + b];
        fresh -= row * shared[a];
        with_residual -= shared[a] * gene.coefficients[a];
      }
      with -= with_residual * with_residual / fresh;
    }
    const double evidence = std::min(heat * rows_ / 2 * std::log(without / with), 600.0);
    return std::copysign(std::exp(evidence), with_residual) * std::sqrt(ridge_ / fresh) * prior_ *
           (kEvenness + genes_[i].n_targets - is_in);
  }

  /// By a short path of two edges or more.
  bool leads_to(int from, int to) {
    ++stamp_;
    queue_.assign(1, to);
    for (Index next = 0; next < std::min(length(queue_), kAncestorsSearched); ++next) {
      const Regulated& gene = genes_[queue_[next]];
      for (int a = 0; a < gene.count; ++a) {
        const int above = gene.by[a];
        if (above == from && next > 0) return true;
        if (above != from && std::exchange(seen_[above], stamp_) != stamp_) queue_.push_back(above);
      }
    }
    return false;
  }

  void toggle(int i, int j) {
    Regulated& gene = genes_[j];
    const int place = gene.place_of(i);
    genes_[i].n_targets += place < gene.count ? -1 : 1;
    if (place < gene.count) {
      gene.by[place] = gene.by[--gene.count];
    } else {
      gene.by[gene.count++] = i;
    }
    const int count = gene.count;
    const Eigen::Map<const Eigen::VectorXi> by(gene.by.data(), count);
    Regulated::Small gram = model_.correlations(by, by);
    gram.diagonal().array() += ridge_;
    Eigen::Map<Matrix> inverse(gene.inverse.data(), count, count);
    inverse = gram.llt().solve(Regulated::Small::Identity(count, count));
    gene.unexplained = 1;
    for (int a = 0; a < count; ++a) {
      gene.coefficients[a] = 0;
      for (int b = 0; b < count; ++b)
        gene.coefficients[a] += inverse(b, a) * model_.correlations(by[b], j);
      gene.unexplained -= gene.coefficients[a] * model_.correlations(by[a], j);
    }
  }

  const RegulationModel& model_;
  std::vector<Regulated> genes_;
  std::vector<Index> seen_;
  Index stamp_ = 0;
  std::vector<int> queue_;
  std::mt19937_64 random_;
  Index regulators_;
  double rows_ = 0, ridge_ = 0, prior_ = 0;
};

}  // namespace

Eigen::Array4Xf sample_regulations(const RegulationModel& model, int sweeps, std::uint64_t seed,
                                   Executor& executor) {
  RegulationChain chain(model, seed);
  Eigen::Array4Xf chances = Eigen::Array4Xf::Zero(4, length(model.pairs));
  const int warming =
      sweeps / 3;  // the evidence comes in slowly, so that strong edges settle first
  for (int sweep = 1; sweep <= sweeps; ++sweep) {
    const double heat = std::min(1.0, std::pow(1.0 * sweep / warming, 2));
    for (Index k = 0; k < chances.cols(); ++k) {
      if (k % 8192 == 0) executor.poll();
      const Eigen::Array4f drawn = chain.redraw(model.pairs[k].first, model.pairs[k].second, heat);
      if (sweep > warming) chances.col(k) += drawn;
    }
  }
  return chances / static_cast<float>(sweeps - warming);
}

}  // namespace graphopt::detail
