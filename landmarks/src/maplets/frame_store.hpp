// The pyramids of all the frames, in tiles on disk, so that memory does not grow with their number.
#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <vector>

#include <Eigen/Geometry>

#include "kernels/pyramid.hpp"

namespace cometnav {
inline namespace landmarks {

/// Where one frame is in a FrameStore. Empty if its pixels are not at hand.
struct StoredFrame {
  struct Level {
    std::int64_t first_tile = 0;
    int width = 0;
    int height = 0;
  };
  std::vector<Level> levels;
};

/// Safe across threads. Throws InputError if the disk fails or is full.
class FrameStore {
 public:
  /// The file has no name, so even a killed process leaves nothing behind.
  explicit FrameStore(std::filesystem::path folder);
  FrameStore(const FrameStore&) = delete;
  FrameStore& operator=(const FrameStore&) = delete;
  ~FrameStore();

  StoredFrame add(const Pyramid& pyramid);

  /// `window` includes both its corners, and lies within the level.
  Image<float> read(const StoredFrame::Level& level, const Eigen::AlignedBox2i& window) const;

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path folder_;
  int file_ = -1;
  std::atomic<std::int64_t> tiles_ = 0;
};

}  // namespace landmarks
}  // namespace cometnav
