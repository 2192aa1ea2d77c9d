// The measurements of a MeasurementModel, in both filters.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "measurements/contexts.hpp"
#include "measurements/observable_sets.hpp"
#include "orbit/corrected_view.hpp"
#include "orbit/flight.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

class ModelledSet final : public MeasurementSet {
 public:
  ModelledSet(const OrbitModel& orbit, std::uint32_t group,
              std::shared_ptr<const MeasurementModel> model, Residual::Type first_type)
      : orbit_(orbit),
        group_(group),
        model_(std::move(model)),
        about_(model_->describe()),
        size_(std::ssize(about_.components)),
        first_type_(first_type) {}

  void list(std::vector<Measurement>& all) override {
    std::uint32_t index = 0;
    for (const Epoch& time : model_->times())
      all.push_back({this, time, time, group_, index++, group_, about_.components.size()});
  }

  void add_parameters(OrbitModel& orbit) override {
    if (about_.sees_shape && !orbit.dynamics.rotation) {
      throw InputError(fmt::format("the measurements \"{}\" need the body's rotation",
                                   orbit.run.measurements[group_].name));
    }
    std::vector<MeasurementParameter>& all = orbit.measurement_parameters;
    for (const ModelParameter& own : about_.parameters) {
      const auto known = std::ranges::find(all, own.name, &MeasurementParameter::name);
      parameters_.push_back(known - all.begin());
      if (known != all.end()) continue;
      all.push_back(
          {own.name, Quantity({own.name, own.unit}, Eigen::VectorXd::Constant(1, own.nominal),
                              estimate_of(own, orbit.run.unknowns), orbit.data, orbit.parameters)});
    }
  }

  void evaluate(const Measurement& measurement, BatchContext& batch) const override {
    const ArcFlight& flight = batch.path.flight();
    const Eigen::VectorXd& values = batch.trial.values;
    MeasurementModel::Input input{flight.state()};
    for (Eigen::Index k = 0; k < std::ssize(parameters_); ++k) {
      for (const ParameterId part : parts_of(k, measurement)) input.parameters(k) += values(part);
    }
    std::optional<CorrectedView> view;
    if (about_.sees_shape) {
      view = CorrectedView::of_shape(orbit_, values, measurement.time, input.state);
      input.state = view->state;
      input.shape_shift_m = values.segment<3>(orbit_.optical_frame + optical_index::shift);
      input.shape_scale = values(orbit_.optical_frame + optical_index::scale);
    }
    const MeasurementResidual residual = model_->residual(measurement.index, input);
    const Eigen::Matrix3d whitening = padded_whitening_of(model_->covariance(measurement.index));
    const Eigen::Vector3d whitened = whitening * residual.value;
    batch.record<Eigen::VectorXd>(measurement.first_residual, residual.value.head(size_),
                                  whitened.head(size_));
    if (batch.weights.edited[measurement.first_residual]) return;

    const double weight = 1 / batch.weights.sigma_scales[measurement.weighting];
    batch.cost += (weight * whitened).squaredNorm();
    if (batch.equations == nullptr) return;
    const auto weighted = [&](const auto& by) -> Eigen::MatrixXd {
      return (weight * whitening * by).topRows(size_);
    };
    ColumnPartials partials = flight.partials();
    const Eigen::MatrixXd by_state = weighted(residual.by_state);
    partials.transform(view ? Eigen::MatrixXd(by_state * view->by_flown) : by_state);
    if (view) {
      partials.add(orbit_.view_corrections, by_state * view->by_corrections);
      partials.add(orbit_.optical_frame, weighted(residual.by_shape));
    }
    for (Eigen::Index k = 0; k < std::ssize(parameters_); ++k) {
      for (const ParameterId part : parts_of(k, measurement))
        partials.add(part, weighted(residual.by_parameter).col(k));
    }
    batch.equations->sets.push_back(
        {partials.columns(), partials.matrix(), weight * whitened.head(size_)});
  }

  bool update(const Measurement& measurement, SequentialContext& sequential) const override {
    SequentialFilter& filter = sequential.filter;
    const FilterUpdate update = filter.add(*model_, measurement.index, parameters_,
                                           {orbit_.run.measurements[group_].sigma_scale});
    const MeasurementResidual after =
        model_->residual(measurement.index, filter.model_input(parameters_));
    sequential.record(
        measurement.first_residual, after.value.head(size_),
        padded_whitening_of(model_->covariance(measurement.index)).topLeftCorner(size_, size_),
        update.left_out[0]);
    return update.converged;
  }

  ReadingLabel label(const Measurement& measurement, std::size_t /*reading*/) const override {
    ReadingLabel label{measurement.time, first_type_, measurement.index};
    const MeasurementModel::Covariance covariance = model_->covariance(measurement.index);
    for (Eigen::Index k = 0; k < size_; ++k) {
      label.sigmas(k) = std::sqrt(covariance(k, k));
      label.per_si(k) = about_.components[k].per_si;
    }
    return label;
  }

  std::optional<Eigen::Vector3d> position_fix_m(const Measurement& measurement) const override {
    return model_->position_fix_m(measurement.index);
  }

 private:
  std::vector<ParameterId> parts_of(Eigen::Index parameter, const Measurement& measurement) const {
    return orbit_.measurement_parameters[parameters_[parameter]].quantity.parts_at(
        measurement.time);
  }

  const OrbitModel& orbit_;
  std::uint32_t group_;
  std::shared_ptr<const MeasurementModel> model_;
  MeasurementModel::Description about_;
  Eigen::Index size_;
  Residual::Type first_type_;
  std::vector<Eigen::Index> parameters_;  // among OrbitModel::measurement_parameters
};

}  // namespace

void check_measurement_model(const MeasurementModel& model, const std::string& group_name) {
  const auto refuse = [&group_name](const std::string& cause) {
    throw InputError(fmt::format("the model of the measurements \"{}\" {}", group_name, cause));
  };
  const MeasurementModel::Description about = model.describe();
  const Eigen::Index size = std::ssize(about.components);
  if (size < 1 || size > max_measurement_size)
    refuse(fmt::format("has {} components, expected 1 to {}", size, max_measurement_size));
  for (const ResidualComponent& component : about.components) {
    // They go into tables as they are.
    if ((component.name + component.unit).find_first_of(",\"\r\n") != std::string::npos)
      refuse("has a comma, a quote or a line break in the name or the unit of a component");
  }
  if (std::ssize(about.parameters) > max_measurement_parameters) {
    refuse(fmt::format("has {} parameters, expected at most {}", about.parameters.size(),
                       max_measurement_parameters));
  }
  const std::size_t count = model.times().size();
  for (std::size_t index = 0; index < count; ++index) {
    const MeasurementModel::Covariance covariance = model.covariance(index);
    if (covariance.rows() != size || covariance.cols() != size ||
        !padded_whitening_of(covariance).allFinite()) {
      refuse(
          fmt::format("has no positive definite {0} by {0} covariance at index {1}", size, index));
    }
  }
}

std::unique_ptr<MeasurementSet> make_modelled_set(const OrbitModel& orbit, std::uint32_t group,
                                                  std::shared_ptr<const MeasurementModel> model,
                                                  Residual::Type first_type) {
  return std::make_unique<ModelledSet>(orbit, group, std::move(model), first_type);
}

}  // namespace odcore
}  // namespace cometnav
