// The tables of the landmark job; docs/reference/landmarks.md gives their columns.
#pragma once

#include <filesystem>
#include <set>
#include <span>

#include "cometnav/internal/files.hpp"

#include "landmarks/outcome.hpp"

namespace cometnav::cli {

class LandmarkTables {
 public:
  LandmarkTables(const std::filesystem::path& folder, std::span<const Landmark> landmarks);

  void add(const FrameOutcome& frame);
  /// Completes the files. Returns how many landmarks were seen.
  std::size_t commit();

 private:
  void add_frame_row(const FrameOutcome& frame);
  void add_pointing_row(const FrameOutcome& frame);

  std::span<const Landmark> landmarks_;
  std::set<LandmarkId> seen_;
  internal::AtomicFile landmarks_file_;
  internal::AtomicFile observations_file_;
  internal::AtomicFile frames_file_;
  internal::AtomicFile pointing_file_;
};

}  // namespace cometnav::cli
