// NumPy arrays in and out. What comes in is checked, so that a wrong one is an exception.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <Eigen/Core>
#include <pybind11/numpy.h>

#include "cometnav/astro/epoch.hpp"

namespace cometnav::python {

namespace py = pybind11;

using Shape = std::vector<py::ssize_t>;
using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;
using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// In a wanted shape, stands for any length.
inline constexpr py::ssize_t any_length = -1;

/// Throws TypeError unless the dtype's kind is among `kinds`, and InputError for another shape.
py::array array_from(py::handle value, std::string_view name, const Shape& shape,
                     std::string_view kinds = "fiu");
/// The same, and all finite. A contiguous array of doubles is not copied.
Doubles doubles_from(py::handle value, std::string_view name, const Shape& shape);
Eigen::MatrixXd matrix_from(py::handle value, std::string_view name, const Shape& shape);
Eigen::Vector3d vector3_from(py::handle value, std::string_view name);
Eigen::Matrix3d rotation_from(py::handle value, std::string_view name);
double finite(double value, std::string_view name);
double positive(double value, std::string_view name);

/// An Epoch, or anything that cometnav._times understands.
Epoch epoch_from(py::handle value);
/// One time, or a sequence of them.
std::vector<Epoch> epochs_from(py::handle value);
bool is_one_time(py::handle value);

/// These copy.
py::array matrix_of(const Eigen::Ref<const Eigen::MatrixXd>& matrix);
py::array vector_of(const Eigen::Ref<const Eigen::VectorXd>& vector);

/// A read-only view of memory that never changes while `owner` lives. It keeps the owner alive.
template <typename Value>
py::array view_of(const Value* data, const Shape& shape, py::handle owner) {
  py::array_t<Value> view(shape, data, owner);
  view.attr("flags").attr("writeable") = false;
  return view;
}

/// An array whose row k is `item(k)`, a number or an Eigen matrix of the shape `each`.
template <typename Value = double, typename Item>
py::array stacked(std::size_t count, Shape each, const Item& item) {
  each.insert(each.begin(), static_cast<py::ssize_t>(count));
  py::array_t<Value> array(each);
  Value* next = array.mutable_data();
  for (std::size_t k = 0; k < count; ++k) {
    const auto value = item(k);
    if constexpr (std::is_arithmetic_v<decltype(value)>) {
      *next++ = value;
    } else {
      for (Eigen::Index row = 0; row < value.rows(); ++row) {
        for (Eigen::Index column = 0; column < value.cols(); ++column) *next++ = value(row, column);
      }
    }
  }
  return array;
}

/// Refuses a side that no frame can have.
void check_side(py::ssize_t length, std::string_view name);

}  // namespace cometnav::python
