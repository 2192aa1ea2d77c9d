// One entry under a run file's `measurements`, as the reader of its type sees it.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "run/sections.hpp"

namespace cometnav {
inline namespace odcore {

/// Each call may throw an InputError that names the line and the key.
class MeasurementEntry {
 public:
  MeasurementEntry(internal::YamlNode entry, MeasurementSources& of_run);

  /// Refuses any key but these and those that every entry may have.
  void allow_keys(std::vector<std::string_view> keys) const;
  /// Whether it lies between the entry's from_utc and to_utc.
  bool covers(const Epoch& time) const {
    return !(from_ && time < *from_) && !(to_ && time > *to_);
  }
  /// Of the run's body. It is loaded once for all entries.
  std::shared_ptr<const ShapeSurface> surface() const;

  const internal::YamlNode node;
  MeasurementSources& sources;

 private:
  std::optional<Epoch> from_;
  std::optional<Epoch> to_;
};

/// In lower case and without a plural's s, which is how types are compared.
std::string singular_type_name(std::string_view name);

// The readers of the types. Each fills in its part of the group.
void read_position_entry(const MeasurementEntry& entry, MeasurementGroup& group);
void read_direction_entry(const MeasurementEntry& entry, MeasurementGroup& group);
void read_landmark_entry(const MeasurementEntry& entry, MeasurementGroup& group);
void read_altimeter_entry(const MeasurementEntry& entry, MeasurementGroup& group);
void read_tracking_entry(const MeasurementEntry& entry, MeasurementGroup& group);

}  // namespace odcore
}  // namespace cometnav
