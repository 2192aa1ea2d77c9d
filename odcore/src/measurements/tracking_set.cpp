// A run's range, Doppler, Delta-DOR and astrometry, in the order of their times at the target.
#include <stdexcept>
#include <utility>

#include "measurements/contexts.hpp"
#include "measurements/observable_sets.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

struct TrackingKind {
  Residual::Type first_type;
  std::size_t size;
};

TrackingKind kind_of(Observable observable) {
  switch (observable) {
    case Observable::round_trip_s:
    case Observable::range_units:
      return {Residual::Type::range, 1};
    case Observable::range_rate_m_s:
    case Observable::received_hz:
      return {Residual::Type::doppler, 1};
    case Observable::delta_dor_s:
      return {Residual::Type::delta_dor, 1};
    case Observable::direction_rad:
      return {Residual::Type::astrometry_ra, 2};
  }
  throw std::logic_error("a tracking series has no known observable");
}

// A move of the phase centre is a move of the target, at each end of a count. Over metres the light
// time is linear in it (Scalera 2025, section 4.2).
Eigen::RowVector3d phase_centre_partials(const LinkResidual& residual, const BodyRotation& axes) {
  Eigen::RowVector3d partials = Eigen::RowVector3d::Zero();
  for (const int k : {0, 1}) {
    if (residual.by_target[k].isZero(0)) continue;
    partials +=
        residual.by_target[k].row(0) * axes.body_from_j2000(residual.target_times[k]).transpose();
  }
  return partials;
}

class TrackingSet final : public MeasurementSet {
 public:
  explicit TrackingSet(TrackingLayout& layout) : layout_(layout) {}

  void list(std::vector<Measurement>& all) override {
    std::uint32_t index = 0;
    for (const TrackedPoint& tracked : layout_.points) {
      all.push_back({this, tracked.at_target.start, tracked.at_target.end, tracked.group, index++,
                     layout_.passes[tracked.pass].weighting,
                     kind_of(layout_.series_of(tracked).observable).size, 1, tracked.pass});
    }
  }

  void add_parameters(OrbitModel& orbit) override {
    layout_.add_parameters(orbit.data, orbit.parameters);
  }

  void evaluate(const Measurement& measurement, BatchContext& batch) const override {
    const TrackedPoint& tracked = layout_.points[measurement.index];
    const RadioLink link = layout_.link_of(tracked);
    LinkResidual residual = batch.path.observe(link, layout_.point_of(tracked), measurement);
    const Eigen::VectorXd& values = batch.trial.values;
    const auto stations = layout_.stations_of(link.series);
    for (const int k : {0, 1})
      residual.value(0) -= residual.by_terms[k] * values(stations[k]->terms);
    if (const auto bias = bias_of(tracked)) residual.value(0) -= values(*bias);
    const std::optional<ParameterId> antenna = antenna_of_series(link.series, values);
    const Eigen::RowVector3d by_antenna =
        antenna ? phase_centre_partials(residual, layout_.model.antenna_axes.value())
                : Eigen::RowVector3d::Zero();
    if (antenna) residual.value(0) -= by_antenna * values.segment<3>(*antenna);

    const double weight =
        batch.weights.edited[measurement.first_residual]
            ? 0
            : 1 / (tracked.sigma * batch.weights.sigma_scales[measurement.weighting]);
    const Eigen::VectorXd value = residual.value.head(residual.size);
    batch.record<Eigen::VectorXd>(measurement.first_residual, value, value / tracked.sigma);
    batch.cost += (weight * value).squaredNorm();
    if (batch.equations == nullptr || !(weight > 0)) return;

    PassEquations::Rows& pass = batch.passes.rows_of(tracked.pass);
    const Eigen::Index row = std::exchange(pass.filled, pass.filled + residual.size);
    pass.residuals.segment(row, residual.size) = weight * value;
    batch.path.add_target_partials(link.series, residual, weight, pass.partials, row);
    for (const int k : {0, 1}) {
      for (Eigen::Index term = 0; term < link_term::size; ++term)
        pass.partials.add(stations[k]->terms[term], row, weight * residual.by_terms[k](term));
    }
    if (const auto bias = bias_of(tracked)) pass.partials.add(*bias, row, weight);
    for (Eigen::Index axis = 0; antenna && axis < 3; ++axis)
      pass.partials.add(*antenna + axis, row, weight * by_antenna(axis));
  }

  bool update(const Measurement& /*measurement*/,
              SequentialContext& /*sequential*/) const override {
    throw std::logic_error("a sequential run with tracking is refused when it is laid out");
  }

  ReadingLabel label(const Measurement& measurement, std::size_t /*reading*/) const override {
    const TrackedPoint& tracked = layout_.points[measurement.index];
    const Residual::Type type = kind_of(layout_.series_of(tracked).observable).first_type;
    const auto place = static_cast<int>(type) - static_cast<int>(Residual::Type::range);
    return {layout_.point_of(tracked).time,
            type,
            tracked.series,
            0,
            Eigen::Vector3d::Constant(tracked.sigma),
            Eigen::Vector3d::Constant(components_[place].per_si)};
  }

 private:
  std::optional<ParameterId> bias_of(const TrackedPoint& tracked) const {
    return is_range(layout_.series_of(tracked).observable) ? layout_.passes[tracked.pass].bias
                                                           : std::nullopt;
  }

  // None for astrometry, which is not of the antenna, or where the correction is held at zero.
  std::optional<ParameterId> antenna_of_series(const TrackingSeries& series,
                                               const Eigen::VectorXd& values) const {
    const std::optional<ParameterId>& first = layout_.phase_centre;
    if (!first || series.observable == Observable::direction_rad) return std::nullopt;
    const bool is_estimated = layout_.run.unknowns.antenna_phase_centre.role != Role::fixed;
    return is_estimated || !values.segment<3>(*first).isZero(0) ? first : std::nullopt;
  }

  TrackingLayout& layout_;
  std::vector<ResidualComponent> components_ = tracking_components();
};

}  // namespace

std::unique_ptr<MeasurementSet> make_tracking_set(TrackingLayout& layout) {
  return std::make_unique<TrackingSet>(layout);
}

std::vector<ResidualComponent> tracking_components() {
  return {{"range", "m"},
          {"doppler", "m/s"},
          {"delta_dor", "ns", 1e9},
          {"astrometry_ra", "arcsec", 1 / arcsec_rad},
          {"astrometry_dec", "arcsec", 1 / arcsec_rad}};
}

}  // namespace odcore
}  // namespace cometnav
