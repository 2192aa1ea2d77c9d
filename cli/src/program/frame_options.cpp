#include "program/frame_options.hpp"

#include "cometnav/astro/error.hpp"

#include "program/frame_batch.hpp"

namespace cometnav::cli {
namespace {

std::optional<RawLayout> stated_raw_layout(const Arguments& arguments) {
  if (!arguments.has("--raw")) return std::nullopt;
  return RawLayout::parse(arguments.text("--raw"));
}

}  // namespace

std::vector<Parameter> frame_parameters() {
  return {
      option("--camera", "navcam|osiris-nac|osiris-wac|FILE",
             "A built-in camera (the manual lists more), a camera file or an instrument kernel"),
      option("--geometry", "CSV", "A row a frame, to supply or override time and geometry"),
      option("--kernel", "FILE", "SPICE kernels, to supply or override geometry").repeated(),
      option("--kernel-spacecraft", "NAME|ID",
             "Its name in them (default: that of the frame's mission)"),
      option("--kernel-body", "NAME|ID", "Its name in them (default: the frame's target)"),
      option("--kernel-frame", "NAME", "The camera's frame in them (default: the mission's)"),
      option("--kernel-axes", "A,B", "That frame's axes along sample and boresight, as in -y,+z"),
      option("--kernel-instrument", "NAME|ID", "Take this camera from an instrument kernel"),
      option("--raw", "LAYOUT", "The layout of files with no header, such as 1024x1024:u16le")};
}

FrameReader frame_reader(const Arguments& arguments) {
  for (const char* name :
       {"--kernel-spacecraft", "--kernel-body", "--kernel-frame", "--kernel-axes"}) {
    const bool may_serve_camera =
        name == std::string_view("--kernel-axes") && arguments.has("--camera");
    if (arguments.has(name) && !arguments.has("--kernel") && !may_serve_camera)
      throw InputError(std::string(name) + " needs --kernel");
  }
  return FrameReader(
      {.camera = arguments.text("--camera"),
       .geometry_table = arguments.path("--geometry"),
       .raw_layout = stated_raw_layout(arguments),
       .kernels = {arguments.paths("--kernel"), arguments.text("--kernel-spacecraft"),
                   arguments.text("--kernel-body"), arguments.text("--kernel-frame"),
                   arguments.text("--kernel-axes"), arguments.text("--kernel-instrument")}});
}

std::vector<std::filesystem::path> stated_frames(const Arguments& arguments) {
  // A table describes a picture as it is, and not as a label would turn it.
  return list_frames(arguments.paths("FRAME"), !arguments.has("--geometry"));
}

std::vector<Parameter> cleaning_parameters() {
  return {option("--bias-dn", "DN", "The detector's bias (default: the camera's)"),
          option("--dark", "FRAME", "A raw dark frame, bias included"),
          option("--flat", "FRAME", "A flat field"),
          flag("--bayer", "Level a colour mosaic that the file does not declare"),
          flag("--keep-spikes", "Leave hot pixels and cosmic rays in"),
          flag("--keep-smear", "Leave charge-transfer smear in")};
}

CleaningOptions cleaning_options(const Arguments& arguments) {
  CleaningOptions options{.bias_dn = arguments.number("--bias-dn"),
                          .remove_smear = !arguments.has("--keep-smear"),
                          .repair_spikes = !arguments.has("--keep-spikes"),
                          .is_colour_mosaic = arguments.has("--bayer")};
  if (!arguments.has("--dark") && !arguments.has("--flat")) return options;
  const FrameReader reader = frame_reader(arguments);
  const auto read = [&](const char* name) -> std::shared_ptr<const Frame> {
    if (!arguments.has(name)) return nullptr;
    return std::make_shared<const Frame>(reader.read_calibration(arguments.path(name)));
  };
  options.dark = read("--dark");
  options.flat = read("--flat");
  return options;
}

void warn_about(const Frame& frame, Console& console) {
  for (const std::string& warning : frame.warnings) console.warn_of_frame(frame.name, warning);
}

}  // namespace cometnav::cli
