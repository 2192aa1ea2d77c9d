#include "sky/stars.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/imaging/star_solver.hpp"
#include "cometnav/odcore/observables.hpp"

#include "html/picture.hpp"
#include "html/report.hpp"

namespace cometnav::report {
namespace {

Html star_picture(const StarFrame& seen) {
  if (seen.picture.url.empty()) return {};
  Picture picture(seen.picture);
  std::vector<bool> is_matched(seen.sources.size());
  for (const StarMatch& match : seen.solution.matches) {
    is_matched[match.source] = true;
    picture.marker(
        seen.sources[match.source].pixel,
        {.tooltip = fmt::format("Star {}, magnitude {:.1f}", match.star.id, match.star.magnitude)},
        Symbol::circle, 5);
  }
  for (std::size_t k = 0; k < std::min<std::size_t>(seen.sources.size(), 20); ++k) {
    if (!is_matched[k]) picture.marker(seen.sources[k].pixel, {Colour::orange}, Symbol::square, 5);
  }
  return figure(picture.html(),
                "Circles: the stars fitted. Squares: the others among the 20 brightest sources");
}

Html star_frame_section(const StarFrame& seen) {
  const StarSolution& solution = seen.solution;
  if (!solution.solved) {
    return section(
        seen.frame.name,
        notice(Severity::failure, solution.reason) + side_by_side({star_picture(seen), ""}),
        seen.frame.name);
  }
  Html body = paragraph(fmt::format(
      "Found {}, with a chance of accident under 1e{:.0f}. Camera terms fitted: {}. Proper motion "
      "is {}, aberration is {}.",
      solution.lost_in_space ? "on the whole sky" : "near its pointing",
      std::ceil(solution.log10_false_alarm), solution.camera_terms,
      seen.frame.time ? "applied" : "left out", solution.view.observer ? "applied" : "left out"));
  if (!seen.picture.url.empty()) {
    StarResidualPlot residuals;
    for (const StarMatch& match : solution.matches)
      residuals.add(match.star.magnitude, match.residual_px);
    body += side_by_side({star_picture(seen), figure(residuals.html("Catalogue magnitude"),
                                                     "Measured less predicted")});
  }
  return section(seen.frame.name, body, seen.frame.name);
}

Row star_frame_row(const StarFrame& seen, bool with_link) {
  const std::string& name = seen.frame.name;
  Row row{with_link ? link_to(name, name) : Html(name), seen.status(),
          std::to_string(seen.sources.size())};
  if (const StarSolution& solution = seen.solution; solution.solved) {
    const DirectionObservation centre = seen.centre();
    row.insert(
        row.end(),
        {std::to_string(solution.matches.size()), fmt::format("{:.6f}", degrees(centre.ra_rad)),
         fmt::format("{:.6f}", degrees(centre.dec_rad)),
         fmt::format("{:.4f}", degrees(pointing_of(solution.view.camera_from_j2000).clock_rad)),
         fmt::format("{:.4f}", 3600 * degrees(solution.view.camera.pixel_angle_rad())),
         fmt::format("{:.3f}", solution.rms_px)});
  }
  row.resize(9);
  return row;
}

}  // namespace

Html star_frames_table(const StarsResult& result, bool with_links) {
  std::vector<Row> rows;
  rows.reserve(result.frames.size());
  for (const StarFrame& seen : result.frames) rows.push_back(star_frame_row(seen, with_links));
  return table({"Frame", "Status", "Sources", "Stars", "RA (deg)", "Dec (deg)", "Clock (deg)",
                "Pixel (arcsec)", "Residual (px rms)"},
               rows);
}

void write_report(const StarsResult& result, const std::filesystem::path& folder) {
  Report page(folder / "report.html", "Attitude from stars", result.catalog.filename().string());
  for (const StarFrame& seen : result.frames) page.append(star_frame_section(seen));
  page.finish(section(fmt::format("Solved: {} of {}", result.frames_solved(), result.frames.size()),
                      star_frames_table(result, true)));
}

}  // namespace cometnav::report
