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
