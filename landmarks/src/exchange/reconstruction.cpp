#include "cometnav/landmarks/reconstruction.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/landmarks/maplet.hpp"

namespace cometnav {

std::size_t Reconstruction::observations() const {
  std::size_t count = 0;
  for (const TiePoint& point : points) count += point.observations.size();
  return count;
}

std::optional<Eigen::Vector2d> Reconstruction::residual_px(
    const TiePoint& point, const TieObservation& observation) const {
  const PlacedFrame& frame = frames[observation.frame];
  const auto pixel = frame.camera.project(frame.pose.to_camera(point.position_m));
  if (!pixel) return std::nullopt;
  return observation.pixel - *pixel;
}

double Reconstruction::residual_rms_px() const {
  double squares_px2 = 0;
  double count = 0;
  for (const TiePoint& point : points) {
    for (const TieObservation& observation : point.observations) {
      const auto residual = residual_px(point, observation);
      if (!residual) continue;
      squares_px2 += residual->squaredNorm();
      count += 2;
    }
  }
  return std::sqrt(squares_px2 / std::max(count, 1.0));
}

Reconstruction reconstruction_of(const MapletDatabase& database) {
  Reconstruction network;
  for (const MapletFrame& frame : database.frames) {
    network.frames.push_back(
        {frame.name, frame.time, frame.view.camera, frame.view.pose, frame.view.towards_sun});
  }
  for (const Maplet& maplet : database.maplets) {
    TiePoint& point =
        network.points.emplace_back(TiePoint{maplet.id, "", maplet.origin_m, maplet.covariance_m2});
    point.patch = {maplet.maplet_from_body, maplet.cell_m, maplet.cells()};
    for (const MapletSighting& sighting : maplet.sightings) {
      point.observations.push_back(
          {sighting.frame, sighting.pixel, std::sqrt(sighting.covariance_px2.trace() / 2)});
    }
  }
  return network;
}

}  // namespace cometnav
