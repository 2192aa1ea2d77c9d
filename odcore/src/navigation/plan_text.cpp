// A plan as its run file, and in words.
#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/navigation_plan.hpp"
#include "cometnav/internal/yaml.hpp"

#include "run/sections.hpp"

namespace cometnav::internal {
namespace {

constexpr double longest_arc_h = 48;
constexpr double longest_batch_h = 6;
// 0.1 mm/s on each axis in six hours: about twice what ESA's orbit of Rosetta at 10 km calls for.
constexpr double velocity_walk_m2_s3 = 5e-9 * 5e-9 * 21'600;
constexpr double usual_area_per_mass_m2_kg = 0.02;
// With the landmarks solved for, the covariances take time as the cube of the frames.
constexpr std::size_t most_frames_with_landmarks = 1000;

constexpr std::string_view run_template = R"(version: 1
body: {body}
spacecraft: {spacecraft}
sun: {{table: {sun}, extrapolate_days: {sun_days}}}  # from the labels
{manoeuvres}measurements:
  - {{type: landmarks, file: {observations}, image_correlation: {correlation}}}
arcs: {{length_h: {arc_h:.3g}}}
solve_for:
  gm: {{{gm_guess}sigma: {gm_sigma:.3g}}}
  srp_scale: {{sigma: {srp_sigma}}}
  manoeuvres: {{delay_sigma_s: 300}}
  # Wheel off-loadings, drag, and what the field lacks.
  stochastic_acceleration: {{batch_h: {batch_h:.3g}, sigma_m_s2: {acceleration:.2g}}}
  image_pointing: {{sigma_deg: {attitude_noise:.2g}}}
{solved}{considered}editing: {{reject_sigmas: 4, restore_sigmas: 3}}
reweighting: {{target_rms: 1}}
output: {{step_h: {step_h:.3g}, predict_h: {predict_h}}}
)";

}  // namespace

std::string NavigationPlan::optical_lines(bool solved) const {
  std::string lines;
  const auto add = [&](const Allowance& allowance, std::string_view key, std::string_view unit) {
    if (allowance.solved == solved)
      lines += fmt::format("  {}: {{sigma{}: {:.3g}}}\n", key, unit, allowance.sigma);
  };
  add(scale_, "optical_scale", "");
  if (options_.new_body && solved &&
      shift_m_.sigma == options_.new_body->origin_sigma_m.maxCoeff()) {
    lines += fmt::format("  optical_shift: {{sigma_m: [{:.3g}]}}\n",
                         fmt::join(options_.new_body->origin_sigma_m, ", "));
  } else {
    add(shift_m_, "optical_shift", "_m");
  }
  add(turn_deg_, "optical_turn", "_deg");

  std::vector<std::string> names;
  for (const std::string& camera : aligned_cameras_) names.push_back(yaml_text(camera));
  const bool all_solved = names.size() == survey_.sightings.size();
  if (solved ? !names.empty() : !all_solved) {
    lines += fmt::format(
        "  camera_alignment: {{sigma_deg: {:.3g}{}}}\n",
        solved ? aligned_sigma_deg_ : options_.alignment_deg,
        solved && !all_solved ? fmt::format(", cameras: [{}]", fmt::join(names, ", ")) : "");
  }
  return lines;
}

