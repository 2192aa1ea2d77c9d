#include "sky/star_options.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::cli {

std::vector<Parameter> star_parameters() {
  return {
      option("--catalog", "FILE", "A star catalogue, or an index made by `cometnav catalog`"),
      option("--fov-deg", "WIDTH", "The image's width, to 10 %, for frames that have no camera"),
      option("--accept-pointing-px", "SIGMA",
             "Take a frame's own WCS or pointing as this good, if too few stars confirm it"),
      option("--observer", "earth|none|CSV",
             "The camera's motion, for aberration and parallax (default: each frame's own)")};
}

StarSolver star_solver(const Arguments& arguments, Console& console) {
  if (!arguments.has("--catalog")) {
    throw InputError("--catalog is needed; `cometnav catalog --help` says how to get one");
  }
  StarOptions options{.accepted_sigma_px = arguments.number("--accept-pointing-px", 1e-3, 100)};
  if (const auto width = arguments.number("--fov-deg", 0.001, 120))
    options.field_width_rad = radians(*width);
  const StarCatalogue catalogue = StarCatalogue::open(arguments.path("--catalog"));
  for (const std::string& warning : catalogue.warnings()) {
    console.warn(arguments.text("--catalog") + ": " + warning);
  }
  return StarSolver(catalogue, options);
}

std::optional<std::string> doubt_about(const StarSolution& solution) {
  if (!solution.is_accepted) return std::nullopt;
  return fmt::format(
      "its own pointing is accepted, and its sigma is the one given; stars that confirm it: {}, at "
      "{:.2f} px rms",
      solution.matches.size(), solution.rms_px);
}

ObserverOption::ObserverOption(const Arguments& arguments) {
  if (!arguments.has("--observer")) return;
  const std::string word = internal::lower_case(arguments.text("--observer"));
  if (word == "none") {
    ignored_ = true;
  } else if (word == "earth") {
    barycentric_ = Trajectory(barycentric_earth);
  } else {
    std::error_code unreadable;
    if (!std::filesystem::exists(arguments.path("--observer"), unreadable)) {
      arguments.reject("--observer", "earth, none or a table of states");
    }
    barycentric_ = read_observer_track(arguments.path("--observer"));
  }
}

void ObserverOption::supply_observer(Frame& frame, Console& console) const {
  FrameGeometry& geometry = frame.geometry;
  if (ignored_) {
    geometry.barycentric_position_m.reset();
    geometry.barycentric_velocity_m_s.reset();
  } else if (barycentric_ && frame.time) {
    const Trajectory::State state = barycentric_->at(*frame.time);
    geometry.barycentric_position_m = state.position_m;
    geometry.barycentric_velocity_m_s = state.velocity_m_s;
  } else if (barycentric_ && !warned_.test_and_set()) {
    console.warn(frame.name +
                 ": it has no time, so --observer does not apply to it, nor to others like it");
  } else if (frame.time && !geometry.barycentric_velocity_m_s && !warned_.test_and_set()) {
    console.warn(
        "some frames do not state the camera's velocity, so aberration is left in their attitude: "
        "up to "
        "21 arcsec at 30 km/s. A direction measured against stars in the same frame loses at most "
        "0.4 "
        "arcsec for each degree from their middle. Give --observer earth, a table, or none");
  }
}

}  // namespace cometnav::cli
