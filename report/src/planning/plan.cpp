#include "cometnav/jobs/plan.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"

#include "html/plot.hpp"
#include "html/report.hpp"
#include "html/rows.hpp"
#include "maps/legends.hpp"
#include "maps/six_views.hpp"
#include "pages/common.hpp"
#include "photometry/scenes.hpp"

namespace cometnav::report {
namespace {

constexpr std::size_t most_frames_listed = 300;
constexpr FaceColour maplet_ground_colour{60, 170, 110};
constexpr FaceColour seen_ground_colour{235, 185, 80};

template <typename Item>
struct OverTime {
  Epoch origin;
  std::vector<const Item*> items;

  /// With gaps where `value` is NaN, and empty if it is so everywhere.
  template <typename Value>
  std::optional<Plot> plot(const Axis& axis, const Value& value) const {
    std::vector<double> seconds;
    std::vector<double> values;
    for (const Item* item : items) {
      seconds.push_back(item->time - origin);
      values.push_back(value(*item));
    }
    if (std::ranges::all_of(values, [](double each) { return std::isnan(each); }))
      return std::nullopt;
    return Plot({.time_origin = origin}, axis, {.width_px = 360, .height_px = 250})
        .scatter(seconds, values);
  }
};

Html plots_in_rows(const std::vector<std::optional<Plot>>& plots) {
  std::vector<Html> items;
  for (const std::optional<Plot>& plot : plots) {
    if (plot) items.push_back(plot->html());
  }
  return in_rows_of(3, items);
}

Html pointing_section(const PlanResult& result) {
  OverTime<ScheduleSlot> slots{result.slots.front().time};
  for (const ScheduleSlot& slot : result.slots) slots.items.push_back(&slot);
  const auto if_used = [](const ScheduleSlot& slot, double value) {
    return slot.frames.empty() ? NAN : value;
  };
  using Slot = const ScheduleSlot&;
  return section(
      "Pointing",
      plots_in_rows(
          {slots.plot({.label = "Range (km)"}, [](Slot slot) { return slot.range_m / 1e3; }),
           slots.plot({.label = "Phase angle (deg)"},
                      [](Slot slot) { return degrees(slot.phase_rad); }),
           slots.plot({.label = "Position, 1 sigma (m)", .min = 0},
                      [](Slot slot) { return slot.position_sigma_m; }),
           slots.plot(
               {.label = "Search cone (deg)", .min = 0},
               [&](Slot slot) { return if_used(slot, degrees(slot.mosaic.search_cone_rad)); }),
           slots.plot({.label = "Frames in the slot", .min = 0},
                      [](Slot slot) { return static_cast<double>(slot.frames.size()); }),
           slots.plot({.label = "Chance that all is covered (%)"}, [&](Slot slot) {
             return if_used(slot, 100 * slot.mosaic.chance_in_field);
           })}));
}

Html planned_exposures_section(const PlanResult& result) {
  const OverTime<ScheduledFrame> frames{result.slots.front().time, result.frames()};
  using Each = const ScheduledFrame&;
  std::optional<Plot> ratio =
      frames.plot({.label = "Signal-to-noise ratio", .log = true},
                  [](Each frame) { return frame.signal_to_noise.value_or(NAN); });
  if (ratio) ratio->horizontal_line(result.detection_snr);
  std::vector<Row> rows;
  for (const ScheduledFrame* frame : frames.items) {
    if (rows.size() == most_frames_listed) break;
    const ExposurePlan& plan = frame->exposure.plan;
    rows.push_back({frame->name, internal::significant(plan.exposure_s, 3), frame->cover,
                    fmt::format("{:.0f}", plan.peak_dn),
                    fmt::format("{:.2f}", plan.smear_px / result.binning),
                    fmt::format("{:.1f}", degrees(frame->sun_angle_rad)),
                    fmt::format("{:.1f}", 100 * frame->chance_of_target)});
  }
  return section(
      "Exposures",
      plots_in_rows(
          {frames.plot({.label = "Exposure (s)", .min = 0},
                       [](Each frame) { return frame.exposure.plan.exposure_s; }),
           frames.plot({.label = "Smear (px)", .min = 0},
                       [&](Each frame) { return frame.exposure.plan.smear_px / result.binning; }),
           frames.plot({.label = "Peak (DN)", .min = 0},
                       [](Each frame) { return frame.exposure.plan.peak_dn; }),
           frames.plot({.label = "Magnitude", .reversed = true},
                       [](Each frame) {
                         return frame.signal_to_noise ? frame.exposure.plan.magnitude.value_or(NAN)
                                                      : NAN;
                       }),
           ratio}) +
          collapsible(fmt::format("{} of {} frames; schedule.csv has them all", rows.size(),
                                  frames.items.size()),
                      table({"Frame", "Exposure (s)", "Cover", "Peak (DN)", "Smear (px)",
                             "From the Sun (deg)", "Chance of the target (%)"},
                            rows)));
}

class CoverageMaps {
 public:
  CoverageMaps(const Mesh& mesh, const SurfaceCoverage& coverage)
      : views_(views_along_axes(mesh)), coverage_(coverage) {}

