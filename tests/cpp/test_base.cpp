#include "base/byte_columns.hpp"
#include "base/dense.hpp"
#include "base/executor.hpp"
#include "base/memory.hpp"
#include "base/random.hpp"
#include "base/rough_products.hpp"
#include "base/selected_inverse.hpp"
#include "base/vector_kernels.hpp"
#include "graphopt/base/int128.hpp"
#include "testing.hpp"

using namespace graphopt;
using namespace graphopt::detail;

static Control with_threads(int count) {
  Control control;
  control.n_threads = count;
  return control;
}

TEST(a_loop_visits_every_item_once) {
  Executor executor(with_threads(4));
  std::vector<int> visits(50, 0);
  for (int round = 0; round < 200; ++round) {
    executor.for_each(length(visits), [&](Index item, int /*thread*/) { ++visits[item]; });
  }
  CHECK(std::count(visits.begin(), visits.end(), 200) == 50);
}

TEST(an_exception_in_one_item_stops_the_others) {
  Executor executor(with_threads(3));
  const auto task = [&](Index item, int /*thread*/) {
    if (item == 1) throw std::range_error("item 1");
    while (true) executor.poll();
  };
  CHECK_THROWS(std::range_error, executor.for_each(3, task));
}

TEST(should_stop_cancels_a_parallel_loop) {
  Control control = with_threads(2);
  control.should_stop = [] { return true; };
  Executor executor(control);
  const auto task = [&](Index /*item*/, int /*thread*/) {
    while (true) executor.poll();
  };
  CHECK_THROWS(Cancelled, executor.for_each(2, task));
}

TEST(sizes_past_the_limits_are_refused) {
  CHECK_THROWS(InvalidInput, checked_int(Index{1} << 31, "nodes"));
  CHECK_THROWS(OutOfMemory, require_memory(1e18, "this", "do less"));
}

TEST(the_platform_gives_cores_memory_and_aligned_blocks) {
  CHECK(usable_cores() >= 1 &&
        usable_cores() <= static_cast<int>(std::thread::hardware_concurrency()));
  CHECK(available_memory() > 1e7 && available_memory() < 1e15);
  for (const Index size : {0, 1, 1000, 7'000'000}) {
    const Buffer<char> block(size, 1);
    CHECK(reinterpret_cast<std::uintptr_t>(block.data()) % 64 == 0);
  }
}

TEST(the_portable_integer_carries_and_keeps_its_order) {
  constexpr std::int64_t kLargest = std::numeric_limits<std::int64_t>::max();
  for (const int sign : {-1, 1}) {
    PortableInt128 total;
    for (int count = 1; count <= 8; ++count) {
      const PortableInt128 before = total;
      total += sign * kLargest;
      CHECK((total > before) == (sign > 0) && total != before && total - before == sign * kLargest);
    }
    CHECK(static_cast<double>(total) == sign * 0x1p66 &&
          static_cast<std::int64_t>(total) == -8 * sign);
    CHECK((total >> 3) == sign * kLargest && (total >> 64) == (sign > 0 ? 3 : -4));
  }
  CHECK(static_cast<double>(PortableInt128(-5)) == -5 &&
        PortableInt128(~std::uint64_t{0}) > kLargest);
}

template <class T>
static void check_array_kernels() {
  using Dense = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic>;
  const VectorKernels<T>& kernels = vector_kernels<T>();
  for (const int size : {1, 7, 16, 37, 130}) {
    const Dense a = testing::noise(padded(size), 19, size).cast<T>();
    const auto x = a.col(0).head(size);
    const auto y = a.col(1).head(size);
    CHECK(std::abs(kernels.dot(size, x.data(), y.data()) - x.dot(y)) < 1e-4);

    Dense sum = y;
    kernels.add_scaled(size, 2, x.data(), sum.data());
    CHECK(sum.isApprox(y + 2 * x));

    Dense turned(19, size);
    kernels.transpose(size, 19, a.data(), a.rows(), turned.data(), 19);
    CHECK(turned == a.topRows(size).transpose());

    const std::vector<int> columns{3, 0, 18, 5, 5, 7, 1, 2};
    const Dense weights = testing::noise(8, 1, 0).cast<T>();
    Dense combined(a.rows(), 1);
    kernels.combine(padded(size), a.data(), a.rows(), 8, columns.data(), weights.data(),
                    combined.data());
    CHECK(combined.isApprox(Dense(a(Eigen::all, columns)) * weights));

    const Dense width = Dense::Ones(size, 1);
    std::vector<int> found(size);
    const int count =
        kernels.outside_box(size, x.data(), y.data(), width.data(), 2, 1, found.data());
    CHECK(count == ((x - y).array().abs() > 1).count());
    for (int k = 0; k < count; ++k) CHECK(std::abs(x[found[k]] - y[found[k]]) > 1);
  }
}

TEST(array_kernels_agree_with_eigen) {
  check_array_kernels<float>();
  check_array_kernels<double>();
}

