#include "cometnav/jobs/shape.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"
#include "cometnav/jobs/colour_scale.hpp"
#include "cometnav/shape/comparison.hpp"
#include "cometnav/shape/mesh.hpp"
#include "cometnav/shape/meshing.hpp"

#include "html/picture.hpp"
#include "html/report.hpp"
#include "html/rows.hpp"
#include "maps/legends.hpp"
#include "maps/six_views.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

constexpr FaceColour patch_colour{60, 200, 110};
constexpr FaceColour crossing_colour{230, 60, 50};
constexpr std::size_t most_crossings_marked = 200;

Html shape_pictures(const ShapeResult& result) {
  const Mesh& mesh = result.mesh;
  std::vector<FaceColour> colours(mesh.faces.size(), bare_terrain_colour);
  std::vector<NamedColour> key;
  if (result.repairs && !result.decimation && result.repairs->added_faces > 0) {
    std::fill(colours.end() - static_cast<std::ptrdiff_t>(result.repairs->added_faces),
              colours.end(), patch_colour);
    key.push_back({"fills a hole", patch_colour});
  }
  const std::span crossing(result.intersections.faces);
  for (const std::uint32_t face : crossing) colours[face] = crossing_colour;
  if (!crossing.empty()) key.push_back({"crosses another face, and is ringed", crossing_colour});

  std::vector<Html> figures;
  for (const auto& [caption, view] : views_along_axes(mesh)) {
    Picture picture = view.picture(colours);
    for (const std::uint32_t face :
         crossing.first(std::min(crossing.size(), most_crossings_marked))) {
      if (!view.hidden(mesh.face_centre_m(face)))
        picture.marker(view.pixel(mesh.face_centre_m(face)),
                       {Colour::red, fmt::format("Face {}", face + 1)}, Symbol::circle, 8);
    }
    figures.push_back(figure(picture.html(), caption));
  }
  return section("The shape", in_rows_of(3, figures) + (key.empty() ? Html() : colour_key(key)));
}

Html repair_section(const RepairedMesh& repairs) {
  const auto count = [](const char* what, std::size_t number) {
    return Row{what, std::to_string(number)};
  };
  return section("Repair",
                 table({"Step", "Count"}, {count("Vertices welded", repairs.welded_vertices),
                                           count("Vertices split", repairs.split_vertices),
                                           count("Faces removed", repairs.removed_faces),
                                           count("Faces turned", repairs.turned_faces),
                                           count("Holes filled", repairs.filled_holes),
                                           count("Faces added", repairs.added_faces),
                                           count("Holes left open", repairs.open_holes)}));
}

Html distance_section(const Html& title, const ShapeComparison& comparison,
                      const std::string& first, const std::string& second) {
  const auto row = [](const std::string& from, const std::string& to,
                      const SurfaceDistances& distances) {
    Row cells{from, to};
    for (const double value_m :
         {distances.mean_m, distances.rms_m, distances.greatest_m, distances.signed_mean_m})
      cells.emplace_back(internal::significant(value_m, 3));
    return cells;
  };
  return section(title,
                 table({"From", "To", "Mean (m)", "Rms (m)", "Greatest (m)", "Signed mean (m)"},
                       {row(first, second, comparison.first_to_second),
                        row(second, first, comparison.second_to_first)}) +
                     paragraph("Each distance is to the nearest point of the other surface, and is "
                               "positive outside it."));
}

}  // namespace

void write_report(const ShapeResult& result, const std::filesystem::path& folder) {
  const std::string name = result.file.filename().string();
  Report page(folder / "report.html", "Shape", name);
  page.append(shape_pictures(result));
  if (result.repairs) page.append(repair_section(*result.repairs));
  if (result.decimation)
    page.append(distance_section("Decimation", *result.decimation, "Before", "After"));
  if (result.comparison)
    page.append(distance_section("Comparison", *result.comparison, name,
                                 result.other_file.filename().string()));
  page.finish(tiles({{"Faces", std::to_string(result.mesh.faces.size()),
                      fmt::format("{} were given", result.given_faces)},
                     {"Volume", result.volume_m3
                                    ? internal::significant(*result.volume_m3 / 1e9, 5) + " km³"
                                    : "none"},
                     {"Self-intersections", std::to_string(result.intersections.pairs.size()),
                      "pairs of faces"}}) +
              notice(result.volume_m3 ? Severity::note : Severity::warning,
                     "The mesh: " + result.check.describe() + ".") +
              warning_notices(result.warnings));
}

}  // namespace cometnav::report
