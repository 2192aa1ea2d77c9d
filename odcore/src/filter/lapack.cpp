#include "filter/lapack.hpp"

#include <algorithm>
#include <cassert>
#include <cstddef>

#include "cometnav/odcore/blas_threads.hpp"
#include "cometnav/odcore/srif.hpp"

// Fortran takes every argument by address, and then the length of each character argument.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
int openblas_get_num_threads();
void openblas_set_num_threads(int);
[[gnu::weak]] int blas_thread_shutdown_();  // absent from a build without threads
void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*,
            const double*, const int*, const double*, const int*, const double*, double*,
            const int*, std::size_t, std::size_t);
void dsyrk_(const char*, const char*, const int*, const int*, const double*, const double*,
            const int*, const double*, double*, const int*, std::size_t, std::size_t);
void dtrsm_(const char*, const char*, const char*, const char*, const int*, const int*,
            const double*, const double*, const int*, double*, const int*, std::size_t, std::size_t,
            std::size_t, std::size_t);
void dlarfg_(const int*, double*, double*, const int*, double*);
void dlarf_(const char*, const int*, const int*, const double*, const int*, const double*, double*,
            const int*, double*, std::size_t);
void dlarft_(const char*, const char*, const int*, const int*, const double*, const int*,
             const double*, double*, const int*, std::size_t, std::size_t);
void dlarfb_(const char*, const char*, const char*, const char*, const int*, const int*, const int*,
             const double*, const int*, const double*, const int*, double*, const int*, double*,
             const int*, std::size_t, std::size_t, std::size_t, std::size_t);
void dtpqrt_(const int*, const int*, const int*, const int*, double*, const int*, double*,
             const int*, double*, const int*, double*, int*);
}
// NOLINTEND(readability-identifier-naming)

namespace cometnav {
inline namespace odcore {
namespace lapack {
namespace {

constexpr double unit_factor = 1;
constexpr int unit_step = 1;
constexpr int most_reflections_at_once = 32;

struct FortranShape {
  template <typename Matrix>
  explicit FortranShape(const Matrix& matrix)
      : rows(static_cast<int>(matrix.rows())),
        columns(static_cast<int>(matrix.cols())),
        stride(std::max({1, rows, static_cast<int>(matrix.outerStride())})) {}
  int rows;
  int columns;
  int stride;
};

void absorb_by_dtpqrt(Output triangle, Output block, bool trapezoidal, double* work) {
  const FortranShape top(triangle);
  const FortranShape below(block);
  const int sloping_rows = trapezoidal ? below.rows : 0;
  const int panel = std::min(most_reflections_at_once / (top.columns < 400 ? 2 : 1), top.columns);
  int status = 0;
  dtpqrt_(&below.rows, &top.columns, &sloping_rows, &panel, triangle.data(), &top.stride,
          block.data(), &below.stride, work, &panel, work + panel * top.columns, &status);
  assert(status == 0);
}

}  // namespace

void hold_to_one_thread() {
  if (openblas_get_num_threads() != 1) openblas_set_num_threads(1);
}

void add_product(double factor, const Input& a, Take take_a, const Input& b, Take take_b,
                 Output sum) {
  const FortranShape left(a);
  const FortranShape right(b);
  const FortranShape out(sum);
  const int inner = take_a == Take::plain ? left.columns : left.rows;
  assert(a.size() == sum.rows() * inner && b.size() == sum.cols() * inner);
  if (sum.size() == 0 || inner == 0) return;
  const char flags[] = {static_cast<char>(take_a), static_cast<char>(take_b)};
  dgemm_(&flags[0], &flags[1], &out.rows, &out.columns, &inner, &factor, a.data(), &left.stride,
         b.data(), &right.stride, &unit_factor, sum.data(), &out.stride, 1, 1);
}

void add_square(double factor, const Input& a, Output sum) {
  assert(sum.rows() == a.rows() && sum.cols() == a.rows());
  if (a.size() == 0) return;
  const FortranShape in(a);
  const FortranShape out(sum);
  dsyrk_("L", "N", &in.rows, &in.columns, &factor, a.data(), &in.stride, &unit_factor, sum.data(),
         &out.stride, 1, 1);
}

void divide(Side side, const Input& triangle, Half half, Take take, Output matrix) {
  assert(triangle.rows() == (side == Side::left ? matrix.rows() : matrix.cols()));
  if (matrix.size() == 0) return;
  const FortranShape in(triangle);
  const FortranShape out(matrix);
  const char flags[] = {static_cast<char>(side), static_cast<char>(half), static_cast<char>(take)};
  dtrsm_(&flags[0], &flags[1], &flags[2], "N", &out.rows, &out.columns, &unit_factor,
         triangle.data(), &in.stride, matrix.data(), &out.stride, 1, 1, 1, 1);
}

double reflect_column(Eigen::Ref<Eigen::VectorXd> column, Output rest) {
  const FortranShape out(rest);
  double pivot = column(0);
  double scale = 0;
  dlarfg_(&out.rows, &pivot, column.data() + 1, &unit_step, &scale);
  if (out.columns > 0) {
    column(0) = 1;
    Eigen::VectorXd work(out.columns);
    dlarf_("L", &out.rows, &out.columns, column.data(), &unit_step, &scale, rest.data(),
           &out.stride, work.data(), 1);
  }
  column(0) = pivot;
  return scale;
}

void apply_reflections(const Input& vectors, const double* scales, Output matrix) {
  if (vectors.size() == 0 || matrix.size() == 0) return;
  const FortranShape in(vectors);
  const FortranShape out(matrix);
  Eigen::MatrixXd compact(in.columns, in.columns);
  Eigen::MatrixXd work(out.columns, in.columns);
  dlarft_("F", "C", &in.rows, &in.columns, vectors.data(), &in.stride, scales, compact.data(),
          &in.columns, 1, 1);
  dlarfb_("L", "T", "F", "C", &out.rows, &out.columns, &in.columns, vectors.data(), &in.stride,
          compact.data(), &in.columns, matrix.data(), &out.stride, work.data(), &out.columns, 1, 1,
          1, 1);
}

}  // namespace lapack
}  // namespace odcore
}  // namespace cometnav

namespace cometnav {

void stop_blas_threads() {
  lapack::hold_to_one_thread();
  if (blas_thread_shutdown_ != nullptr) blas_thread_shutdown_();
}

Householder lapack_householder() {
  lapack::hold_to_one_thread();
  // Not 1024 rows: columns a power of two apart compete for the same lines of the cache.
  return {.block_rows = 1000,
          .work_per_column = 2 * lapack::most_reflections_at_once,
          .absorb = lapack::absorb_by_dtpqrt};
}

}  // namespace cometnav
