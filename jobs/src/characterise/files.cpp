// The files of a characterisation; docs/reference/characterise.md gives their columns.
#include "cometnav/internal/files.hpp"

#include <algorithm>
#include <array>
#include <ostream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/staging.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/internal/yaml.hpp"
#include "cometnav/jobs/characterise.hpp"

#include "files/table_files.hpp"
#include "frames/pose_cells.hpp"
#include "maplets/database.hpp"

namespace cometnav::jobs {
namespace {

std::string body_file_text(const CharacteriseResult& result) {
  const SpinEstimate& spin = result.body.spin;
  std::string text = fmt::format(
      "# Written by cometnav characterise. The scale is from {}.\n"
      "version: 1\n"
      "name: {}\n"
      "shape: {{file: shape.obj, unit: m, sigma_m: {:.3g}, origin_sigma_m: {:.3g}}}\n"
      "# Best near {} UTC. The pole is good to {:.2g} deg, and the period to {:.2g} s.\n"
      "rotation:\n"
      "  pole_ra_deg: {}\n"
      "  pole_dec_deg: {}\n"
      "  w_deg: {}\n"
      "  wdot_deg_per_day: {}\n",
      result.scale_source(), internal::yaml_text(result.name),
      result.body.maplets.database.shape_sigma_m, result.origin_sigma_m.maxCoeff(),
      spin.epoch.iso(TimeScale::utc, 0), degrees(spin.pole_sigma_rad()), spin.period_sigma_s(),
      degrees(spin.elements.pole_ra_rad), degrees(spin.elements.pole_dec_rad),
      degrees(spin.elements.prime_meridian_rad), degrees(spin.elements.spin_rate_rad_s) * day_s);
  if (result.mass) {
    text += fmt::format("gm_m3_s2: {:.6g}\ngm_sigma_m3_s2: {:.3g}\n", result.mass->gm_m3_s2,
                        result.mass->sigma_m3_s2);
  }
  return text;
}

void write_tracked_frames(const CharacteriseResult& result, std::ostream& out) {
  out << fmt::format(
      "# cometnav characterised frames version 1\nframe,time_utc,features,tracked,{},{},{}\n",
      inertial_pose_columns, position_sigma_columns, body_pose_columns);
  const Characterisation& body = result.body;
  const std::vector<MapletFrame>& placed = body.maplets.database.frames;
  const BodyRotation rotation = BodyRotation::from_elements(body.spin.elements);
  for (const FrameTies& ties : body.motion.frames) {
    out << fmt::format("{},{},{},{},", internal::csv_cell(ties.name), ties.time.iso(TimeScale::utc),
                       ties.features, ties.tracked);
    const auto frame = std::ranges::find(placed, ties.name, &MapletFrame::name);
    if (frame == placed.end() || !result.found()) {
      out << std::string(21, ',') << "\n";
      continue;
    }
    const View& view = frame->view;
    const Eigen::Matrix3d body_from_j2000 = rotation.body_from_j2000(ties.time);
    out << fmt::format(
        "{},{},{}\n", inertial_pose_cells(view.pose, body_from_j2000),
        position_sigma_cells(body.whole_covariance(frame - placed.begin()), body_from_j2000),
        body_pose_cells(view.pose, view.towards_sun));
  }
}

void write_feature_points(const Reconstruction& network, std::ostream& out) {
  out << "# cometnav points version 1\nid,x_m,y_m,z_m,sigma_x_m,sigma_y_m,sigma_z_m,frames\n";
  for (const TiePoint& point : network.points) {
    const Eigen::Vector3d sigma_m = point.covariance_m2.diagonal().cwiseSqrt();
    out << fmt::format("{},{:.3f},{:.4g},{}\n", point.id, fmt::join(point.position_m, ","),
                       fmt::join(sigma_m, ","), point.observations.size());
  }
}

void write_coverage(const BodyFigure& figure, std::ostream& out) {
  constexpr std::array names{"never_seen", "seen", "mapped"};
  out << "# cometnav coverage version 1\ncoverage,sigma_height_m\n";
  for (std::size_t face = 0; face < figure.coverage.size(); ++face) {
    out << fmt::format("{},{:.3g}\n", names.at(static_cast<std::size_t>(figure.coverage[face])),
                       figure.height_sigmas_m[face]);
  }
}

}  // namespace

void write_tables(const CharacteriseResult& result, TableSink& tables) {
  write_tracked_frames(result, tables.open("frames"));
  if (!result.found()) return;
  write_feature_points(result.body.motion.network, tables.open("points"));
  write_coverage(result.body.figure, tables.open("coverage"));
  write_maplet_table(result.body.maplets.database, tables);
}

void write(const CharacteriseResult& result, const std::filesystem::path& folder,
           Observer& observer) {
  write_table_files(result, folder);
  if (!result.found()) return;
  write_obj(folder / "shape.obj", result.body.figure.shape, 1);
  write_maplets(folder / "maplets.fits", result.body.maplets.database);
  internal::write_atomically(folder / "body.yaml", body_file_text(result));
  if (!result.navigation) return;
  NavigateResult navigation = *result.navigation;
  if (navigation.orbit)
    navigation.orbit->body_file = std::filesystem::absolute(as_published(folder / "body.yaml"));
  write(navigation, folder / "orbit", observer);
}

}  // namespace cometnav::jobs
