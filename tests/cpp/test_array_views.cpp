#include "graphopt/flow/graph_cut.hpp"
#include "graphopt/flow/parametric_cut.hpp"
#include "graphopt/flow/random_field.hpp"
#include "graphopt/flow/total_variation.hpp"
#include "graphopt/segment/segment.hpp"
#include "graphopt/walk/random_walker.hpp"
#include "testing.hpp"

TEST(a_view_reads_any_layout_by_rows) {
  using graphopt::ArrayView;
  const auto values = [](const ArrayView<int>& view) {
    return std::vector<int>(view.data(), view + view.size());
  };
  const Eigen::MatrixXi by_columns{{1, 2, 3}, {4, 5, 6}};
  const Eigen::Matrix<int, 2, 3, Eigen::RowMajor> by_rows = by_columns;
  CHECK((values(by_columns) == std::vector<int>{1, 2, 3, 4, 5, 6}));
  CHECK((values(by_columns.row(1)) == std::vector<int>{4, 5, 6}));
  CHECK((values(by_rows.rightCols(2)) == std::vector<int>{2, 3, 5, 6}));
  CHECK((values(ArrayView<int>::strided(&by_rows(1, 2), {3}, {-2})) == std::vector<int>{6, 4, 2}));
  const ArrayView<int> kept = std::vector<int>{7, 8},
                       kept_matrix = Eigen::MatrixXi(by_columns.col(0));
  CHECK((values(kept) == std::vector<int>{7, 8} && values(kept_matrix) == std::vector<int>{1, 4}));
  CHECK_THROWS(graphopt::InvalidInput, ArrayView<int>::strided(by_rows.data(), {2, 3}, {1}));
  CHECK_THROWS(graphopt::InvalidInput, ArrayView<int>::strided(by_rows.data(), {-1}, {1}));
  CHECK_THROWS(graphopt::InvalidInput, ArrayView<int>::strided(nullptr, {2}, {2}));
  CHECK(ArrayView<int>(by_rows).data() == by_rows.data());
  CHECK(ArrayView<int>(by_columns.col(2)).data() == &by_columns(0, 2));
}

TEST(an_array_of_the_wrong_length_is_refused) {
  using namespace graphopt;
  const Grid grid({2, 2});
  const std::vector<double> two(2, 1), four(4, 1), eight(8, 1);
  const std::vector<int> seeds{1, 0, 0, 2}, few{1, 2}, ends{0, 1, 2, 3};
  const PairList pairs{4, 2, ends};
  const Grid wide({2, 3});
  const Matrix upright = Matrix::Ones(2, 3), turned = upright.transpose();
  const Eigen::MatrixXi turned_seeds = turned.cast<int>();
  ArrayViews<double> pushed;
  pushed.push_back(two);
  const std::vector<std::pair<const char*, std::function<void()>>> calls{
      {"image is 3 by 2, but must be 2 by 3",
       [&] { segment({wide, turned}, turned_seeds.transpose()); }},
      {"seeds is 3 by 2", [&] { segment({wide, upright}, turned_seeds); }},
      {"seeds is 3 by 2", [&] { random_walker({wide, upright}, turned_seeds); }},
      {"pairs is 2 by 3", [&] { minimize_energy({{4, 3, turned_seeds.transpose()}, 2, eight}); }},
      {"weights has 2", [&] { total_variation(Grid({4}), pushed, {four}); }},
      {"image has 2", [&] { random_walker({grid, two}, seeds); }},
      {"image has 2", [&] { segment({grid, two}, seeds); }},
      {"seeds has 2", [&] { random_walker({grid, four}, few); }},
      {"seeds has 2", [&] { graph_cut({grid, four}, few); }},
      {"seeds has 2", [&] { segment({grid, four}, few); }},
      {"sink has 2", [&] { grid_cut<double>(grid, {four, two, {two, two}}); }},
      {"edges has 4", [&] { grid_cut<double>(grid, {four, four, {two, four}}); }},
      {"edges has 2", [&] { grid_cuts<double>(grid, 2, {eight, eight, {two, four}}); }},
      {"heads has 2", [&] { max_flow<double>({4, 4, ends, few, four}, 0, 3); }},
      {"unary has 4", [&] { minimize_binary<double>(pairs, four, eight); }},
      {"pairs has 2", [&] { minimize_energy({{4, 2, few}, 2, eight}); }},
      {"pairwise has 4", [&] { minimize_energy({pairs, 2, eight, four, true}); }},
      {"unary has 4", [&] { minimize_by_moves(grid, {two, two}, {2, four}); }},
      {"weights has 4", [&] { total_variation(pairs, four, {four}); }},
      {"values has 2", [&] { total_variation(grid, {two, two}, {two}); }},
      {"terminals has 2", [&] { parametric_cut(grid, {four, four, two}, {two, two}); }},
  };
  for (const auto& [words, call] : calls) {
    std::string said;
    try {
      call();
    } catch (const InvalidInput& error) {
      said = error.what();
    }
    CHECK(said.find(words) != std::string::npos);
  }
}

TEST(bytes_give_the_answer_of_their_doubles) {
  using namespace graphopt;
  const Grid grid({20, 30});
  std::vector<std::uint8_t> bytes;
  std::vector<double> doubles;
  for (int k = 0; k < 3 * 600; ++k) {
    bytes.push_back(static_cast<std::uint8_t>((k / 3 % 30 < 12 ? 40 : 170) + k * 7919 % 61));
    doubles.push_back(bytes.back() / 255.0);
  }
  std::vector<int> seeds(600);
  seeds[302] = 1;
  seeds[327] = 2;
  const Image narrow = Image::of_bytes(grid, bytes, 3), wide{grid, doubles, 3};
  CHECK(random_walker(narrow, seeds, 130).probabilities ==
        random_walker(wide, seeds, 130).probabilities);
  CHECK(graph_cut(narrow, seeds).energy == graph_cut(wide, seeds).energy);
  CHECK(segment(narrow, seeds).uncertainty == segment(wide, seeds).uncertainty);
}

TEST(a_flow_graph_owns_its_arcs_and_flows) {
  graphopt::FlowGraph<int> graph;
  const int first = graph.add_arc(0, 1, 5), direct = graph.add_arc(0, 2, 1);
  graph.add_arc(1, 2, 3);
  CHECK(graph.solve(0, 2).flow == 4 && graph.flow(first) == 3 && graph.flow(direct) == 1);
  graphopt::FlowGraph<int> wider = graph;
  const int added = wider.add_arc(1, 2, 9);
  CHECK_THROWS(graphopt::InvalidInput, wider.flow(added));
  CHECK(wider.solve(0, 2).flow == 6 && graph.solve(0, 7).flow == 0);
  CHECK_THROWS(graphopt::InvalidInput, graph.solve(9, 9));
  CHECK(graph.arcs().nodes == 8);
  graph.add_arc(-1, 2, 1);
  CHECK_THROWS(graphopt::InvalidInput, graph.solve(0, 2));
}
