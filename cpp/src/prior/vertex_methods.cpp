#include "prior/vertex_methods.hpp"

#include "base/growing_factor.hpp"

namespace graphopt::detail {
namespace {

/// Keeps z - s for a point s of the base polytope. Its positive part is the estimate of the prox.
class VertexMethod : public ProxIteration {
 public:
  explicit VertexMethod(const Candidates& candidates)
      : candidates_(candidates), point_(vertex_against(candidates.target())) {}

  Vector x() const override {
    return (point_.array() > 1e-12 * candidates_.target().array()).select(point_, 0);
  }
  Vector share() const override { return candidates_.target() - point_.cwiseMax(0); }

 protected:
  Vector vertex_against(const Vector& point) const {
    return candidates_.target() - candidates_.greedy_vertex(point);
  }

  const Candidates& candidates_;
  Vector point_;
};

/// The objective is strongly convex, which is what the step 2 / (k + 2) suits.
class Subgradient : public VertexMethod {
 public:
  using VertexMethod::VertexMethod;

  void step() override { point_ += (2 / (++steps_ + 2)) * (vertex_against(point_) - point_); }

 private:
  double steps_ = 0;
};

/// The point is the shortest in the affine hull of a few vertices, and lies in their convex hull.
class MinimumNorm : public VertexMethod {
 public:
  MinimumNorm(const Candidates& candidates, int most_vertices)
      : VertexMethod(candidates),
        capacity_(most_vertices),
        factor_(most_vertices),
        lift_(point_.squaredNorm() + 1e-300) {
    add(point_, 1);
  }

  void step() override {
    const Vector vertex = vertex_against(point_);
    if (length(corral_) == capacity_ || point_.dot(point_ - vertex) <= 1e-15 * lift_) return;
    add(vertex, 0);
    while (!move_toward_affine_minimum()) {
    }
    point_.setZero();
    for (Index k = 0; k < length(corral_); ++k) point_ += weights_[k] * corral_[k];
  }

 private:
  /// Adding a constant to the Gram matrix makes it definite for affinely independent vertices.
  void add(const Vector& vertex, double weight) {
    corral_.push_back(vertex);
    weights_.push_back(weight);
    for (Index k = 0; k < length(corral_); ++k)
      factor_.next_row()[k] = lift_ + corral_[k].dot(vertex);
    factor_.append();
  }

  /// Returns false if a weight reached zero on the way; its vertex is then dropped.
  bool move_toward_affine_minimum() {
    Vector affine = Vector::Ones(length(corral_));
    factor_.solve(affine.data());
    affine /= affine.sum();
    double fraction = 1;
    int blocker = -1;
    for (int k = 0; k < affine.size(); ++k) {
      if (!(affine[k] < 0) || weights_[k] / (weights_[k] - affine[k]) > fraction) continue;
      fraction = weights_[k] / (weights_[k] - affine[k]);
      blocker = k;
    }
    for (int k = 0; k < affine.size(); ++k) weights_[k] += fraction * (affine[k] - weights_[k]);
    if (blocker < 0) return true;
    corral_.erase(corral_.begin() + blocker);
    weights_.erase(weights_.begin() + blocker);
    factor_.remove(blocker);
    return false;
  }

  int capacity_;
  GrowingFactor factor_;
  double lift_;
  std::vector<Vector> corral_;
  std::vector<double> weights_;
};

}  // namespace

std::unique_ptr<ProxIteration> minimum_norm_point(const Candidates& candidates, int most_vertices) {
  require_memory(8.0 * most_vertices * static_cast<double>(candidates.size() + most_vertices),
                 "the minimum-norm point", "use the dual method");
  return std::make_unique<MinimumNorm>(candidates, most_vertices);
}

std::unique_ptr<ProxIteration> subgradient_descent(const Candidates& candidates) {
  return std::make_unique<Subgradient>(candidates);
}

}  // namespace graphopt::detail
