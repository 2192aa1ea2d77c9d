#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/frame_reader.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/frame_options.hpp"
#include "cometnav/jobs/option.hpp"

namespace cometnav::jobs {

/// The frames that a job works on.
Option frames_option(std::vector<std::filesystem::path>& frames, std::string help);
Option body_option(std::filesystem::path& body,
                   std::string help = "The body file, with its shape and rotation");
Options options_of(FrameReading& reading);
Options options_of(FrameCleaning& cleaning);

/// Frames from files or from memory. Safe across threads.
class FrameSupply {
 public:
  FrameSupply() : FrameSupply(FrameReading()) {}
  explicit FrameSupply(const FrameReading& reading);

  /// These are as a FrameReader's.
  Frame read(const std::filesystem::path& file) const { return take(file, &FrameReader::read); }
  Frame read_with_or_without_pixels(const std::filesystem::path& file) const {
    return take(file, &FrameReader::read_with_or_without_pixels);
  }
  Frame read_calibration(const std::filesystem::path& file) const {
    return take(file, &FrameReader::read_calibration);
  }

  std::vector<Frame> planned_frames() const { return reader_.planned_frames(); }

 private:
  Frame take(const std::filesystem::path& file,
             Frame (FrameReader::*from_file)(const std::filesystem::path&) const) const;

  FrameReader reader_;
  decltype(FrameReading::held) held_;
};

/// The files that those given stand for.
std::vector<std::filesystem::path> stated_frames(const std::vector<std::filesystem::path>& given,
                                                 const FrameReading& reading);
CleaningOptions cleaning_options(const FrameCleaning& cleaning, const FrameReading& reading);
FrameLoader frame_loader(FrameSupply reader, CleaningOptions cleaning);

/// Passes on what the readers and the cleaning noted.
void warn_about(const Frame& frame, Monitor& monitor);

}  // namespace cometnav::jobs
