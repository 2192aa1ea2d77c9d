#include "altimeter.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <Eigen/Geometry>

namespace cometnav::onboard {
namespace {

constexpr double least_cos_beam = 0.5;
constexpr int footprint_iterations = 8;
constexpr double footprint_sigmas = 2;

struct Footprint {
  const MapletGrid* grid = nullptr;
  Eigen::Vector2d corner;  // in cells from the grid's first corner
  double height_m = 0;
  double range_m = 0;
};

double height_at_m(const MapletGrid& grid, const Eigen::Vector2d& corner) {
  const Eigen::Array2i first = corner.array().min(grid.albedo.width - 1).cast<int>();
  const Eigen::Array2d share = corner.array() - first.cast<double>();
  const auto along_line = [&](int line) {
    return (1 - share.x()) * grid.heights_m(first.x(), line) +
           share.x() * grid.heights_m(first.x() + 1, line);
  };
  return (1 - share.y()) * along_line(first.y()) + share.y() * along_line(first.y() + 1);
}

// Each step meets the level plane at the height that the last one found.
std::optional<Footprint> footprint_on(const MapletGrid& grid, const Eigen::Vector3d& origin_m,
                                      const Eigen::Vector3d& beam, double margin_m) {
  const Eigen::Vector3d from_m = grid.maplet_from_body * (origin_m - grid.origin_m);
  const Eigen::Vector3d along = grid.maplet_from_body * beam;
  if (!(along.z() < -least_cos_beam && from_m.z() > 0)) return std::nullopt;
  const double half_cells = grid.albedo.width / 2.0;
  Footprint found{&grid};
  for (int step = 0; step < footprint_iterations; ++step) {
    found.range_m = (found.height_m - from_m.z()) / along.z();
    const Eigen::Vector2d cells = (from_m + found.range_m * along).head<2>() / grid.cell_m;
    if (!(cells.cwiseAbs().maxCoeff() + margin_m / grid.cell_m < half_cells)) return std::nullopt;
    found.corner = cells.array() + half_cells;
    found.height_m = height_at_m(grid, found.corner);
  }
  if (grid.albedo(static_cast<int>(found.corner.x()), static_cast<int>(found.corner.y())) == 0)
    return std::nullopt;
  return found;
}

// How much the height may differ where the beam really falls.
double relief_variance_m2(const Footprint& footprint, double sigma_m) {
  const double step_cells = std::numbers::sqrt2 * sigma_m / footprint.grid->cell_m;
  double squares_m2 = 0;
  for (const int axis : {0, 1}) {
    for (const double side : {-1.0, 1.0}) {
      const Eigen::Vector2d corner =
          footprint.corner + side * step_cells * Eigen::Vector2d::Unit(axis);
      squares_m2 += std::pow(height_at_m(*footprint.grid, corner) - footprint.height_m, 2);
    }
  }
  return squares_m2 / 4;
}

// How far the beam's error of pointing moves the footprint, along each axis.
double pointing_sigma_m(const FlightSetup& setup, const FlightRange& range) {
  return range.range_m * std::hypot(setup.pointing_sigma_rad, setup.alignment_sigma_rad);
}

}  // namespace

RangeToGround::RangeToGround(const FlightSetup& setup, const FlightRange& range,
                             const Eigen::Vector3d& beam, Eigen::Vector3d footprint_m,
                             Eigen::Vector3d up, double height_variance_m2)
    : range_(range),
      footprint_m_(std::move(footprint_m)),
      up_(std::move(up)),
      cos2_beam_(std::pow(up_.dot(beam), 2)),
      variance_m2_(
          std::pow(range.sigma_m, 2) +
          (height_variance_m2 + std::pow(pointing_sigma_m(setup, range), 2) * (1 - cos2_beam_)) /
              cos2_beam_) {}

std::optional<RangeToGround> RangeToGround::on_maplet(const FlightSetup& setup,
                                                      const OrbitKeeper& orbit,
                                                      const FlightRange& range) {
  const auto [j2000_from_map, origin_m] = orbit.on_map();
  const Eigen::Vector3d beam = j2000_from_map.transpose() * range.direction;
  const Eigen::Matrix3d covariance_m2 = orbit.estimate().covariance.topLeftCorner<3, 3>();
  const double across_m =
      std::sqrt((covariance_m2.trace() - range.direction.dot(covariance_m2 * range.direction)) / 2 +
                std::pow(pointing_sigma_m(setup, range), 2));

  std::optional<Footprint> nearest;
  for (const MapletGrid& grid : setup.maplets) {
    const auto found = footprint_on(grid, origin_m, beam, footprint_sigmas * across_m);
    if (found && (!nearest || found->range_m < nearest->range_m)) nearest = found;
  }
  if (!nearest) return std::nullopt;

  const Eigen::Vector3d up = nearest->grid->maplet_from_body.row(2);
  const double maplet_variance_m2 = up.dot(nearest->grid->covariance_m2 * up);
  RangeToGround model(setup, range, beam, origin_m + nearest->range_m * beam, up,
                      relief_variance_m2(*nearest, across_m) + maplet_variance_m2);
  model.maplet_ = nearest->grid - setup.maplets.data();
  model.maplet_variance_m2_ = maplet_variance_m2;
  return model;
}

void RangeToGround::discount(int count) {
  variance_m2_ += (std::pow(count, 2) - 1) * maplet_variance_m2_ / cos2_beam_;
}

// The ground under the beam differs from the patch's mean as much as that does from the shape.
std::optional<RangeToGround> RangeToGround::on_shape(const FlightSetup& setup,
                                                     const internal::ShapeRays& shape,
                                                     const OrbitKeeper& orbit,
                                                     const FlightRange& range) {
  const auto [j2000_from_map, origin_m] = orbit.on_map();
  const Eigen::Vector3d beam = j2000_from_map.transpose() * range.direction;
  const auto hit = shape.entry(origin_m, beam);
  if (!hit || -hit->normal.dot(beam) < least_cos_beam) return std::nullopt;
  return RangeToGround(setup, range, beam, origin_m + hit->distance_m * beam, hit->normal,
                       std::pow(shape.sigma_m(), 2));
}

// range = n . (scale p + shift - r) / (n . d), for the plane through p with the normal n.
MeasurementResidual RangeToGround::residual(std::size_t /*index*/, const Input& at) const {
  const Eigen::Matrix3d& body_from_j2000 = at.state.body_from_j2000;
  const Eigen::Vector3d gradient = up_ / up_.dot(body_from_j2000 * range_.direction);
  MeasurementResidual residual;
  residual.value.x() =
      range_.range_m - gradient.dot(at.shape_scale * footprint_m_ + at.shape_shift_m -
                                    body_from_j2000 * at.state.position_m);
  residual.by_state.block<1, 3>(0, state_index::position) = -gradient.transpose() * body_from_j2000;
  residual.by_state.block<1, 3>(0, state_index::attitude) = footprint_m_.cross(gradient);
  residual.by_shape.row(0) << gradient.transpose(), gradient.dot(footprint_m_);
  if (maplet_ < 0) {
    residual.by_parameter(0, 3) = gradient.dot(up_);
    residual.value.x() -= residual.by_parameter(0, 3) * at.parameters(3);
  }
  return residual;
}

}  // namespace cometnav::onboard
