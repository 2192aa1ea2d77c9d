#include "cometnav/odcore/altimeter.hpp"

#include <cmath>
#include <utility>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/table.hpp"

#include "kernels/measurement_models.hpp"
#include "run/measurement_entry.hpp"

namespace cometnav {
namespace {

class AltimeterModel final : public MeasurementModel {
 public:
  AltimeterModel(std::vector<AltimeterObservation> shots,
                 std::shared_ptr<const ShapeSurface> surface)
      : shots_(std::move(shots)), surface_(std::move(surface)) {}

  Description describe() const override {
    return {.components = {{"altimeter", "m"}},
            .parameters = {{"altimeter_bias", "m"}},
            .sees_shape = true};
  }

  std::vector<Epoch> times() const override { return times_of(shots_); }

  Covariance covariance(std::size_t index) const override {
    return Covariance::Constant(1, 1, shots_[index].sigma_m * shots_[index].sigma_m);
  }

  MeasurementResidual residual(std::size_t index, const Input& at) const override {
    const AltimeterObservation& shot = shots_[index];
    const Eigen::Matrix3d& body_from_j2000 = at.state.body_from_j2000;
    const Eigen::Vector3d origin_m = body_from_j2000 * (at.state.position_m + shot.offset_m);
    const Eigen::Vector3d beam = body_from_j2000 * shot.direction;
    const Eigen::Vector3d measured_m = origin_m + (shot.range_m - at.parameters(0)) * beam;
    if (!(measured_m.allFinite() && at.shape_scale > 0)) return {.value = {NAN, 0, 0}};

    const auto in_shape = [&at](const Eigen::Vector3d& point_m) -> Eigen::Vector3d {
      return (point_m - at.shape_shift_m) / at.shape_scale;
    };
    const std::optional<ShapeSurface::Hit> hit = surface_->first_hit(in_shape(origin_m), beam);
    const Eigen::Vector3d on_shape_m =
        hit ? hit->position_m : surface_->nearest_point_m(in_shape(measured_m));
    const Eigen::Vector3d ground_m = at.shape_scale * on_shape_m + at.shape_shift_m;
    // How the computed range grows as the ground moves.
    const Eigen::Vector3d by_ground = hit ? Eigen::Vector3d(hit->normal / hit->normal.dot(beam))
                                          : (ground_m - measured_m).normalized();

    MeasurementResidual residual;
    residual.value(0) = by_ground.dot(measured_m - ground_m);
    residual.by_state.block<1, 3>(0, state_index::position) =
        -by_ground.transpose() * body_from_j2000;
    residual.by_state.block<1, 3>(0, state_index::attitude) = ground_m.cross(by_ground);
    residual.by_parameter(0, 0) = by_ground.dot(beam);
    residual.by_shape.row(0) << by_ground.transpose(), by_ground.dot(on_shape_m);
    return residual;
  }

 private:
  std::vector<AltimeterObservation> shots_;
  std::shared_ptr<const ShapeSurface> surface_;
};

// Null if there is none.
const char* fault_of(const AltimeterObservation& shot) {
  if (!(shot.range_m > 0)) return "expected a range above zero";
  if (!(shot.sigma_m > 0)) return "expected a sigma above zero";
  if (!(std::abs(shot.direction.norm() - 1) < 1e-3)) return "expected a direction of length one";
  return nullptr;
}

}  // namespace

std::shared_ptr<const MeasurementModel> make_altimeter_model(
    std::vector<AltimeterObservation> shots, std::shared_ptr<const ShapeSurface> surface) {
  if (!surface) throw InputError("an altimeter needs the body's surface");
  for (std::size_t k = 0; k < shots.size(); ++k) {
    if (const char* fault = fault_of(shots[k]))
      throw InputError(fmt::format("the altimeter's measurement {}: {}", k, fault));
    shots[k].direction.normalize();
  }
  return std::make_shared<AltimeterModel>(std::move(shots), std::move(surface));
}

void odcore::read_altimeter_entry(const MeasurementEntry& entry, MeasurementGroup& group) {
  entry.allow_keys({"sigma_m"});
  const auto sigma_m = optional_value(entry.node, "sigma_m", &internal::YamlNode::positive_number);
  const Table table = Table::read(entry.node["file"].path());
  const std::size_t time = table.column("time_utc");
  const Table::Quantity range = table.quantity("range_m");
  const std::optional<Table::Quantity> sigma = table.find_quantity("sigma_m");
  if (!sigma_m && !sigma) entry.node.reject("expected sigma_m here, or a column of that name");
  std::vector<AltimeterObservation> shots;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const AltimeterObservation shot{
        table.epoch(row, time, TimeScale::utc), table.number(row, range),
        sigma_m ? *sigma_m : table.number(row, sigma.value()), table.vector(row, "direction_", ""),
        table.find_vector(row, "offset_").value_or(Eigen::Vector3d::Zero())};
    if (const char* fault = fault_of(shot)) table.reject(row, fault);
    if (entry.covers(shot.time)) shots.push_back(shot);
  }
  group.model = make_altimeter_model(std::move(shots), entry.surface());
}

}  // namespace cometnav
