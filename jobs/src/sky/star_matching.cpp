#include "cometnav/internal/star_matching.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/sky.hpp"
#include "cometnav/imaging/star_catalogue.hpp"
#include "cometnav/internal/text.hpp"

#include "core/refusal.hpp"

namespace cometnav::jobs {

Options options_of(StarMatching& matching) {
  return {{"catalog", &matching.catalog, "FILE",
           "A star catalogue, or an index made by `cometnav catalog`"},
          Option("fov_deg", &matching.fov_deg, "WIDTH",
                 "The image's width, to 10 %, for frames that have no camera")
              .within(0.001, 120),
          Option("accept_pointing_px", &matching.accept_pointing_px, "SIGMA",
                 "Take a frame's own WCS or pointing as this good, if too few stars confirm it")
              .within(1e-3, 100),
          {"observer", &matching.observer, "earth|none|CSV",
           "The camera's motion, for aberration and parallax (default: each frame's own)"}};
}

StarSolver star_solver(const StarMatching& matching, Monitor& monitor) {
  if (matching.catalog.empty())
    throw InputError("`catalog` is needed; the help of `cometnav catalog` says how to get one");
  StarOptions options{.accepted_sigma_px = matching.accept_pointing_px};
  if (matching.fov_deg) options.field_width_rad = radians(*matching.fov_deg);
  const StarCatalogue catalogue = StarCatalogue::open(matching.catalog);
  for (const std::string& warning : catalogue.warnings())
    monitor.warn(matching.catalog.string() + ": " + warning);
  return StarSolver(catalogue, options);
}

std::optional<std::string> doubt_about(const StarSolution& solution) {
  if (!solution.is_accepted) return std::nullopt;
  return fmt::format(
      "its own pointing is accepted, and its sigma is the one given; stars that confirm it: {}, at "
      "{:.2f} px rms",
      solution.matches.size(), solution.rms_px);
}

CameraMotion::CameraMotion(const std::string& observer) {
  const std::string word = internal::lower_case(observer);
  if (word == "none") {
    ignored_ = true;
  } else if (word == "earth") {
    barycentric_ = Trajectory(barycentric_earth);
  } else if (!word.empty()) {
    if (std::error_code unreadable; !std::filesystem::exists(observer, unreadable))
      reject_option("observer", observer, "earth, none or a table of states");
    barycentric_ = read_observer_track(observer);
  }
}

void CameraMotion::supply(Frame& frame, Monitor& monitor) const {
  FrameGeometry& geometry = frame.geometry;
  if (ignored_) {
    geometry.barycentric_position_m.reset();
    geometry.barycentric_velocity_m_s.reset();
  } else if (barycentric_ && frame.time) {
    const Trajectory::State state = barycentric_->at(*frame.time);
    geometry.barycentric_position_m = state.position_m;
    geometry.barycentric_velocity_m_s = state.velocity_m_s;
  } else if (barycentric_ && !warned_.test_and_set()) {
    monitor.warn(frame.name +
                 ": it has no time, so `observer` does not apply to it, nor to others like it");
  } else if (frame.time && !geometry.barycentric_velocity_m_s && !warned_.test_and_set()) {
    monitor.warn(
        "some frames do not state the camera's velocity, so aberration is left in their attitude: "
        "up to 21 arcsec at 30 km/s. A direction measured against stars in the same frame loses at "
        "most 0.4 arcsec for each degree from their middle. Give `observer` earth, a table, or "
        "none");
  }
}

}  // namespace cometnav::jobs
