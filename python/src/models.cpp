#include "models.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "arrays.hpp"
#include "interpreter.hpp"

namespace cometnav::python {
namespace {

// The last reference may go on a thread that does not hold the GIL.
std::shared_ptr<const py::object> shared(py::handle object) {
  return {new py::object(py::reinterpret_borrow<py::object>(object)), [](const py::object* held) {
            const py::gil_scoped_acquire gil;
            delete held;
          }};
}

std::vector<ModelParameter> parameters_of(py::handle model, const char* base) {
  if (!py::isinstance(model, helper("_models", base)))
    throw py::type_error(fmt::format("expected a cometnav.{}", base));
  std::vector<ModelParameter> parameters;
  for (const auto& [name, nominal] : py::dict(model.attr("parameters")))
    parameters.push_back(
        {name.cast<std::string>(), "", finite(nominal.cast<double>(), "parameters")});
  return parameters;
}

py::object state_record(const Epoch& time, const auto& state, const Eigen::Vector3d& sun_m,
                        const Epoch& side) {
  return record("State", "time"_a = Epoch(time), "position_m"_a = vector_of(state.position_m),
                "velocity_m_s"_a = vector_of(state.velocity_m_s),
                "body_from_j2000"_a = matrix_of(state.body_from_j2000),
                "sun_m"_a = vector_of(sun_m), "piece_middle"_a = Epoch(side));
}

py::dict values_by_name(const std::vector<ModelParameter>& parameters, const double* values) {
  py::dict named;
  for (const ModelParameter& parameter : parameters) named[parameter.name.c_str()] = *values++;
  return named;
}

class PythonForce final : public ForceModel {
 public:
  explicit PythonForce(py::handle force)
      : parameters_(parameters_of(force, "Force")),
        breaks_(epochs_from(force.attr("breaks"))),
        force_(shared(force)) {}

  std::vector<ModelParameter> coefficients() const override { return parameters_; }
  std::vector<Epoch> breaks() const override { return breaks_; }

  Eigen::Vector3d acceleration(const Input& at, Partials* partials) const override {
    const py::gil_scoped_acquire gil;
    const py::object state = state_record(at.time, at, at.sun_m, at.piece_middle);
    const py::dict values = values_by_name(parameters_, at.coefficients.data());
    Eigen::Vector3d acceleration_m_s2 =
        vector3_from(force_->attr("acceleration")(state, values), "acceleration");
    if (partials != nullptr) {
      const Eigen::MatrixXd slopes = matrix_from(force_->attr("partials")(state, values),
                                                 "partials", {3, 6 + std::ssize(parameters_)});
      partials->by_position = slopes.leftCols<3>();
      partials->by_velocity = slopes.middleCols<3>(3);
      partials->by_coefficient = slopes.rightCols(std::ssize(parameters_));
    }
    return acceleration_m_s2;
  }

 private:
  std::vector<ModelParameter> parameters_;
  std::vector<Epoch> breaks_;
  std::shared_ptr<const py::object> force_;
};

class PythonMeasurement final : public MeasurementModel {
 public:
  explicit PythonMeasurement(py::handle model)
      : description_{.parameters = parameters_of(model, "Measurement")},
        times_(epochs_from(model.attr("times"))),
        values_(matrix_from(model.attr("values"), "values", {std::ssize(times_), any_length})),
        sigmas_(matrix_from(model.attr("sigmas"), "sigmas", {values_.rows(), values_.cols()})),
        model_(shared(model)) {
    if (times_.empty() || values_.cols() < 1 || values_.cols() > max_measurement_size ||
        std::ssize(description_.parameters) > max_measurement_parameters) {
      throw InputError(fmt::format(
          "a measurement needs one time or more, 1 to {} components, and {} parameters at most",
          max_measurement_size, max_measurement_parameters));
    }
    positive(sigmas_.minCoeff(), "sigmas");
    const auto name = model.attr("name").cast<std::string>();
    for (Eigen::Index k = 0; k < values_.cols(); ++k)
      description_.components.push_back(
          {values_.cols() == 1 ? name : fmt::format("{}_{}", name, k + 1),
           model.attr("unit").cast<std::string>()});
  }

  Description describe() const override { return description_; }
  std::vector<Epoch> times() const override { return times_; }
  Covariance covariance(std::size_t index) const override {
    return sigmas_.row(static_cast<Eigen::Index>(index)).cwiseAbs2().asDiagonal();
  }

  MeasurementResidual residual(std::size_t index, const Input& at) const override {
    const py::gil_scoped_acquire gil;
    const Eigen::Index size = values_.cols();
    const Eigen::Index count = std::ssize(description_.parameters);
    const py::object state =
        state_record(times_[index], at.state, -at.state.comet_position_m, times_[index]);
    const py::dict values = values_by_name(description_.parameters, at.parameters.data());
    const py::object predicted = py::module_::import("numpy").attr("atleast_1d")(
        model_->attr("predict")(index, state, values));
    MeasurementResidual residual;
    residual.value.head(size) = values_.row(static_cast<Eigen::Index>(index)).transpose() -
                                matrix_from(predicted, "predict", {size});
    const Eigen::MatrixXd slopes =
        matrix_from(model_->attr("partials")(index, state, values), "partials", {size, 6 + count});
    residual.by_state.topLeftCorner(size, 6) = slopes.leftCols<6>();
    residual.by_parameter.topLeftCorner(size, count) = slopes.rightCols(count);
    return residual;
  }

 private:
  Description description_;
  std::vector<Epoch> times_;
  Eigen::MatrixXd values_;
  Eigen::MatrixXd sigmas_;
  std::shared_ptr<const py::object> model_;
};

}  // namespace

std::shared_ptr<const ForceModel> force_from(py::handle force) {
  return std::make_shared<PythonForce>(force);
}

std::shared_ptr<const MeasurementModel> measurement_from(py::handle measurement) {
  return std::make_shared<PythonMeasurement>(measurement);
}

}  // namespace cometnav::python
