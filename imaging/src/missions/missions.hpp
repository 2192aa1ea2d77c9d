// The one table of missions' cameras. To add one, write its entry in a file of this folder, and
// list that file's function in table.cpp.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "cometnav/imaging/frame.hpp"

#include "formats/fits_header.hpp"
#include "formats/odl.hpp"
#include "metadata/timing.hpp"

namespace cometnav::imaging {

/// How a camera's files are known. Names are compared by their letters and digits alone.
struct LabelSigns {
  std::vector<std::string_view> own_names;  ///< Of the instrument, which no other mission uses.
  std::vector<std::string_view> names;      ///< Of the instrument, on one of these hosts.
  std::vector<std::string_view> hosts;
  /// Where several cameras share those names, the keyword that tells this one, and its value.
  std::string_view channel_key;
  std::string_view channel;
};

struct MissionEntry : MissionCamera {
  LabelSigns signs;
  Timing timing;
  std::optional<Camera> optics;  ///< Of the whole detector, if a source for them is known.
  Detector detector;             ///< Of raw pixels.
  std::string_view raw_sample_type;
  /// Whether its files' pointing is that of the boresight, and not of a plate solution.
  bool points_by_boresight = false;
  /// How its browse pictures are turned, if that is not as its labels say.
  std::optional<DisplayDirection> browse_display;
  /// What else its PDS3 or VICAR labels and its FITS headers state. Either may be null.
  void (*read_label)(const OdlBlock& label, const OdlBlock& image, Frame& frame) = nullptr;
  void (*read_header)(const FitsHeader& header, Frame& frame) = nullptr;
};

std::vector<MissionEntry> cassini_cameras();
std::vector<MissionEntry> dart_cameras();
std::vector<MissionEntry> dawn_cameras();
std::vector<MissionEntry> hayabusa_cameras();
std::vector<MissionEntry> navcam_cameras();
std::vector<MissionEntry> near_cameras();
std::vector<MissionEntry> new_horizons_cameras();
std::vector<MissionEntry> osiris_cameras();
std::vector<MissionEntry> osiris_rex_cameras();

const std::vector<MissionEntry>& mission_table();
const MissionEntry* entry_named(std::string_view name);
/// Null if the frame has no mission.
const MissionEntry* entry_of(const Frame& frame);
/// Of a frame that is known to have them.
const Camera& optics_of(const Frame& frame);
/// For messages.
std::string built_in_camera_names();

/// The value of a keyword, which is named in upper case; empty if there is none.
using KeywordText = std::function<std::string(const std::string&)>;

/// Gives the frame the mission that these keywords name, if any. Returns the frame's entry.
const MissionEntry* recognise_mission(const KeywordText& keyword, Frame& frame);

}  // namespace cometnav::imaging
