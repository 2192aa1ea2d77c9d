#include "replay/health.hpp"

#include <fmt/format.h>

namespace cometnav::jobs {
namespace {

// One pose in twenty has a larger misfit: chi-square with six degrees of freedom.
constexpr double rare_misfit_sigmas = 3.55;
constexpr int least_rare_misfits = 4;
constexpr double most_rare_share = 0.25;

}  // namespace

void warn_of_health(const ReplayedFrame& frame, Monitor& monitor) {
  if (frame.outcome.recovered) {
    monitor.warn_of_frame(
        frame.name,
        "it contradicts the prediction, so the loop widened its covariance. Look for a burn that "
        "`manoeuvres` lacks, or a bad start; the sigmas since the frame before did not hold");
  } else if (frame.outcome.status == FlightStatus::rejected) {
    monitor.warn_of_frame(frame.name,
                          "it contradicts the prediction and is left out, so the sigmas may not "
                          "hold. Check the pointing, the time and the body's rotation");
  } else if (frame.outcome.status == FlightStatus::not_found) {
    monitor.warn_of_frame(frame.name, "the body is not found in it, so its state is a prediction");
  } else if (frame.outcome.status == FlightStatus::direction && frame.outcome.landmarks_tried > 0) {
    monitor.warn_of_frame(frame.name,
                          "no maplets match, so it gives only the direction of the centre of "
                          "light, whose error lasts from frame to frame");
  }
}

void warn_of_lasting_misfit(std::span<const ReplayedFrame> frames, Monitor& monitor) {
  int poses = 0;
  int rare = 0;
  for (const ReplayedFrame& frame : frames) {
    if (frame.landmarks == 0) continue;
    ++poses;
    rare += frame.outcome.misfit_sigmas > rare_misfit_sigmas ? 1 : 0;
  }
  if (rare < least_rare_misfits || rare <= most_rare_share * poses) return;
  monitor.warn(fmt::format(
      "{} of {} frames are farther from their predictions than one in twenty should be, so the "
      "sigmas may not hold, and a recovery need not mean a burn. The pointing may scatter by more "
      "than `attitude_noise_deg`, unknown forces may exceed `acceleration_sigma_m_s2`, or the "
      "maplets may err by more than they state",
      rare, poses));
}

}  // namespace cometnav::jobs
