#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/significant.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/shape.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/shape/comparison.hpp"
#include "cometnav/shape/mesh_file.hpp"
#include "cometnav/shape/meshing.hpp"

#include "files/table_files.hpp"

namespace cometnav::jobs {
namespace {

Json json_of_distances(const SurfaceDistances& distances) {
  return {{"mean_m", distances.mean_m},
          {"rms_m", distances.rms_m},
          {"greatest_m", distances.greatest_m},
          {"greatest_at_m", json_of(distances.greatest_at_m)},
          {"signed_mean_m", distances.signed_mean_m},
          {"signed_least_m", distances.signed_least_m},
          {"signed_greatest_m", distances.signed_greatest_m}};
}

Json json_of_comparison(const ShapeComparison& comparison) {
  return {{"hausdorff_m", comparison.hausdorff_m},
          {"first_to_second", json_of_distances(comparison.first_to_second)},
          {"second_to_first", json_of_distances(comparison.second_to_first)}};
}

std::string distances_text(const ShapeComparison& comparison) {
  return fmt::format("{} m rms, and {} m at most",
                     internal::significant(comparison.first_to_second.rms_m, 3),
                     internal::significant(comparison.hausdorff_m, 3));
}

void add_repairs(const RepairedMesh& repairs, Summary& summary) {
  summary.json["repair"] = {
      {"welded_vertices", repairs.welded_vertices}, {"split_vertices", repairs.split_vertices},
      {"removed_faces", repairs.removed_faces},     {"turned_faces", repairs.turned_faces},
      {"filled_holes", repairs.filled_holes},       {"added_faces", repairs.added_faces},
      {"added_area_m2", repairs.added_area_m2},     {"open_holes", repairs.open_holes}};
  summary.text += fmt::format(
      "Repair:         {} hole(s) filled with {} faces; {} faces turned, {} removed\n",
      repairs.filled_holes, repairs.added_faces, repairs.turned_faces, repairs.removed_faces);
}

}  // namespace

void write_tables(const ShapeResult& result, TableSink& tables) {
  std::ostream& table = tables.open("intersections");
  table << "# cometnav intersections version 1\nface,other_face,x_m,y_m,z_m\n";
  for (const auto& [face, other] : result.intersections.pairs)
    table << fmt::format("{},{},{:.9g}\n", face + 1, other + 1,
                         fmt::join(result.mesh.face_centre_m(face), ","));
}

void write(const ShapeResult& result, const std::filesystem::path& folder, Observer& /*observer*/) {
  write_table_files(result, folder);
  if (!result.mesh_name.empty())
    write_mesh_file(folder / result.mesh_name, result.mesh, result.metres_per_unit);
}

Summary summarise(const ShapeResult& result, const std::filesystem::path& folder) {
  Summary summary{
      {{"given", {{"faces", result.given_faces}, {"check", result.given_check.describe()}}},
       {"faces", result.mesh.faces.size()},
       {"closed", result.check.closed()},
       {"oriented", result.check.oriented()},
       {"self_intersections", result.intersections.pairs.size()}},
      fmt::format("Given:          {} faces; {}\n", result.given_faces,
                  result.given_check.describe())};
  if (result.volume_m3) summary.json["volume_m3"] = *result.volume_m3;
  if (result.repairs) add_repairs(*result.repairs, summary);
  if (result.decimation) {
    summary.json["decimation"] = json_of_comparison(*result.decimation);
    summary.text += fmt::format("Decimation:     moved the surface by {}\n",
                                distances_text(*result.decimation));
  }
  if (result.repairs || result.decimation)
    summary.text += fmt::format("Now:            {} faces; {}\n", result.mesh.faces.size(),
                                result.check.describe());
  summary.text +=
      fmt::format("Intersections:  {} pair(s) of faces\n", result.intersections.pairs.size());
  if (result.comparison) {
    summary.json["comparison"] = json_of_comparison(*result.comparison);
    summary.text += fmt::format("Comparison:     {} from {}\n", distances_text(*result.comparison),
                                result.other_file.string());
  }
  if (!result.mesh_name.empty()) {
    summary.json["written"] = (folder / result.mesh_name).string();
    summary.text += fmt::format("Written:        {}\n", (folder / result.mesh_name).string());
  }
  summary.json["out"] = folder.string();
  summary.text += fmt::format("Report:         {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