  /// The scale spans nine tenths of the patches that are seen.
  Html of_value(const std::string& label, double (*value)(const CoveredPatch&)) const {
    std::vector<double> seen;
    for (const CoveredPatch& patch : coverage_.patches) {
      if (patch.views > 0) seen.push_back(value(patch));
    }
    if (seen.empty()) return {};
    std::ranges::sort(seen);
    const double low = seen[seen.size() / 20];
    const ColourScale scale{label, low, std::max(seen[seen.size() * 19 / 20], 1.01 * low + 1e-9)};
    return heading(label) + maps([&](const CoveredPatch& patch) {
             return scale.colour(patch.views > 0 ? value(patch) : NAN);
           }) +
           legend_of(scale);
  }

  Html of_maplets() const {
    return heading(fmt::format("Where maplets of {} m cells could be built",
                               internal::significant(coverage_.maplet_cell_m, 2))) +
           maps([](const CoveredPatch& patch) {
             return patch.suits_maplet ? maplet_ground_colour
                    : patch.views > 0  ? seen_ground_colour
                                       : bare_terrain_colour;
           }) +
           colour_key({{"suits a maplet", maplet_ground_colour},
                       {"too few distinct views", seen_ground_colour},
                       {"not seen", bare_terrain_colour}});
  }

 private:
  Html maps(const std::function<FaceColour(const CoveredPatch&)>& colour_of) const {
    std::vector<FaceColour> colours;
    for (const std::uint32_t patch : coverage_.patch_of_face)
      colours.push_back(colour_of(coverage_.patches[patch]));
    std::vector<Html> figures;
    for (const auto& [caption, view] : views_)
      figures.push_back(figure(view.picture(colours).html(), caption));
    return in_rows_of(3, figures);
  }

  std::vector<NamedView> views_;
  const SurfaceCoverage& coverage_;
};

Html planned_coverage_section(const Mesh& mesh, const SurfaceCoverage& coverage) {
  const CoverageMaps maps(mesh, coverage);
  return section(
      "Coverage",
      paragraph("Ground counts in a frame if it is lit and in sight. Grey ground is in none.") +
          maps.of_value(
              "Views", [](const CoveredPatch& patch) { return static_cast<double>(patch.views); }) +
          maps.of_value("Finest pixel (m)",
                        [](const CoveredPatch& patch) { return patch.finest_pixel_m; }) +
          maps.of_value(
              "Least incidence (deg)",
              [](const CoveredPatch& patch) { return degrees(patch.least_incidence_rad); }) +
          maps.of_maplets());
}

}  // namespace

void write_report(const PlanResult& result, const std::filesystem::path& folder) {
  const std::vector<const ScheduledFrame*> frames = result.frames();
  Report page(folder / "report.html", "Plan of frames",
              fmt::format("{}, {} to {} UTC", result.camera.name,
                          result.slots.front().time.iso(TimeScale::utc, 0),
                          result.slots.back().time.iso(TimeScale::utc, 0)));
  page.append(pointing_section(result));
  if (result.found()) page.append(planned_exposures_section(result));
  page.append(
      scenes_section(result.scenes, [&frames](std::size_t row) { return frames[row]->name; }));
  const auto skipped = std::ranges::count_if(
      result.slots, [](const ScheduleSlot& slot) { return slot.frames.empty(); });
  std::vector<Tile> figures{
      {"Frames", std::to_string(frames.size())},
      {"Slots", std::to_string(result.slots.size()), fmt::format("{} skipped", skipped)}};
  if (const std::optional<Epoch>& first = result.first_detection)
    figures.push_back({"First detection", first->iso(TimeScale::utc, 0).substr(0, 10),
                       first->iso(TimeScale::utc, 0).substr(11, 5) + " UTC"});
  if (result.terrain && result.coverage) {
    const SurfaceCoverage& coverage = *result.coverage;
    page.append(planned_coverage_section(result.terrain->mesh(), coverage));
    figures.insert(
        figures.end(),
        {{"Seen", fmt::format("{:.0f} %", 100 * coverage.seen_share()), "of the surface"},
         {"Pixel", internal::significant(coverage.median_pixel_m(), 2) + " m",
          "median of the finest"},
         {"For maplets", fmt::format("{:.0f} %", 100 * coverage.maplet_share()),
          "of the surface"}});
  }
  page.finish(tiles(figures) + failure_and_warnings(result));
}

}  // namespace cometnav::report
