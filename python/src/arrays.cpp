#include "arrays.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/LU>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/frame.hpp"

#include "interpreter.hpp"

namespace cometnav::python {
namespace {

std::string shape_text(const Shape& shape) {
  std::vector<std::string> lengths;
  for (const py::ssize_t length : shape)
    lengths.push_back(length == any_length ? "n" : std::to_string(length));
  return fmt::format("({}{})", fmt::join(lengths, ", "), shape.size() == 1 ? "," : "");
}

}  // namespace

py::array array_from(py::handle value, std::string_view name, const Shape& shape,
                     std::string_view kinds) {
  // NumPy would drop a unit or a mask in silence.
  if (py::hasattr(value, "unit") && !value.attr("unit").is_none())
    throw py::type_error(
        fmt::format("`{}`: found a quantity with a unit, expected bare numbers", name));
  if (py::hasattr(value, "filled") &&
      py::module_::import("numpy.ma").attr("is_masked")(value).cast<bool>())
    throw InputError(fmt::format("`{}`: found masked values", name));
  py::array array = py::array::ensure(value);
  if (!array || kinds.find(array.dtype().kind()) == std::string_view::npos) {
    const char* wanted = kinds == "b"    ? "booleans"
                         : kinds == "iu" ? "whole numbers"
                                         : "real numbers";
    throw py::type_error(fmt::format("`{}`: expected an array of {}", name, wanted));
  }
  const Shape found(array.shape(), array.shape() + array.ndim());
  const auto fits = [](py::ssize_t length, py::ssize_t wanted) {
    return wanted == any_length || length == wanted;
  };
  if (!std::ranges::equal(found, shape, fits)) {
    throw InputError(fmt::format("`{}`: found an array of shape {}, expected {}", name,
                                 shape_text(found), shape_text(shape)));
  }
  return array;
}

Doubles doubles_from(py::handle value, std::string_view name, const Shape& shape) {
  Doubles array(py::module_::import("numpy").attr("require")(array_from(value, name, shape),
                                                             "float64", "CA"));
  if (!std::all_of(array.data(), array.data() + array.size(),
                   [](double x) { return std::isfinite(x); }))
    throw InputError(fmt::format("`{}`: found NaN or infinity, expected finite numbers", name));
  return array;
}

Eigen::MatrixXd matrix_from(py::handle value, std::string_view name, const Shape& shape) {
  const Doubles array = doubles_from(value, name, shape);
  return Eigen::Map<const RowMajor>(array.data(), array.shape(0),
                                    shape.size() > 1 ? array.shape(1) : 1);
}

Eigen::Vector3d vector3_from(py::handle value, std::string_view name) {
  return matrix_from(value, name, {3});
}

Eigen::Matrix3d rotation_from(py::handle value, std::string_view name) {
  Eigen::Matrix3d matrix = matrix_from(value, name, {3, 3});
  if (!(matrix * matrix.transpose()).isIdentity(1e-6) || matrix.determinant() < 0)
    throw InputError(fmt::format("`{}`: expected a rotation matrix", name));
  return matrix;
}

double finite(double value, std::string_view name) {
  if (!std::isfinite(value))
    throw InputError(fmt::format("`{}`: found {}, expected a finite number", name, value));
  return value;
}

double positive(double value, std::string_view name) {
  if (finite(value, name) <= 0)
    throw InputError(fmt::format("`{}`: found {}, expected more than zero", name, value));
  return value;
}

Epoch epoch_from(py::handle value) {
  if (py::isinstance<Epoch>(value)) return value.cast<Epoch>();
  return Epoch::parse(helper("_times", "text_of_time")(value).cast<std::string>(), TimeScale::utc);
}

bool is_one_time(py::handle value) {
  return helper("_times", "is_one_time")(value).cast<bool>();
}

std::vector<Epoch> epochs_from(py::handle value) {
  if (is_one_time(value)) return {epoch_from(value)};
  std::vector<Epoch> times;
  for (const py::handle one : value) times.push_back(epoch_from(one));
  return times;
}

py::array matrix_of(const Eigen::Ref<const Eigen::MatrixXd>& matrix) {
  py::array_t<double> array(Shape{matrix.rows(), matrix.cols()});
  Eigen::Map<RowMajor>(array.mutable_data(), matrix.rows(), matrix.cols()) = matrix;
  return array;
}

py::array vector_of(const Eigen::Ref<const Eigen::VectorXd>& vector) {
  return py::array_t<double>(vector.size(), vector.data());
}

void check_side(py::ssize_t length, std::string_view name) {
  if (length < 1 || length > largest_frame_side_px)
    throw InputError(fmt::format("`{}`: found a side of {} pixels, expected 1 to {}", name, length,
                                 largest_frame_side_px));
}

}  // namespace cometnav::python
