#include "maplets/datum.hpp"

#include <cmath>

#include <tbb/parallel_for.h>

#include "cometnav/internal/robust_loss.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/odcore/srif.hpp"

#include "maplets/mosaic.hpp"
#include "surface/facet_bulge.hpp"
#include "surface/visibility.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// A shift, a turn and a change of scale, about the datum's centre; and the share of bulge_m that
// holds.
constexpr int datum_unknowns = 8;
using Similarity = Eigen::Matrix<double, datum_unknowns, 1>;

constexpr int datum_stride = 4;
constexpr int datum_passes = 4;
// Boulders and pits that the shape lacks are outliers beyond this many sigmas.
constexpr double datum_outlier_sigmas = 2;

struct Clearance {
  Eigen::Matrix<double, 1, datum_unknowns> partials;
  double below_m = 0;  // how far the maplet lies under the datum, along its normal
};

std::vector<Clearance> clearances_of(const Maplet& maplet, const Terrain& datum) {
  const Eigen::Vector3d up = maplet.maplet_from_body.row(2);
  const double reach_m = std::max(datum.edge_m() / 2, maplet.width_m() / 8);
  std::vector<Clearance> found;
  for (int j = datum_stride / 2; j < maplet.cells(); j += datum_stride) {
    for (int i = datum_stride / 2; i < maplet.cells(); i += datum_stride) {
      if (maplet.changed || maplet.albedo(i, j) == 0) continue;
      const Eigen::Vector3d point_m = corner_of(maplet, i, j);
      const RayHit hit = datum.rays().first_hit(point_m + reach_m * up, -up);
      if (!hit || hit.distance_m > 2 * reach_m) continue;
      const Eigen::Vector3d normal = datum.mesh().area_vector_m2(hit.face).normalized();
      if (normal.dot(up) < 0.5) continue;
      const Eigen::Vector3d arm_m = point_m - datum.centre_m();
      Clearance& clearance = found.emplace_back();
      clearance.partials << normal.transpose(), arm_m.cross(normal).transpose(), arm_m.dot(normal),
          -bulge_m(datum, hit.face, {1 - hit.u - hit.v, hit.u, hit.v});
      clearance.below_m = (reach_m - hit.distance_m) * normal.dot(up);
    }
  }
  return found;
}

Similarity best_similarity(const std::vector<std::vector<Clearance>>& all, const Terrain& datum,
                           double samples_alike) {
  Similarity similarity = Similarity::Zero();
  Srif filter(datum_unknowns);
  for (int pass = 0; pass < datum_passes; ++pass) {
    std::vector<double> misses_m;
    for (const auto& clearances : all) {
      for (const auto& [partials, below_m] : clearances) {
        misses_m.push_back(std::abs(below_m - partials * similarity));
      }
    }
    if (misses_m.empty()) break;
    const double sigma_m = std::max(internal::sigma_per_median_size * internal::median(misses_m),
                                    1e-4 * datum.edge_m());
    // What a few maplets on smooth ground cannot tell stays where the first poses put it.
    filter.reset(datum_unknowns);
    filter.add_prior(7, 0.5, 0.5);
    for (int k = 0; k < 7; ++k)
      filter.add_prior(k, 0, k < 3 ? sigma_m : sigma_m / datum.radius_m());
    for (const auto& clearances : all) {
      Eigen::MatrixXd rows(clearances.size(), datum_unknowns + 1);
      for (Eigen::Index k = 0; k < rows.rows(); ++k) {
        const auto& [partials, below_m] = clearances[k];
        rows.row(k) << partials, below_m;
        rows.row(k) /=
            std::sqrt(samples_alike) *
            internal::cauchy_sigma(sigma_m, below_m - partials * similarity, datum_outlier_sigmas);
      }
      filter.add(rows.leftCols<datum_unknowns>(), rows.col(datum_unknowns));
    }
    if (!filter.solve(similarity)) break;
  }
  return similarity;
}

}  // namespace

void hold_to_datum(MapletDatabase& database, const Terrain& datum) {
  if (database.maplets.empty()) return;
  std::vector<std::vector<Clearance>> clearances(database.maplets.size());
  tbb::parallel_for(std::size_t{0}, clearances.size(), [&](std::size_t k) {
    clearances[k] = clearances_of(database.maplets[k], datum);
  });
  const double samples_an_edge = datum.edge_m() / (datum_stride * database.maplets.back().cell_m);
  const Similarity similarity =
      best_similarity(clearances, datum, std::max(1.0, samples_an_edge * samples_an_edge));

  const Eigen::Matrix3d turn = internal::rotation_by(similarity.segment<3>(3));
  const double scale = 1 + similarity(6);
  const auto move = [&](Eigen::Vector3d& point_m) {
    point_m = datum.centre_m() + similarity.head<3>() + scale * turn * (point_m - datum.centre_m());
  };
  for (Maplet& maplet : database.maplets) {
    move(maplet.origin_m);
    maplet.maplet_from_body *= turn.transpose();
  }
  for (MapletFrame& frame : database.frames) {
    for (Pose* pose : {&frame.view.pose, &frame.first_pose}) {
      move(pose->position_m);
      pose->camera_from_body *= turn.transpose();
    }
  }
}

}  // namespace landmarks
}  // namespace cometnav
