#include "cometnav/landmarks/coverage.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include <tbb/parallel_for.h>

#include "cometnav/internal/statistics.hpp"
#include "cometnav/landmarks/maplet_build.hpp"

#include "surface/visibility.hpp"

namespace cometnav {
namespace {

// The cubes that gather faces are sized to give about 20,000 patches.
constexpr double cubes_over_surface = 8000;
// Ground that is more oblique to the camera or the Sun shows nothing of use.
constexpr double least_cos_seen_emission = 0.1;
constexpr double least_cos_seen_incidence = 0.02;

struct FaceGroup {
  std::size_t face = 0;
  Eigen::Vector3d area_m2 = Eigen::Vector3d::Zero();
};

std::vector<FaceGroup> gather_faces(const Mesh& mesh, SurfaceCoverage& coverage) {
  double area_m2 = 0;
  for (std::size_t face = 0; face < mesh.faces.size(); ++face)
    area_m2 += mesh.area_vector_m2(face).norm();
  const double cube_m = std::sqrt(area_m2 / cubes_over_surface);
  std::map<std::array<long, 4>, std::uint32_t> known;
  std::vector<FaceGroup> groups;
  for (std::size_t face = 0; face < mesh.faces.size(); ++face) {
    const Eigen::Vector3d centre_m = mesh.face_centre_m(face);
    const Eigen::Vector3d own_m2 = mesh.area_vector_m2(face);
    Eigen::Index axis = 0;
    own_m2.cwiseAbs().maxCoeff(&axis);
    const auto cube = [&](int k) { return std::lround(centre_m(k) / cube_m); };
    const auto [entry, is_new] =
        known.try_emplace({cube(0), cube(1), cube(2), own_m2(axis) > 0 ? axis : axis + 3},
                          static_cast<std::uint32_t>(groups.size()));
    if (is_new) {
      groups.push_back({face});
      coverage.patches.push_back({centre_m});
    }
    groups[entry->second].area_m2 += own_m2;
    coverage.patches[entry->second].area_m2 += own_m2.norm();
    coverage.patch_of_face.push_back(entry->second);
  }
  return groups;
}

double usual_cell_m(const Terrain& terrain, std::span<const View> views) {
  std::vector<double> pixels_m;
  for (const View& view : views) {
    const RayHit hit =
        terrain.rays().first_hit(view.pose.position_m, view.pose.camera_from_body.row(2));
    pixels_m.push_back((hit ? hit.distance_m : view.pose.position_m.norm()) *
                       view.camera.pixel_angle_rad());
  }
  return pixels_m.empty() ? 0 : internal::median(pixels_m);
}

void survey_patch(const Terrain& terrain, std::span<const View> views, const FaceGroup& group,
                  double cell_m, CoveredPatch& patch) {
  const MapletOptions rules;
  const Site site{patch.point_m, group.area_m2.normalized(), cell_m, rules.cells * cell_m};
  const Eigen::Vector3d normal = terrain.mesh().area_vector_m2(group.face).normalized();
  DistinctViews distinct;
  for (const View& view : views) {
    const Eigen::Vector3d to_camera_m = view.pose.position_m - patch.point_m;
    const double range_m = to_camera_m.norm();
    const double cos_emission = normal.dot(to_camera_m) / range_m;
    const double cos_incidence = normal.dot(view.towards_sun);
    if (cos_emission < least_cos_seen_emission || cos_incidence < least_cos_seen_incidence ||
        !in_frame(view, patch.point_m) || terrain.rays().blocked(patch.point_m, view.towards_sun) ||
        terrain.rays().blocked(patch.point_m, to_camera_m / range_m, range_m)) {
      continue;
    }
    const double incidence_rad = std::acos(std::min(cos_incidence, 1.0));
    ++patch.views;
    patch.finest_pixel_m = std::min(
        patch.finest_pixel_m, range_m * view.camera.pixel_angle_rad() / std::sqrt(cos_emission));
    patch.least_incidence_rad = std::min(patch.least_incidence_rad, incidence_rad);
    patch.most_incidence_rad = std::max(patch.most_incidence_rad, incidence_rad);
    if (distinct.count() < rules.least_views && open_view_quality(site, view) > 0)
      distinct.add(view.towards_sun.cast<float>(), (to_camera_m / range_m).cast<float>());
  }
  // A maplet that is wider than the body's radius has no ground to lie on.
  patch.suits_maplet =
      distinct.count() >= rules.least_views && rules.cells * cell_m < terrain.radius_m();
}

double area_share(const std::vector<CoveredPatch>& patches, bool (*counts)(const CoveredPatch&)) {
  double part_m2 = 0;
  double whole_m2 = 0;
  for (const CoveredPatch& patch : patches) {
    whole_m2 += patch.area_m2;
    part_m2 += counts(patch) ? patch.area_m2 : 0;
  }
  return part_m2 > 0 ? part_m2 / whole_m2 : 0;
}

}  // namespace

double SurfaceCoverage::seen_share() const {
  return area_share(patches, [](const CoveredPatch& patch) { return patch.views > 0; });
}

double SurfaceCoverage::maplet_share() const {
  return area_share(patches, [](const CoveredPatch& patch) { return patch.suits_maplet; });
}

double SurfaceCoverage::median_pixel_m() const {
  std::map<double, double> areas_m2;
  double left_m2 = 0;
  for (const CoveredPatch& patch : patches) {
    if (patch.views == 0) continue;
    areas_m2[patch.finest_pixel_m] += patch.area_m2;
    left_m2 += patch.area_m2 / 2;
  }
  for (const auto& [pixel_m, area_m2] : areas_m2) {
    left_m2 -= area_m2;
    if (left_m2 <= 0) return pixel_m;
  }
  return 0;
}

SurfaceCoverage map_coverage(const Terrain& terrain, std::span<const View> views,
                             std::optional<double> maplet_cell_m) {
  SurfaceCoverage coverage{.maplet_cell_m = maplet_cell_m.value_or(usual_cell_m(terrain, views))};
  const std::vector<FaceGroup> groups = gather_faces(terrain.mesh(), coverage);
  tbb::parallel_for(std::size_t{0}, groups.size(), [&](std::size_t k) {
    survey_patch(terrain, views, groups[k], coverage.maplet_cell_m, coverage.patches[k]);
  });
  return coverage;
}

}  // namespace cometnav
