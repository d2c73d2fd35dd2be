#include "graphopt/base/errors.hpp"
#include "graphopt/segment/segment.hpp"
#include "testing.hpp"

using namespace graphopt;

TEST(a_square_is_cut_out_from_strokes_or_a_box) {
  for (const int side : {60, 160, 721}) {  // as it is, in a close-up, and through a pyramid
    Matrix values = 0.1 * testing::noise(side, side, 0);
    values.block(20, 20, 16, 16).array() += 1;
    const Image image{Grid({side, side}), values.data()};
    const auto errors = [&](const CutOut& found) {
      Eigen::ArrayXXi wanted = Eigen::ArrayXXi::Constant(side, side, 2);
      wanted.block(20, 20, 16, 16) = 1;
      return (wanted != Eigen::ArrayXXi::Map(found.labels.data(), side, side)).count();
    };
    Eigen::MatrixXi seeds = Eigen::MatrixXi::Zero(side, side);
    seeds.row(2).setConstant(2);
    seeds.block(27, 24, 2, 8).setConstant(1);
    Segmenter tool(image);
    CHECK(errors(tool.update(seeds.data())) < 8);
    seeds(22, 22) = 1;
    CHECK(errors(tool.update(seeds.data())) < 8);
    CHECK(errors(segment(image, nullptr, {PixelBox{{0, 16, 16}, {1, 40, 40}}})) < 8);
    CHECK_THROWS(InvalidInput, tool.update(nullptr));
  }
}

TEST(tissue_instances_and_a_prior_find_a_row_of_squares) {
  constexpr int kSide = 64;
  Eigen::ArrayXXi objects = Eigen::ArrayXXi::Constant(kSide, kSide, 5), dots = 0 * objects;
  for (int k = 0; k < 4; ++k) {
    objects.block(20, 4 + 15 * k, 12, 11) = k + 1;
    dots(26, 9 + 15 * k) = k + 1;
  }
  dots.row(4) = 5;
  const Eigen::ArrayXXi classes = 1 + (objects == 5).cast<int>();
  const Matrix values = 0.1 * testing::noise(kSide, kSide, 0) - classes.cast<double>().matrix();
  const auto errors = [&](const Eigen::ArrayXXi& wanted, const int* seeds,
                          const SegmentOptions& options) {
    const CutOut found = segment({Grid({kSide, kSide}), values.data()}, seeds, options);
    return (wanted != Eigen::ArrayXXi::Map(found.labels.data(), kSide, kSide)).count();
  };
  CHECK(errors(objects, dots.data(), {{}, nullptr, SegmentMode::kInstances}) < 40);
  Eigen::ArrayXXi strokes = 0 * classes, rough = classes;
  strokes.row(26).head(18) = classes.row(26).head(18);
  CHECK(errors(classes, strokes.data(), {{}, nullptr, SegmentMode::kTissue}) < 20);
  rough.topRows(kSide - 2) = classes.bottomRows(kSide - 2);
  for (const SegmentMode mode : {SegmentMode::kObjects, SegmentMode::kTissue})
    CHECK(errors(classes, nullptr, {{}, nullptr, mode, rough.data()}) < 20);
}
