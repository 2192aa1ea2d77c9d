#include <memory>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/frame_reading.hpp"

#include "frames/batch.hpp"

namespace cometnav::jobs {
namespace {

FrameReaderOptions reader_options(const FrameReading& reading) {
  const auto needs_kernel = [&reading](const char* name, const std::string& value) {
    if (!value.empty() && reading.kernel.empty())
      throw InputError(fmt::format("`{}` needs `kernel`", name));
  };
  needs_kernel("kernel_spacecraft", reading.kernel_spacecraft);
  needs_kernel("kernel_body", reading.kernel_body);
  needs_kernel("kernel_frame", reading.kernel_frame);
  if (reading.camera.empty()) needs_kernel("kernel_axes", reading.kernel_axes);
  FrameReaderOptions options{
      .camera = reading.camera,
      .geometry_table = reading.geometry,
      .kernels = {reading.kernel, reading.kernel_spacecraft, reading.kernel_body,
                  reading.kernel_frame, reading.kernel_axes, reading.kernel_instrument}};
  if (!reading.raw.empty()) options.raw_layout = RawLayout::parse(reading.raw);
  return options;
}

}  // namespace

Option frames_option(std::vector<std::filesystem::path>& frames, std::string help) {
  return Option("frames", &frames, "", std::move(help)).positional("FRAME").required();
}

Option body_option(std::filesystem::path& body, std::string help) {
  return Option("body", &body, "YAML", std::move(help)).required();
}

Options options_of(FrameReading& reading) {
  return {{"camera", &reading.camera, "navcam|osiris-nac|osiris-wac|FILE",
           "A built-in camera (the manual lists more), a camera file or an instrument kernel"},
          {"geometry", &reading.geometry, "CSV",
           "A row a frame, to supply or override time and geometry"},
          {"kernel", &reading.kernel, "FILE", "SPICE kernels, to supply or override geometry"},
          {"kernel_spacecraft", &reading.kernel_spacecraft, "NAME|ID",
           "Its name in them (default: that of the frame's mission)"},
          {"kernel_body", &reading.kernel_body, "NAME|ID",
           "Its name in them (default: the frame's target)"},
          {"kernel_frame", &reading.kernel_frame, "NAME",
           "The camera's frame in them (default: the mission's)"},
          {"kernel_axes", &reading.kernel_axes, "A,B",
           "That frame's axes along sample and boresight, as in -y,+z"},
          {"kernel_instrument", &reading.kernel_instrument, "NAME|ID",
           "Take this camera from an instrument kernel"},
          {"raw", &reading.raw, "LAYOUT",
           "The layout of files with no header, such as 1024x1024:u16le"}};
}

Options options_of(FrameCleaning& cleaning) {
  return {{"bias_dn", &cleaning.bias_dn, "DN", "The detector's bias (default: the camera's)"},
          {"dark", &cleaning.dark, "FRAME", "A raw dark frame, bias included"},
          {"flat", &cleaning.flat, "FRAME", "A flat field"},
          {"bayer", &cleaning.bayer, "Level a colour mosaic that the file does not declare"},
          {"keep_spikes", &cleaning.keep_spikes, "Leave hot pixels and cosmic rays in"},
          {"keep_smear", &cleaning.keep_smear, "Leave charge-transfer smear in"}};
}

FrameSupply::FrameSupply(const FrameReading& reading)
    : reader_(reader_options(reading)), held_(reading.held) {}

Frame FrameSupply::take(const std::filesystem::path& file,
                        Frame (FrameReader::*from_file)(const std::filesystem::path&) const) const {
  const auto held = held_.find(file);
  return held != held_.end() && held->second ? *held->second : (reader_.*from_file)(file);
}

std::vector<std::filesystem::path> stated_frames(const std::vector<std::filesystem::path>& given,
                                                 const FrameReading& reading) {
  // A table describes a picture as it is, and not as a label would turn it.
  return list_frames(given, reading.geometry.empty());
}

CleaningOptions cleaning_options(const FrameCleaning& cleaning, const FrameReading& reading) {
  CleaningOptions options{.bias_dn = cleaning.bias_dn,
                          .remove_smear = !cleaning.keep_smear,
                          .repair_spikes = !cleaning.keep_spikes,
                          .is_colour_mosaic = cleaning.bayer};
  if (cleaning.dark.empty() && cleaning.flat.empty()) return options;
  const FrameSupply reader(reading);
  const auto read = [&reader](const std::filesystem::path& file) {
    return file.empty() ? nullptr : std::make_shared<const Frame>(reader.read_calibration(file));
  };
  options.dark = read(cleaning.dark);
  options.flat = read(cleaning.flat);
  return options;
}

FrameLoader frame_loader(FrameSupply reader, CleaningOptions cleaning) {
  return [reader = std::move(reader),
          cleaning = std::move(cleaning)](const std::filesystem::path& file) {
    Frame frame = reader.read(file);
    clean_frame(frame, cleaning);
    return frame;
  };
}

void warn_about(const Frame& frame, Monitor& monitor) {
  for (const std::string& warning : frame.warnings) monitor.warn_of_frame(frame.name, warning);
}

}  // namespace cometnav::jobs
