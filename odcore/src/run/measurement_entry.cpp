// The types of measurement that a run file knows, and what their entries have in common.
#include "run/measurement_entry.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/text.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using internal::YamlNode;

struct MeasurementType {
  std::string_view name;
  std::string_view group_name;  ///< Unless the entry gives one.
  void (*read)(const MeasurementEntry&, MeasurementGroup&);
};

constexpr MeasurementType measurement_types[] = {
    {"position", "positions", read_position_entry},
    {"direction", "directions", read_direction_entry},
    {"landmarks", "landmarks", read_landmark_entry},
    {"altimeter", "altimeter", read_altimeter_entry},
    {"range", "range", read_tracking_entry},
    {"doppler", "doppler", read_tracking_entry},
    {"delta_dor", "delta_dor", read_tracking_entry},
    {"astrometry", "astrometry", read_tracking_entry},
};

const MeasurementType& measurement_type_at(const YamlNode& node) {
  std::vector<std::string_view> names;
  for (const MeasurementType& type : measurement_types) {
    if (singular_type_name(type.name) == singular_type_name(node.text())) return type;
    names.push_back(type.name);
  }
  node.reject(fmt::format("found {}, expected {} or {}", internal::quoted_excerpt(node.text()),
                          fmt::join(names.begin(), names.end() - 1, ", "), names.back()));
}

// A model's reader has done this for it.
void keep_within_window(const MeasurementEntry& entry, MeasurementGroup& group) {
  const auto outside = [&entry](const auto& seen) { return !entry.covers(seen.time); };
  std::erase_if(group.positions, outside);
  std::erase_if(group.directions, outside);
  std::erase_if(group.images, outside);
  for (TrackingSeries& series : group.tracking) std::erase_if(series.points, outside);
  std::erase_if(group.tracking, [](const TrackingSeries& series) { return series.points.empty(); });
  if (group.positions.empty() && group.directions.empty() && group.images.empty() &&
      group.tracking.empty() && (!group.model || group.model->times().empty())) {
    entry.node.reject(
        "the file has no measurements of this type, or none between from_utc and to_utc");
  }
}

}  // namespace

std::string singular_type_name(std::string_view name) {
  std::string lower = internal::lower_case(name);
  if (lower.ends_with('s')) lower.pop_back();
  return lower;
}

MeasurementEntry::MeasurementEntry(YamlNode entry, MeasurementSources& of_run)
    : node(std::move(entry)), sources(of_run) {
  if (const auto from = node.find("from_utc")) from_ = from->epoch(TimeScale::utc);
  if (const auto to = node.find("to_utc")) to_ = to->epoch(TimeScale::utc);
}

void MeasurementEntry::allow_keys(std::vector<std::string_view> keys) const {
  keys.insert(keys.end(), {"type", "file", "name", "sigma_scale", "from_utc", "to_utc"});
  node.allow_keys(keys);
}

std::shared_ptr<const ShapeSurface> MeasurementEntry::surface() const {
  if (!sources.shapes.surface)
    node.reject("these need a reader of shapes: pass mesh_services() to read_orbit_run");
  if (!sources.surface)
    sources.surface = sources.shapes.surface(read_body(sources.root["body"].path()));
  return sources.surface;
}

void read_measurements(const YamlNode& node, MeasurementSources& sources) {
  const MeasurementType& type = measurement_type_at(node["type"]);
  const MeasurementEntry entry(node, sources);
  MeasurementGroup group;
  type.read(entry, group);
  keep_within_window(entry, group);
  group.sigma_scale = positive_or(node, "sigma_scale", 1);
  group.name = optional_value(node, "name", &YamlNode::text).value_or(std::string(type.group_name));
  std::vector<MeasurementGroup>& groups = sources.run.measurements;
  if (std::ranges::count(groups, group.name, &MeasurementGroup::name) > 0)
    group.name += fmt::format(" {}", groups.size() + 1);
  groups.push_back(std::move(group));
}

}  // namespace odcore
}  // namespace cometnav
