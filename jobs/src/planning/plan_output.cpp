#include <algorithm>
#include <ostream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/aem.hpp"
#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/jobs/plan.hpp"
#include "cometnav/jobs/summary.hpp"

#include "files/cells.hpp"
#include "files/table_files.hpp"
#include "frames/pose_cells.hpp"
#include "orbit/tables.hpp"

namespace cometnav::jobs {
namespace {

// A segment needs two times, however short its exposure is.
constexpr double least_hold_s = 0.1;

void write_schedule_csv(const PlanResult& result, std::ostream& stream) {
  stream << "# cometnav schedule version 1\nframe,time_utc,exposure_s,cover,gain,binning,"
         << inertial_pose_columns
         << ",vx_m_s,vy_m_s,vz_m_s,sun_x_m,sun_y_m,sun_z_m,ssb_x_m,ssb_y_m,ssb_z_m,ssb_vx_m_s,"
            "ssb_vy_m_s,ssb_vz_m_s,slot,tile,chance_of_target,phase_deg,sun_angle_deg,size_px,"
            "smear_px,peak_dn,magnitude,signal_to_noise\n";
  for (const ScheduleSlot& slot : result.slots) {
    for (const ScheduledFrame& frame : slot.frames) {
      const FrameGeometry& geometry = frame.geometry;
      const ExposurePlan& plan = frame.exposure.plan;
      stream << fmt::format(
          "{},{},{:.6g},{},{},{},{}", frame.name, frame.time.iso(TimeScale::utc), plan.exposure_s,
          frame.cover, frame.gain, result.binning,
          inertial_pose_cells({geometry.camera_from_j2000.value(), geometry.position_m.value()},
                              Eigen::Matrix3d::Identity()));
      for (const auto& vector :
           {geometry.velocity_m_s, geometry.sun_position_m, geometry.barycentric_position_m,
            geometry.barycentric_velocity_m_s}) {
        stream << ',' << precise_cells(vector);
      }
      stream << fmt::format(",{},{}", &slot - result.slots.data() + 1,
                            &frame - slot.frames.data() + 1);
      for (const double value :
           {frame.chance_of_target, degrees(frame.exposure.scene.phase_rad),
            degrees(frame.sun_angle_rad), plan.size_px.value_or(NAN) / result.binning,
            plan.smear_px / result.binning, plan.peak_dn, plan.magnitude.value_or(NAN),
            frame.signal_to_noise.value_or(NAN)}) {
        stream << ',' << number_or_blank(value);
      }
      stream << '\n';
    }
  }
}

void write_slots_csv(const PlanResult& result, std::ostream& stream) {
  stream << "# cometnav slots version 1\n"
            "slot,time_utc,range_m,phase_deg,position_sigma_m,frames,columns,rows,is_cut,"
            "chance_in_field,search_cone_deg,why_skipped\n";
  for (const ScheduleSlot& slot : result.slots) {
    const MosaicPlan& mosaic = slot.mosaic;
    stream << fmt::format(
        "{},{},{:.9g},{:.6g},{:.6g},{},{},{}\n", &slot - result.slots.data() + 1,
        slot.time.iso(TimeScale::utc), slot.range_m, degrees(slot.phase_rad), slot.position_sigma_m,
        slot.frames.size(),
        slot.frames.empty()
            ? ",,,,"
            : fmt::format("{},{},{:d},{:.6g},{:.6g}", mosaic.columns, mosaic.rows, mosaic.is_cut,
                          mosaic.chance_in_field, degrees(mosaic.search_cone_rad)),
        internal::csv_cell(slot.why_skipped));
  }
}

void write_coverage_csv(const SurfaceCoverage& coverage, std::ostream& stream) {
  stream << "# cometnav coverage version 1\n"
            "x_m,y_m,z_m,latitude_deg,longitude_deg,area_m2,views,finest_pixel_m,"
            "least_incidence_deg,most_incidence_deg,suits_maplet\n";
  for (const CoveredPatch& patch : coverage.patches) {
    const Eigen::Vector3d& point_m = patch.point_m;
    stream << fmt::format(
        "{:.3f},{:.4f},{:.4f},{:.6g},{},{},{},{},{:d}\n", fmt::join(point_m, ","),
        degrees(std::atan2(point_m.z(), point_m.head<2>().norm())),
        degrees(std::atan2(point_m.y(), point_m.x())), patch.area_m2, patch.views,
        number_or_blank(patch.finest_pixel_m), number_or_blank(degrees(patch.least_incidence_rad)),
        number_or_blank(patch.views > 0 ? degrees(patch.most_incidence_rad) : NAN),
        patch.suits_maplet);
  }
}

// The camera holds still through each exposure. The slews between them are not planned.
void write_pointing(const PlanResult& result, const std::filesystem::path& folder) {
  const MissionCamera* mission = find_mission_camera(result.camera.instrument());
  const std::string craft(mission != nullptr ? mission->spacecraft : "");
  const int craft_id = std::min(Kernels().find_id(craft).value_or(unnamed_spacecraft_id), -1);
  AemMessage message{
      time_of_writing(), "cometnav", {"The planned attitude of the camera in each exposure"}};
  CkFrame kernel{"COMETNAV_PLANNED_CAMERA", -1'000'000'000 + craft_id, craft_id};
  const std::vector<const ScheduledFrame*> frames = result.frames();
  for (std::size_t k = 0; k < frames.size(); ++k) {
    const ScheduledFrame& frame = *frames[k];
    double hold_s = std::max(least_hold_s, frame.exposure.plan.exposure_s);
    if (k > 0) hold_s = std::min(hold_s, 0.9 * (frame.time - frames[k - 1]->time));
    if (k + 1 < frames.size()) hold_s = std::min(hold_s, 0.9 * (frames[k + 1]->time - frame.time));
    AemSegment segment{.object_name = craft, .frame_b = "INSTRUMENT_1", .comments = {frame.name}};
    std::vector<TimedRotation>& attitudes = kernel.segments.emplace_back();
    for (const Epoch& time : {frame.time - hold_s / 2, frame.time + hold_s / 2}) {
      segment.attitudes.push_back({time, frame.geometry.camera_from_j2000.value()});
      attitudes.push_back(
          {time, {frame.geometry.camera_from_j2000.value(), Eigen::Vector3d::Zero()}});
    }
    message.segments.push_back(std::move(segment));
  }
  internal::AtomicFile file(folder / "pointing.aem");
  write_aem(message, file.stream());
  file.commit();
  write_ck(folder / "pointing.bc", kernel, "A camera's pointing, as planned by cometnav.");
}

void summarise_pointing(const PlanResult& result, Summary& summary) {
  double least_chance = 1;
  double widest_rad = 0;
  std::size_t most_tiles = 0;
  for (const ScheduleSlot& slot : result.slots) {
    if (slot.frames.empty()) continue;
    least_chance = std::min(least_chance, slot.mosaic.chance_in_field);
    widest_rad = std::max(widest_rad, slot.mosaic.search_cone_rad);
    most_tiles = std::max(most_tiles, slot.frames.size());
  }
  summary.json.update({{"most_tiles", most_tiles},
                       {"least_chance_in_field", least_chance},
                       {"widest_search_cone_deg", degrees(widest_rad)}});
  summary.text += fmt::format(
      "Pointing: up to {} in a slot; a search cone of up to {} deg; all of the target is "
      "covered with a chance of {:.1f} % or more\n",
      most_tiles, internal::significant(degrees(widest_rad), 3), 100 * least_chance);
}

void summarise_exposures(const PlanResult& result, Summary& summary) {
  std::vector<double> exposures_s;
  double smear_px = 0;
  std::optional<double> best_ratio;
  for (const ScheduledFrame* frame : result.frames()) {
    exposures_s.push_back(frame->exposure.plan.exposure_s);
    smear_px = std::max(smear_px, frame->exposure.plan.smear_px / result.binning);
    best_ratio = std::max(best_ratio, frame->signal_to_noise);
  }
  const auto [shortest_s, longest_s] = std::ranges::minmax(exposures_s);
  summary.json.update({{"shortest_exposure_s", shortest_s},
                       {"longest_exposure_s", longest_s},
                       {"most_smear_px", smear_px}});
  summary.text += fmt::format(
      "Exposures: {} to {} s; smear up to {} px\n", internal::significant(shortest_s, 3),
      internal::significant(longest_s, 3), internal::significant(smear_px, 2));
  if (!best_ratio) return;
  const std::optional<Epoch>& first = result.first_detection;
  summary.json["first_detection_utc"] = first ? Json(first->iso(TimeScale::utc, 0)) : Json();
  if (!first) {
    summary.text += fmt::format("Detection: none; the signal-to-noise ratio reaches {}\n",
                                internal::significant(*best_ratio, 2));
  } else {
    summary.text += fmt::format("Detection: from {} UTC{}\n", first->iso(TimeScale::utc, 0),
                                *first == result.slots.front().time ? ", the first slot" : "");
  }
}

}  // namespace

void write_tables(const PlanResult& result, TableSink& tables) {
  write_slots_csv(result, tables.open("slots"));
  if (result.found()) write_schedule_csv(result, tables.open("schedule"));
  if (result.coverage) write_coverage_csv(*result.coverage, tables.open("coverage"));
}

void write(const PlanResult& result, const std::filesystem::path& folder, Observer& /*observer*/) {
  write_table_files(result, folder);
  if (result.found()) write_pointing(result, folder);
}

Summary summarise(const PlanResult& result, const std::filesystem::path& folder) {
  const auto skipped = std::ranges::count_if(
      result.slots, [](const ScheduleSlot& slot) { return slot.frames.empty(); });
  Summary summary;
  summary.json = {{"frame_count", result.frames().size()},
                  {"slot_count", result.slots.size()},
                  {"slots_skipped", skipped}};
  summary.text = fmt::format("Frames: {}, in {} of {} slots\n", result.frames().size(),
                             std::ssize(result.slots) - skipped, result.slots.size());
  if (result.found()) {
    summarise_pointing(result, summary);
    summarise_exposures(result, summary);
  }
  if (const std::optional<SurfaceCoverage>& coverage = result.coverage) {
    summary.json.update({{"seen_share", coverage->seen_share()},
                         {"median_pixel_m", coverage->median_pixel_m()},
                         {"maplet_share", coverage->maplet_share()},
                         {"maplet_cell_m", coverage->maplet_cell_m}});
    summary.text += fmt::format(
        "Coverage: {:.0f} % of the surface, at {} m a pixel; {:.0f} % suits maplets of {} m "
        "cells\n",
        100 * coverage->seen_share(), internal::significant(coverage->median_pixel_m(), 2),
        100 * coverage->maplet_share(), internal::significant(coverage->maplet_cell_m, 2));
  }
  summary.json["out"] = folder.string();
  summary.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
