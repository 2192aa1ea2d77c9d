#include "photometry/response.hpp"

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

#include "core/refusal.hpp"

namespace cometnav::jobs {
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

CameraResponse response_with_defaults(const StatedResponse& stated,
                                      std::optional<NavcamCover> cover,
                                      std::optional<NavcamGain> gain, Monitor& monitor) {
  if (!stated.cover.empty()) cover = cover_named(stated.cover);
  if (!stated.gain.empty()) gain = gain_named(stated.gain);
  if (!cover) reject_option("cover", stated.cover, "attenuated, focused or defocused");
  if (!gain) reject_option("gain", stated.gain, "high or low");
  CameraResponse response = navcam_response(*cover, *gain);
  if (stated.camera_constant) {
    response.constant = *stated.camera_constant;
  } else if (gain == NavcamGain::low) {
    monitor.warn_once(
        "low gain is taken as 1/1.7 of high, a nominal figure; `camera_constant` replaces it");
  }
  return response;
}

}  // namespace

Options options_of(StatedResponse& stated) {
  return {Option("camera_constant", &stated.camera_constant, "K",
                 "DN/s in a pixel for 1 W/m^2/sr, at the cover and gain in use")
              .within(1e-12, 1e30),
          {"cover", &stated.cover, "attenuated|focused|defocused",
           "NAVCAM's cover (default attenuated)"},
          {"gain", &stated.gain, "high|low", "NAVCAM's gain (default high)"}};
}

CameraResponse stated_response(const StatedResponse& stated, Monitor& monitor) {
  return response_with_defaults(stated, NavcamCover::attenuated, NavcamGain::high, monitor);
}

CameraResponse response_of_frame(const StatedResponse& stated, const Frame& frame,
                                 Monitor& monitor) {
  if (stated.camera_constant) return stated_response(stated, monitor);
  if (frame.mission == nullptr || !frame.mission->has_navcam_response || !frame.detector.bias_dn) {
    throw InputError(frame.file, "this is not a raw NAVCAM frame; give `camera_constant`");
  }
  const auto cover = cover_named(frame.filter);
  const auto gain = gain_named(frame.gain);
  if ((!cover && stated.cover.empty()) || (!gain && stated.gain.empty())) {
    throw InputError(frame.file,
                     "the label does not state both cover and gain; give `cover` and `gain`");
  }
  return response_with_defaults(stated, cover, gain, monitor);
}

bool has_navcam_response(const CameraModel& model) {
  const MissionCamera* mission = find_mission_camera(model.instrument());
  return mission != nullptr && mission->has_navcam_response;
}

bool has_navcam_settings(const Frame& frame) {
  return (frame.filter.empty() || cover_named(frame.filter)) &&
         (frame.gain.empty() || gain_named(frame.gain));
}

StatedResponse with_settings_of(const Frame& frame, StatedResponse stated) {
  if (stated.cover.empty() && cover_named(frame.filter)) stated.cover = frame.filter;
  if (stated.gain.empty() && gain_named(frame.gain)) stated.gain = frame.gain;
  return stated;
}

std::optional<CameraResponse> camera_response(const MissionCamera* mission, double pixel_rad,
                                              const Detector& detector,
                                              const StatedResponse& stated,
                                              std::optional<double> zero_point_mag,
                                              Monitor& monitor) {
  CameraResponse response = stated_response(stated, monitor);
  response.pixel_angle_rad = pixel_rad;
  response.zero_point_mag = zero_point_mag;
  if (mission != nullptr && mission->has_navcam_response) return response;
  if (!stated.camera_constant) {
    if (!zero_point_mag && !detector.magnitude_curve) return std::nullopt;
    response.calibrate_by(
        zero_point_mag.value_or(detector.magnitude_curve.value_or(MagnitudeCurve()).zero_point));
  }
  response.background_dn = detector.bias_dn.value_or(0);
  response.noise_dn = detector.read_noise_dn.value_or(NAN);
  response.saturation_dn = detector.saturation_dn.value_or(INFINITY);
  response.gain_e_per_dn = detector.gain_e_per_dn.value_or(INFINITY);
  response.shortest_s = 0;
  response.longest_s = INFINITY;
  return response;
}

PhotometryModel stated_photometry(const std::filesystem::path& file) {
  return file.empty() ? PhotometryModel{} : read_photometry(file);
}

}  // namespace cometnav::jobs
