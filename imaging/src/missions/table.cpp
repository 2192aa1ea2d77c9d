#include <algorithm>
#include <array>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/text.hpp"

#include "missions/missions.hpp"

namespace cometnav {
namespace imaging {
namespace {

constexpr std::array host_keys{"INSTRUMENT_HOST_ID", "INSTRUMENT_HOST_NAME",
                               "MISSION_ID",         "MISSION_NAME",
                               "SPACECRAFT_NAME",    "HOSTID",
                               "HOSTNAME",           "MISSION",
                               "SPCECRFT",           "TELESCOP"};
constexpr std::array instrument_keys{"INSTRUMENT_ID", "INSTRUMENT_NAME", "INSTRUME",
                                     "INSTRU",        "NAIFNAME",        "P_NAME"};

std::string letters_and_digits(std::string_view name) {
  std::string kept = internal::lower_case(name);
  std::erase_if(kept, [](char c) { return !internal::is_letter(c) && !internal::is_digit(c); });
  return kept;
}

std::vector<std::string> names_under(std::span<const char* const> keys,
                                     const KeywordText& keyword) {
  std::vector<std::string> names;
  for (const char* key : keys) names.push_back(letters_and_digits(keyword(key)));
  return names;
}

bool names_any(const std::vector<std::string>& stated, const std::vector<std::string_view>& known) {
  return std::ranges::any_of(known, [&stated](std::string_view name) {
    return std::ranges::count(stated, letters_and_digits(name)) > 0;
  });
}

}  // namespace

const std::vector<MissionEntry>& mission_table() {
  static const std::vector<MissionEntry> table = [] {
    std::vector<MissionEntry> entries;
    for (const auto cameras :
         {navcam_cameras, osiris_cameras, cassini_cameras, dart_cameras, dawn_cameras,
          hayabusa_cameras, near_cameras, new_horizons_cameras, osiris_rex_cameras}) {
      std::ranges::move(cameras(), std::back_inserter(entries));
    }
    return entries;
  }();
  return table;
}

const MissionEntry* entry_named(std::string_view name) {
  for (const MissionEntry& entry : mission_table()) {
    if (internal::equal_ignoring_case(name, entry.name)) return &entry;
  }
  return nullptr;
}

const MissionEntry* entry_of(const Frame& frame) {
  return frame.mission != nullptr ? entry_named(frame.mission->name) : nullptr;
}

const Camera& optics_of(const Frame& frame) {
  return entry_of(frame)->optics.value();
}

std::string built_in_camera_names() {
  std::vector<std::string_view> names;
  for (const MissionEntry& entry : mission_table()) {
    if (entry.optics) names.push_back(entry.name);
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

const MissionEntry* recognise_mission(const KeywordText& keyword, Frame& frame) {
  const std::vector<std::string> hosts = names_under(host_keys, keyword);
  const std::vector<std::string> instruments = names_under(instrument_keys, keyword);
  const MissionEntry* found = nullptr;
  for (const MissionEntry& entry : mission_table()) {
    const LabelSigns& signs = entry.signs;
    if (names_any(instruments, signs.own_names)) {
      found = &entry;
      break;
    }
    if (!names_any(instruments, signs.names) || !names_any(hosts, signs.hosts)) continue;
    // An entry with no channel stands for what no other claims.
    if (signs.channel_key.empty()
            ? found == nullptr
            : letters_and_digits(keyword(std::string(signs.channel_key))) == signs.channel)
      found = &entry;
  }
  if (found != nullptr) frame.mission = found;
  return entry_of(frame);
}

}  // namespace imaging

std::vector<const MissionCamera*> mission_cameras() {
  std::vector<const MissionCamera*> cameras;
  for (const MissionCamera& camera : imaging::mission_table()) cameras.push_back(&camera);
  return cameras;
}

const MissionCamera* find_mission_camera(std::string_view name) {
  return imaging::entry_named(name);
}

}  // namespace cometnav
