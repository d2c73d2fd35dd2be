// Labels from seeds. It exits with 1 if an answer is not the one that its comment promises.
#include <graphopt/segment/segment.hpp>
#include <graphopt/walk/propagate_labels.hpp>
#include <graphopt/walk/random_walker.hpp>

// An 8-bit image with padded rows, as OpenCV may hold it. Each half joins its own seed.
static bool segment_an_image() {
  constexpr std::size_t kRows = 40, kColumns = 60, kPitch = 64;
  std::vector<std::uint8_t> memory(kRows * kPitch);
  for (std::size_t k = 0; k < memory.size(); ++k) memory[k] = k % kPitch < 30 ? 50 : 200;
  const auto bytes =
      graphopt::ArrayView<std::uint8_t>::strided(memory.data(), {kRows, kColumns}, {kPitch, 1});
  const auto image = graphopt::Image::of_bytes(graphopt::Grid({kRows, kColumns}), bytes);

  std::vector<int> seeds(kRows * kColumns), halves(seeds.size());
  seeds[20 * kColumns + 10] = 1;
  seeds[20 * kColumns + 40] = 2;
  for (std::size_t k = 0; k < halves.size(); ++k) halves[k] = k % kColumns < 30 ? 1 : 2;
  const graphopt::Walk walk = graphopt::random_walker(image, seeds);
  return graphopt::segment(image, seeds).labels == halves && walk.labels == halves &&
         walk.error_bound <= 1e-6;
}

// Two labels meet at the weak link of a chain.
static bool label_a_graph() {
  const graphopt::Matrix weights{{0, 1, 0, 0}, {1, 0, 0.1, 0}, {0, 0.1, 0, 1}, {0, 0, 1, 0}};
  const std::vector<int> seeds{1, 0, 0, 2};
  return graphopt::propagate_labels(weights.sparseView(), seeds).labels == std::vector{1, 1, 2, 2};
}

int main() { return segment_an_image() && label_a_graph() ? 0 : 1; }
