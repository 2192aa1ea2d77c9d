// The few routines of OpenBLAS that the filter uses, on Eigen's matrices. Each runs on the calling
// thread, so that oneTBB alone divides the work and the sums have one order.
#pragma once

#include <Eigen/Core>

namespace cometnav {
inline namespace odcore {
namespace lapack {

using Input = Eigen::Ref<const Eigen::MatrixXd>;
using Output = Eigen::Ref<Eigen::MatrixXd>;

enum class Take : char { plain = 'N', transposed = 'T' };
enum class Side : char { left = 'L', right = 'R' };
enum class Half : char { upper = 'U', lower = 'L' };

/// To be called before any of the others.
void hold_to_one_thread();

/// sum += factor a b.
void add_product(double factor, const Input& a, Take take_a, const Input& b, Take take_b,
                 Output sum);
/// The lower half of sum += factor a a^T.
void add_square(double factor, const Input& a, Output sum);
/// Multiplies `matrix`, on that side, by the inverse of `triangle`.
void divide(Side side, const Input& triangle, Half half, Take take, Output matrix);

/// Makes the reflection that zeroes `column` below its first entry, which must be its largest. The
/// reflection's vector takes the place of the zeros; its scale is returned. Reflects `rest` too.
double reflect_column(Eigen::Ref<Eigen::VectorXd> column, Output rest);
/// Applies to `matrix` the reflections that reflect_column() left below the diagonal of `vectors`.
void apply_reflections(const Input& vectors, const double* scales, Output matrix);

}  // namespace lapack
}  // namespace odcore
}  // namespace cometnav
