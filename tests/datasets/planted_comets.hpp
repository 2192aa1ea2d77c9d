// A slot of five generated frames with comets among the stars, and the score of a search for them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "cometnav/datasets/star_field.hpp"
#include "cometnav/imaging/detection.hpp"

namespace cometnav::planted {

struct SlotDesign {
  std::uint64_t seed = 1;
  std::string camera = "navcam";
  double exposure_s = 5;
  double sky_magnitude = 13;        ///< The faintest star that is drawn.
  double catalogue_magnitude = 13;  ///< And the faintest that is listed.
  double brightest_comet = 10;
  double faintest_comet = 11;
  int comets = 10;
  int comets_at_rest = 5;      ///< The others move 2 to 6 pixels a frame.
  bool clear_of_stars = true;  ///< Those at rest are 4 pixels from any star that rivals them.
  double dither_px = 6;        ///< The sigma of the pointing from frame to frame.
  bool follow_last = false;    ///< The pointing follows the last comet.
  double parallax_px = 0;      ///< Of the moving comets, from a low orbit of the observer.
};

struct SlotSearch {
  std::vector<ScreenedFrame> frames;
  Detection detection;
  std::size_t clusters_a_frame = 0;
};

class CometSlot {
 public:
  static constexpr int frames = 5;
  explicit CometSlot(const SlotDesign& design);

  std::vector<Star> catalogue() const;
  /// Its pointing is a few pixels wrong.
  Frame photograph(int frame) const;
  const SkyShot& shot(int frame) const { return shots_[frame]; }
  /// Of the moving comets, if they have a parallax.
  double distance_m() const { return distance_m_; }

  SlotSearch search(const DetectionOptions& options, const SourceOptions& sources = {}) const;
  /// Writes bare pixels, a geometry table and the catalogue. Returns the words that give them to
  /// the program.
  std::vector<std::string> write_files(const std::filesystem::path& folder) const;

  struct Score {
    int found = 0;
    int false_candidates = 0;
  };
  /// A comet is found if a candidate is within a pixel of it in three frames.
  Score score(std::span<const Candidate> candidates) const;

 private:
  SlotDesign design_;
  double pixel_rad_;
  double distance_m_;
  std::vector<Star> stars_;
  std::vector<SkyShot> shots_;
};

}  // namespace cometnav::planted
