#include "segment/merging.hpp"

#include "base/disjoint_sets.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

class Merging {
 public:
  Merging(const Raster& raster, Index wanted, Executor& executor) : width_(raster.depth + 4) {
    const double volume = raster.spacing[0] * raster.spacing[1] * raster.spacing[2];
    const Index included =
        raster.size() - std::count(raster.zones.begin(), raster.zones.end(), Zone::kLeftOut);
    const double side = std::pow(volume * included / wanted, 1.0 / raster.axes());
    const double per_length = std::sqrt(tuning::kCompactness * raster.noise) / side;
    const Place strides = raster.strides();
    of_pixel_.assign(raster.size(), -1);
    points_.resize(included * width_);
    links_.reserve(included * raster.axes());
    for_pixels(raster.shape, executor, [&](const Place& at, Index pixel) {
      if (!raster.includes(pixel)) return;
      float* point = &points_[size_ * width_];
      point[0] = 1;
      for (int c = 0; c < raster.depth; ++c) point[4 + c] = raster.at(pixel)[c];
      for (int axis = 0; axis < 3; ++axis) {
        point[1 + axis] = static_cast<float>(at[axis] * raster.spacing[axis] * per_length);
        if (at[axis] > 0 && raster.zones[pixel - strides[axis]] == raster.zones[pixel])
          links_.push_back({of_pixel_[pixel - strides[axis]], size_});
      }
      of_pixel_[pixel] = size_++;
    });
  }

  std::vector<int> run(Index wanted, Executor& executor) {
    std::vector<std::vector<int>> renumberings;
    while (size_ > 1.05 * wanted && !links_.empty()) {
      executor.poll();
      renumberings.push_back(join(cheapest_partners(executor), size_ - wanted));
      contract(renumberings.back());
    }
    for (Index round = length(renumberings) - 2; round >= 0; --round)
      for (int& cluster : renumberings[round]) cluster = renumberings[round + 1][cluster];
    for (int& cluster : of_pixel_)
      if (cluster >= 0 && !renumberings.empty()) cluster = renumberings[0][cluster];
    return std::move(of_pixel_);
  }

 private:
  struct Link {
    int a, b;
  };
  struct Partner {
    float cost = std::numeric_limits<float>::infinity();
    int cluster = -1;
  };

  float cost(const Link& link) const {
    const float *a = &points_[link.a * width_], *b = &points_[link.b * width_];
    float square = 0;
    for (Index k = 1; k < width_; ++k) square += (a[k] - b[k]) * (a[k] - b[k]);
    // Without a scatter, ties in a flat area would chain all its pixels into one cluster.
    const std::uint32_t scatter = (link.a * 2654435761U ^ link.b * 40503U) * 2246822519U >> 24;
    return square * a[0] * b[0] / (a[0] + b[0]) * (1 + 4e-4F * scatter);
  }

  std::vector<Partner> cheapest_partners(Executor& executor) const {
    std::vector<float> costs(links_.size());
    executor.for_ranges(length(links_), 1 << 15, [&](Index begin, Index end, int /*thread*/) {
      for (Index k = begin; k < end; ++k) costs[k] = cost(links_[k]);
    });
    std::vector<Partner> partners(size_);
    for (Index k = 0; k < length(links_); ++k) {
      const auto [a, b] = links_[k];
      partners[a] = costs[k] < partners[a].cost ? Partner{costs[k], b} : partners[a];
      partners[b] = costs[k] < partners[b].cost ? Partner{costs[k], a} : partners[b];
    }
    return partners;
  }

  /// Returns each cluster's new number.
  std::vector<int> join(const std::vector<Partner>& partners, Index excess) const {
    constexpr double kMergingShare = 0.7;  // more takes fewer rounds, but crosses more outlines
    std::vector<float> sample;
    for (Index k = 0; k < size_; k += size_ / 2000 + 1) sample.push_back(partners[k].cost);
    const double share = std::min(kMergingShare, 1.3 * excess / size_);
    const auto limit = sample.begin() + static_cast<Index>(share * length(sample));
    std::nth_element(sample.begin(), limit, sample.end());

    DisjointSets sets(size_);
    for (int k = 0; k < size_; ++k)
      if (partners[k].cluster >= 0 && partners[k].cost <= *limit) sets.join(k, partners[k].cluster);
    std::vector<int> numbers(size_);
    for (int k = 0, count = 0; k < size_; ++k) {
      const int first = sets.find(k);
      numbers[k] = first == k ? count++ : numbers[first];
    }
    return numbers;
  }

  /// In place, since no cluster's number grows.
  void contract(const std::vector<int>& numbers) {
    int count = 0;
    for (int k = 0; k < size_; ++k) {
      const float* from = &points_[k * width_];
      float* to = &points_[numbers[k] * width_];
      const bool is_first = numbers[k] == count;
      const float mass = from[0] + (is_first ? 0 : to[0]), share = from[0] / mass;
      for (Index c = 1; c < width_; ++c) to[c] = share * from[c] + (1 - share) * to[c];
      to[0] = mass;
      count += is_first;
    }
    size_ = count;
    // Repeats lie close together, so a small table catches most of them, and the rest do no harm.
    std::vector<std::uint64_t> recent(1 << 13);
    Index kept = 0;
    for (const Link link : links_) {
      const auto [a, b] = std::minmax(numbers[link.a], numbers[link.b]);
      const std::uint64_t key = static_cast<std::uint64_t>(a) << 32 | b;
      std::uint64_t& slot = recent[key * 0x9E3779B97F4A7C15U >> 51];
      links_[kept] = {a, b};
      kept += a != b && slot != key;
      slot = key;
    }
    links_.resize(kept);
  }

  Index width_;
  int size_ = 0;
  std::vector<int> of_pixel_;
  std::vector<float> points_;  // for each cluster its mass, position and colour
  std::vector<Link> links_;
};

}  // namespace

std::vector<int> merge_pixels(const Raster& raster, Index wanted, Executor& executor) {
  return Merging(raster, wanted, executor).run(wanted, executor);
}

}  // namespace graphopt::detail