std::string NavigationPlan::run_file(const NavigationFiles& files) const {
  const double period_h =
      2 * std::numbers::pi * std::sqrt(std::pow(survey_.nearest_m, 3) / gm_m3_s2_) / hour_s;
  const double batch_h = std::min(longest_batch_h, period_h / 10);
  const bool on_rosetta =
      !options_.area_per_mass_m2_kg && survey_.spacecraft == std::set<std::string>{"ROSETTA"};
  const double area_m2 = 1000 * options_.area_per_mass_m2_kg.value_or(usual_area_per_mass_m2_kg);

  std::string manoeuvres = files.manoeuvres ? "  - " + yaml_text(*files.manoeuvres) + "\n" : "";
  for (const Suspect& fault : faults_) {
    if (fault.kind == Suspect::Kind::impulse) manoeuvres += "  - " + fault.remedy + "\n";
  }
  std::string solved = optical_lines(true);
  for (const auto& [kind, remedy] : remedies_) solved += "  " + remedy + "\n";
  const bool adjusts_landmarks = survey_.frames <= most_frames_with_landmarks;
  if (adjusts_landmarks) {
    solved += fmt::format("  landmarks: {{sigma_m: {:.3g}, no_net_scale: true}}\n",
                          survey_.landmark_sigma_m);
  }
  const std::string considered = optical_lines(false);
  return fmt::format(
      run_template, fmt::arg("body", yaml_text(files.body)),
      fmt::arg("spacecraft",
               on_rosetta ? "rosetta" : fmt::format("{{mass_kg: 1000, area_m2: {:g}}}", area_m2)),
      fmt::arg("sun", yaml_text(files.sun)),
      fmt::arg("sun_days", std::ceil(options_.predict_h / 24) + 1),
      fmt::arg("manoeuvres", manoeuvres.empty() ? "" : "manoeuvres:\n" + manoeuvres),
      fmt::arg("observations", yaml_text(files.observations)),
      // Adjusted landmarks take up part of what an image's errors share.
      fmt::arg("correlation", adjusts_landmarks ? 0.02 : default_image_correlation),
      fmt::arg("arc_h", std::min(longest_arc_h, 0.7 * period_h)),
      fmt::arg("gm_guess", gm_is_guessed_ ? fmt::format("apriori: {:.3g}, ", gm_m3_s2_) : ""),
      fmt::arg("gm_sigma", gm_sigma_m3_s2_),
      fmt::arg("srp_sigma", on_rosetta || options_.area_per_mass_m2_kg ? 0.2 : 2),
      fmt::arg("batch_h", batch_h),
      fmt::arg("acceleration", std::sqrt(velocity_walk_m2_s3 / (hour_s * batch_h))),
      fmt::arg("attitude_noise", pointing_deg_), fmt::arg("solved", solved),
      fmt::arg("considered", considered.empty() ? "" : "consider:\n" + considered),
      fmt::arg("step_h", std::min(0.5, period_h / 100)), fmt::arg("predict_h", options_.predict_h));
}

void NavigationPlan::assume_unknowns(OrbitRun& run) const {
  // The run states its spacecraft, and a sigma of zero is not allowed in a file.
  NavigationPlan plan = *this;
  plan.options_.area_per_mass_m2_kg = usual_area_per_mass_m2_kg;
  plan.survey_.landmark_sigma_m = 1;
  if (survey_.sightings.empty()) plan.scale_ = plan.shift_m_ = plan.turn_deg_ = {1};
  const YamlNode root = YamlNode::parse("navigate's run file", plan.run_file({"-", "-", "-"}));
  read_unknowns(root["solve_for"], Role::solved, run);
  if (const auto considered = root.find("consider"); considered && !survey_.sightings.empty())
    read_unknowns(*considered, Role::considered, run);
  run.unknowns.landmarks = {};
  run.unknowns.manoeuvres.delay_sigma_s = 0;
  if (!has_solar_pressure(run.dynamics)) run.unknowns.srp_scale = {};
}

std::vector<std::string> NavigationPlan::notes() const {
  std::vector<std::string> notes;
  notes.push_back(
      scale_.solved
          ? "The scale is solved for, from GM and any calibrated burn."
          : fmt::format("The scale is that of the shape and the focal length, +- {:.2g} %.",
                        100 * scale_.sigma));
  if (gm_is_guessed_) {
    notes.push_back(fmt::format(
        "The body has no stated GM, so that starts from a guess of {:.3g} +- {:.2g} m3/s2.",
        gm_m3_s2_, gm_sigma_m3_s2_));
  }
  if (survey_.frames > most_frames_with_landmarks) {
    notes.push_back(fmt::format("The landmarks are held, since there are over {} frames.",
                                most_frames_with_landmarks));
  }
  if (pointing_deg_ > options_.attitude_noise_deg) {
    notes.push_back(
        fmt::format("The frames' pointing scatters by {:.2g} deg, not {:.2g}, and is weighted so.",
                    pointing_deg_, options_.attitude_noise_deg));
  }
  return notes;
}

}  // namespace cometnav::internal
