#include <algorithm>
#include <array>
#include <map>
#include <set>

#include <fmt/format.h>

#include "cometnav/astro/aem.hpp"
#include "cometnav/astro/ccsds.hpp"
#include "cometnav/astro/earth_orientation.hpp"
#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/horizons.hpp"
#include "cometnav/astro/oem.hpp"
#include "cometnav/internal/ccsds.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/odcore/tracking_data.hpp"

#include "info/descriptions.hpp"

namespace cometnav::jobs {
namespace {

Json describe_times(const auto& records) {
  return {{"records", records.size()},
          {"first_utc", records.front().time.iso(TimeScale::utc)},
          {"last_utc", records.back().time.iso(TimeScale::utc)}};
}

Json describe_tracking_series(const TrackingSeries& series) {
  constexpr std::array names{"round-trip time",    "range units", "range rate",
                             "received frequency", "Delta-DOR",   "direction"};
  Json json{{"observable", names.at(static_cast<std::size_t>(series.observable))},
            {"transmitter", series.transmitter},
            {"target", series.target},
            {"receiver", series.receiver}};
  json.update(describe_times(series.points));
  if (series.count_s > 0) json["count_s"] = series.count_s;
  if (series.modulus > 0) json["modulus"] = series.modulus;
  if (series.ramps) json["ramps"] = series.ramps->size();
  if (series.quasar) json["quasar"] = series.quasar->name;
  return json;
}

Json describe_ephemeris_segment(Json json, const auto& records, const CcsdsInterpolation& how) {
  json.update(describe_times(records));
  if (!how.method.empty()) json["interpolation"] = fmt::format("{} {}", how.method, how.degree);
  if (how.useable_start) json["useable_start_utc"] = how.useable_start->iso(TimeScale::utc);
  if (how.useable_stop) json["useable_stop_utc"] = how.useable_stop->iso(TimeScale::utc);
  return json;
}

Json describe_oem(const OemMessage& message) {
  Json json{{"kind", "CCSDS OEM"}, {"originator", message.originator}};
  for (const OemSegment& segment : message.segments) {
    json["segments"].push_back(
        describe_ephemeris_segment({{"object", segment.object_name},
                                    {"centre", segment.centre_name},
                                    {"frame", segment.frame},
                                    {"covariances", segment.covariances.size()}},
                                   segment.states, segment.interpolation));
  }
  return json;
}

Json describe_aem(const AemMessage& message) {
  Json json{{"kind", "CCSDS AEM"}, {"originator", message.originator}};
  for (const AemSegment& segment : message.segments) {
    json["segments"].push_back(describe_ephemeris_segment({{"object", segment.object_name},
                                                           {"frame_a", segment.frame_a},
                                                           {"frame_b", segment.frame_b}},
                                                          segment.attitudes,
                                                          segment.interpolation));
  }
  return json;
}

Json describe_calibrations(const std::vector<MediaCalibration>& calibrations) {
  constexpr std::array media{"dry troposphere", "wet troposphere", "ionosphere"};
  std::map<std::string, int> counts;
  std::set<std::string> sites;
  std::set<int> spacecraft;
  for (const MediaCalibration& calibration : calibrations) {
    ++counts[media.at(static_cast<std::size_t>(calibration.medium))];
    sites.insert(fmt::format("{}{}", calibration.whole_complex ? "C" : "DSS-", calibration.site));
    if (calibration.spacecraft) spacecraft.insert(*calibration.spacecraft);
  }
  Json json{{"kind", "DSN media calibrations"}, {"commands", counts}, {"sites", sites}};
  if (!spacecraft.empty()) json["spacecraft"] = spacecraft;
  json["first_utc"] =
      std::ranges::min(calibrations, {}, &MediaCalibration::from).from.iso(TimeScale::utc);
  json["last_utc"] =
      std::ranges::max(calibrations, {}, &MediaCalibration::to).to.iso(TimeScale::utc);
  return json;
}

Json describe_earth_orientation(const EarthOrientationSummary& summary) {
  return {{"kind", "IERS Earth orientation"},
          {"records", summary.rows},
          {"first_utc", summary.first.iso(TimeScale::utc)},
          {"last_utc", summary.last.iso(TimeScale::utc)},
          {"has_celestial_pole_offsets", summary.has_pole_offsets}};
}

}  // namespace

Json describe_horizons(const std::filesystem::path& file, Monitor& monitor) {
  constexpr std::array scales{"UTC", "TAI", "TT", "TDB"};
  const HorizonsVectors vectors = read_horizons_vectors(file);
  if (!vectors.unfit_reason.empty())
    monitor.warn(
        fmt::format("{}: cannot serve as a track: {}", file.string(), vectors.unfit_reason));
  Json json{{"kind", "Horizons vectors"},
            {"target", vectors.target},
            {"centre", vectors.centre},
            {"frame", vectors.frame},
            {"units", vectors.units},
            {"time_scale", scales.at(static_cast<std::size_t>(vectors.time_scale))},
            {"has_velocities", vectors.has_velocities}};
  json.update(describe_times(vectors.states));
  return json;
}

Json describe_tracking(const TrackingFile& tracking) {
  std::size_t points = 0;
  for (const TrackingSeries& series : tracking.series) points += series.points.size();
  Json json{{"kind", "tracking data"}, {"format", tracking.format}, {"points", points}};
  for (const TrackingSeries& series : tracking.series) {
    if (!series.points.empty()) json["series"].push_back(describe_tracking_series(series));
  }
  for (const auto& [station, records] : tracking.weather)
    json["weather"][station] = describe_times(records);
  return json;
}

std::optional<Json> describe_if_message(const std::filesystem::path& file, Monitor& monitor) {
  const std::optional<internal::CcsdsKind> kind = internal::ccsds_kind(file);
  if (kind == internal::CcsdsKind::oem) return describe_oem(read_oem(file));
  if (kind == internal::CcsdsKind::aem) return describe_aem(read_aem(file));
  if (is_media_calibration_file(file)) return describe_calibrations(read_media_calibrations(file));
  if (has_iers_signature(file))
    return describe_earth_orientation(summarise_earth_orientation(file));
  if (!is_tracking_file(file)) return std::nullopt;
  const TrackingFile tracking = read_tracking(file);
  for (const std::string& warning : tracking.warnings) monitor.warn(warning);
  return describe_tracking(tracking);
}

std::string outline_by_parts(Json description) {
  for (const auto& [list, part] : {std::pair{"series", "series"}, {"segments", "segment"}}) {
    const Json parts = description.value(list, Json());
    if (!parts.is_array()) continue;
    description.erase(list);
    for (std::size_t k = 0; k < parts.size(); ++k)
      description[fmt::format("{} {}", part, k + 1)] = parts[k];
  }
  return outline(description);
}

}  // namespace cometnav::jobs