TEST(a_careful_dot_product_keeps_its_bound_at_any_length) {
  for (const int size : {3, 37, 300, 1000003}) {
    const std::vector<float> x(size, 0.1F);  // equal terms, whose roundings do not cancel
    const double exact = size * (double{x[0]} * x[0]);
    const double found = vector_kernels<float>().careful_dot(size, x.data(), x.data());
    CHECK(std::abs(found - exact) <= 5 * std::numeric_limits<float>::epsilon() * exact);
  }
}

TEST(dense_kernels_agree_with_each_other) {
  const Matrix data = testing::noise(150, 110, 0);
  Matrix square(110, 110);
  outer_square(data, Form::kTransposed, square);
  CHECK(square.isApprox(data.transpose() * data));

  Matrix inverse = square;
  const double log_det = invert(inverse);
  Matrix product(110, 110);
  multiply(square, Form::kPlain, inverse, Form::kTransposed, product);
  CHECK(product.isIdentity(1e-10));

  Matrix vectors = square;
  const Vector values = eigendecompose(vectors);
  CHECK(Matrix(square * vectors).isApprox(vectors * values.asDiagonal()));
  CHECK(std::abs(values.array().log().sum() - log_det) < 1e-8);
  CHECK(log_determinant(-square) == -kInfinity);
}

// The expected values are those of numpy.random.default_rng(seed).
TEST(random_draws_are_numpys) {
  const auto fresh = [] { return graphopt::detail::Random(12345678901234); };
  CHECK((fresh().permutation(7) == std::vector<int>{1, 0, 5, 6, 3, 2, 4}));
  CHECK((fresh().without_replacement(50, 4) == std::vector<int>{1, 19, 23, 43}));
  CHECK((fresh().with_replacement(9, 5) == std::vector<int>{0, 2, 3, 4, 7}));
}

TEST(bytes_bound_every_product_closely) {
  using namespace graphopt::detail;
  if (!ByteColumns::suit(1)) return;  // this processor never uses them
  Executor executor({});
  for (const int rows : {3, 50, 501}) {
    graphopt::Matrix columns = testing::noise(rows, 40, rows);
    columns.col(33) = -columns.col(2);
    columns(0, 5) = 10;
    columns.colwise().normalize();
    const ByteColumns bytes(columns, executor);
    for (const Index other : {1, 2}) {
      const double largest =
          (columns.leftCols(kPad).transpose() * columns.middleCols(kPad * other, kPad / other))
              .cwiseAbs()
              .maxCoeff();
      for (const double bound :
           {bytes.bounds(0, other)[0], bytes.bounds(other, 0)[0], bytes.bounds(other - 1, 0)[1]})
        CHECK(largest <= bound && bound < largest + 0.1);
    }
  }
}

TEST(the_largest_products_are_among_the_contenders) {
  Executor executor({});
  Matrix columns = testing::noise(9, 300, 1).colwise().normalized();
  columns.col(7) = columns.col(250);
  const Matrix queries = columns.rightCols(70);
  const Vector scales = Vector::LinSpaced(300, 0.5, 2);
  const auto found =
      RoughColumns(columns, scales, executor)
          .contenders({queries, Vector::Ones(70), executor}, std::vector<Index>(70, 5));
  for (Index k = 0; k < queries.cols(); ++k) {
    Vector sizes = (columns.transpose() * queries.col(k)).cwiseAbs().cwiseProduct(scales);
    CHECK(found[k].size() < 10);
    for (int rank = 0, next = 0; rank < 5; ++rank, sizes[next] = 0) {
      sizes.maxCoeff(&next);
      CHECK(std::count(found[k].begin(), found[k].end(), next) == 1);
    }
  }
}

TEST(a_selected_inverse_is_part_of_the_inverse) {
  constexpr int kSize = 60;
  Executor executor({});
  const Matrix noise = testing::noise(kSize, kSize, 2);
  std::vector<SymmetricEntry> entries;
  for (int j = 0; j < kSize; ++j) {
    entries.push_back({j, j, 4});
    for (int i = 0; i < j; ++i)
      if ((i * 7 + j * 13) % 17 == 0) entries.push_back({i, j, 0.3 * noise(i, j)});
  }
  const Eigen::ArrayXd values =
      Eigen::ArrayXd::NullaryExpr(length(entries), [&](Index k) { return entries[k].value; });
  CHECK(!SelectedInverse::within(kSize, entries, 10, executor));
  auto selected = SelectedInverse::within(kSize, entries, 1e6, executor);
  CHECK(selected.has_value());
  if (!selected) return;
  Matrix inverse = symmetric_from_entries(kSize, entries);
  CHECK(selected->factor(-values, executor) == -kInfinity);
  CHECK(std::abs(selected->factor(values, executor) - invert(inverse)) < 1e-10);
  const Eigen::ArrayXd found = selected->invert(executor);
  for (Index k = 0; k < found.size(); ++k)
    CHECK(std::abs(found[k] - inverse(entries[k].row, entries[k].col)) < 1e-12);
}
