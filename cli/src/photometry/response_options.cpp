#include "photometry/response_options.hpp"

#include <algorithm>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::cli {
namespace {

std::optional<NavcamCover> cover_named(std::string_view text) {
  const std::string name = internal::lower_case(text);
  if (name == "attenuated" || name == "foc_att") return NavcamCover::attenuated;
  if (name == "focused" || name == "foc_natt") return NavcamCover::focused;
  if (name == "defocused" || name == "defoc_natt") return NavcamCover::defocused;
  return std::nullopt;
}

std::optional<NavcamGain> gain_named(std::string_view text) {
  if (internal::equal_ignoring_case(text, "high")) return NavcamGain::high;
  if (internal::equal_ignoring_case(text, "low")) return NavcamGain::low;
  return std::nullopt;
}

CameraResponse response_with_defaults(const Arguments& arguments, std::optional<NavcamCover> cover,
                                      std::optional<NavcamGain> gain, Console& console) {
  if (arguments.has("--cover")) cover = cover_named(arguments.text("--cover"));
  if (arguments.has("--gain")) gain = gain_named(arguments.text("--gain"));
  if (!cover) arguments.reject("--cover", "attenuated, focused or defocused");
  if (!gain) arguments.reject("--gain", "high or low");
  CameraResponse response = navcam_response(*cover, *gain);
  if (const auto constant = arguments.number("--camera-constant", 1e-12, 1e30)) {
    response.constant = *constant;
  } else if (gain == NavcamGain::low) {
    const std::string doubt =
        "low gain is taken as 1/1.7 of high, a nominal figure; --camera-constant replaces it";
    const std::vector<std::string> said = console.warnings();
    if (std::ranges::find(said, doubt) == said.end()) console.warn(doubt);
  }
  return response;
}

}  // namespace

std::vector<Parameter> response_parameters() {
  return {option("--camera-constant", "K",
                 "DN/s in a pixel for 1 W/m^2/sr, at the cover and gain in use"),
          option("--cover", "attenuated|focused|defocused", "NAVCAM's cover (default attenuated)"),
          option("--gain", "high|low", "NAVCAM's gain (default high)")};
}

CameraResponse stated_response(const Arguments& arguments, Console& console) {
  return response_with_defaults(arguments, NavcamCover::attenuated, NavcamGain::high, console);
}

CameraResponse response_of_frame(const Arguments& arguments, const Frame& frame, Console& console) {
  if (arguments.has("--camera-constant")) return stated_response(arguments, console);
  if (frame.mission == nullptr || !frame.mission->has_navcam_response || !frame.detector.bias_dn) {
    throw InputError(frame.file, "this is not a raw NAVCAM frame; give --camera-constant");
  }
  const auto cover = cover_named(frame.filter);
  const auto gain = gain_named(frame.gain);
  if ((!cover && !arguments.has("--cover")) || (!gain && !arguments.has("--gain"))) {
    throw InputError(frame.file,
                     "the label does not state both cover and gain; give --cover and --gain");
  }
  return response_with_defaults(arguments, cover, gain, console);
}

PhotometryModel stated_photometry(const Arguments& arguments) {
  return arguments.has("--photometry") ? read_photometry(arguments.path("--photometry"))
                                       : PhotometryModel{};
}

}  // namespace cometnav::cli
