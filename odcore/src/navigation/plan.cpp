#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/navigation_plan.hpp"
#include "cometnav/internal/yaml.hpp"

#include "orbit/diagnosis.hpp"

namespace cometnav::internal {
namespace {

constexpr double longest_arc_h = 48;
constexpr double longest_batch_h = 6;
// 0.1 mm/s on each axis in six hours: about twice what ESA's orbit of Rosetta at 10 km calls for.
constexpr double velocity_walk_m2_s3 = 5e-9 * 5e-9 * 21'600;
constexpr double usual_area_per_mass_m2_kg = 0.02;
constexpr double usual_gm_share = 0.01;
constexpr int most_revisions = 8;
// With the landmarks solved for, the covariances take time as the cube of the frames.
constexpr std::size_t most_frames_with_landmarks = 1000;
// The estimate of the pointing's noise is not worth a new solution for less than this factor.
constexpr double notable_noise_factor = 1.25;
constexpr double least_pointing_redundancy = 8;
constexpr double significant_sigmas = 4;
// The errors that a real mesh's landmarks keep from frame to frame can pass for an evident fault.
// So one is only warned of, until the odds are this much better.
constexpr double clear_log_odds = 12;
constexpr double notable_burn_share = 0.1;

constexpr std::string_view run_template = R"(version: 1
body: {body}
spacecraft: {spacecraft}
sun: {{table: {sun}, extrapolate_days: {sun_days}}}  # from the labels
{manoeuvres}measurements:
  - {{type: landmarks, file: {observations}}}
arcs: {{length_h: {arc_h:.3g}}}
solve_for:
  gm: {{sigma: {gm_sigma:.3g}}}
  srp_scale: {{sigma: {srp_sigma}}}
  manoeuvres: {{delay_sigma_s: 300}}
  # Wheel off-loadings, drag, and what the field lacks.
  stochastic_acceleration: {{batch_h: {batch_h:.3g}, sigma_m_s2: {acceleration:.2g}}}
  image_pointing: {{sigma_deg: {attitude_noise:.2g}}}
{solved}{considered}editing: {{reject_sigmas: 4, restore_sigmas: 3}}
reweighting: {{target_rms: 1}}
output: {{step_h: {step_h:.3g}, predict_h: {predict_h}}}
)";

bool is_significant(const Suspect* suspect) {
  return suspect != nullptr &&
         (suspect->size.cwiseAbs() - significant_sigmas * suspect->sigma).maxCoeff() > 0;
}

}  // namespace

NavigationPlan::NavigationPlan(const Body& body, ImageSurvey survey,
                               const NavigationOptions& options)
    : survey_(std::move(survey)),
      options_(options),
      gm_m3_s2_(body.required_gm_m3_s2()),
      gm_sigma_m3_s2_(body.gm_sigma_m3_s2.value_or(usual_gm_share * gm_m3_s2_)),
      gm_is_known_(body.gm_sigma_m3_s2.has_value()),
      // A narrow field cannot tell a larger body from a longer focal length.
      scale_{std::hypot(survey_.scale_sigma, survey_.focal_length_relative_sigma)},
      shift_m_{survey_.shift_sigma_m},
      turn_deg_{degrees(survey_.turn_sigma_rad)},
      aligned_sigma_deg_(options.alignment_deg),
      pointing_deg_(options.attitude_noise_deg) {
  std::size_t all = 0;
  for (const auto& [camera, count] : survey_.sightings) all += count;
  const bool on_maplets = 4 * survey_.maplet_sightings >= 3 * all;
  // An alignment rests on parallax within the body, which maplets measure well and the errors of a
  // mesh distort. With a mesh, the camera with the most sightings is the reference for the others.
  const auto chief = std::ranges::max_element(survey_.sightings, {},
                                              [](const auto& camera) { return camera.second; });
  for (const auto& [camera, count] : survey_.sightings) {
    if (on_maplets || camera != chief->first) aligned_cameras_.insert(camera);
  }
}

std::string NavigationPlan::optical_lines(bool solved) const {
  std::string lines;
  const auto add = [&](const Allowance& allowance, std::string_view key, std::string_view unit) {
    if (allowance.solved == solved)
      lines += fmt::format("  {}: {{sigma{}: {:.3g}}}\n", key, unit, allowance.sigma);
  };
  add(scale_, "optical_scale", "");
  add(shift_m_, "optical_shift", "_m");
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
  const bool on_rosetta = !options_.area_per_mass_m2_kg &&
                          std::ranges::all_of(survey_.sightings, [](const auto& camera) {
                            return camera.first == "navcam" || camera.first.starts_with("osiris");
                          });
  const double area_m2 = 1000 * options_.area_per_mass_m2_kg.value_or(usual_area_per_mass_m2_kg);

  std::string manoeuvres = files.manoeuvres ? "  - " + yaml_text(*files.manoeuvres) + "\n" : "";
  for (const Suspect& fault : faults_) {
    if (fault.kind == Suspect::Kind::impulse) manoeuvres += "  - " + fault.remedy + "\n";
  }
  std::string solved = optical_lines(true);
  for (const auto& [kind, remedy] : remedies_) solved += "  " + remedy + "\n";
  if (survey_.frames <= most_frames_with_landmarks) {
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
      fmt::arg("arc_h", std::min(longest_arc_h, 0.7 * period_h)),
      fmt::arg("gm_sigma", gm_sigma_m3_s2_),
      fmt::arg("srp_sigma", on_rosetta || options_.area_per_mass_m2_kg ? 0.2 : 2),
      fmt::arg("batch_h", batch_h),
      fmt::arg("acceleration", std::sqrt(velocity_walk_m2_s3 / (hour_s * batch_h))),
      fmt::arg("attitude_noise", pointing_deg_), fmt::arg("solved", solved),
      fmt::arg("considered", considered.empty() ? "" : "consider:\n" + considered),
      fmt::arg("step_h", std::min(0.5, period_h / 100)), fmt::arg("predict_h", options_.predict_h));
}

// Variance component estimation: the squares of the estimates, over how much of them the data
// determine. Returns the factor that the noise grew by.
double NavigationPlan::revise_pointing_noise(const OrbitSolution& solution) {
  double squares_rad2 = 0;
  double redundancy = 0;
  for (const ParameterEstimate& angle : solution.parameters) {
    if (angle.kind != ParameterEstimate::Kind::image) continue;
    squares_rad2 += angle.value * angle.value;
    redundancy += 1 - std::pow(angle.filter_sigma / angle.apriori_sigma, 2);
  }
  if (redundancy < least_pointing_redundancy) return 1;
  const double noise_deg =
      std::max(options_.attitude_noise_deg, degrees(std::sqrt(squares_rad2 / redundancy)));
  const double factor = noise_deg / pointing_deg_;
  if (std::max(factor, 1 / factor) < notable_noise_factor) return 1;
  pointing_deg_ = noise_deg;
  return factor;
}

bool NavigationPlan::solve_for(const Suspect& suspect) {
  const double sigma = remedy_sigma(suspect);
  const auto free = [](Allowance& allowance, double wider) {
    allowance = {std::max(allowance.sigma, wider), true};
  };
  switch (suspect.kind) {
    case Suspect::Kind::scale:
      free(scale_, sigma);
      break;
    case Suspect::Kind::gm:
      if (gm_is_known_) return false;
      gm_sigma_m3_s2_ = std::max(gm_sigma_m3_s2_, sigma);
      break;
    case Suspect::Kind::origin:
      free(shift_m_, sigma);
      break;
    case Suspect::Kind::axes:
      free(turn_deg_, degrees(sigma));
      break;
    case Suspect::Kind::alignment:
      aligned_cameras_.insert(suspect.camera);
      aligned_sigma_deg_ = std::max(aligned_sigma_deg_, degrees(sigma));
      break;
    case Suspect::Kind::impulse:
      if (std::ranges::count(faults_, suspect.time, &Suspect::time) > 0) return false;
      faults_.push_back(suspect);
      return true;
    default:
      remedies_[suspect.kind] = suspect.remedy;
  }
  std::erase_if(faults_, [&](const Suspect& fault) {
    return fault.kind == suspect.kind && fault.camera == suspect.camera;
  });
  faults_.push_back(suspect);
  return true;
}

const Suspect* NavigationPlan::latest(Suspect::Kind kind, const std::string& camera) const {
  const auto found = std::ranges::find_if(suspects_, [&](const Suspect& suspect) {
    return suspect.kind == kind && suspect.camera == camera;
  });
  return found == suspects_.end() ? nullptr : &*found;
}

// Solving for a shift or a turn that is not there only lets the landmarks' own biases in.
bool NavigationPlan::free_what_the_data_fix() {
  bool changed = false;
  const auto free_if = [&changed](Allowance& allowance, bool is_fixed_by_data) {
    changed |= is_fixed_by_data && !allowance.solved;
    allowance.solved |= is_fixed_by_data;
  };
  const Suspect* scale = latest(Suspect::Kind::scale);
  free_if(scale_, scale != nullptr && scale->sigma(0) < scale_.sigma);
  free_if(shift_m_, is_significant(latest(Suspect::Kind::origin)));
  free_if(turn_deg_, is_significant(latest(Suspect::Kind::axes)));
  return changed;
}

// A large one is first judged from a fit that has edited much of its effect away.
bool NavigationPlan::follow_unlisted_manoeuvres(const OrbitSolution& solution) {
  bool changed = false;
  for (Suspect& fault : faults_) {
    for (const ManoeuvreFit& fit : solution.manoeuvres) {
      if (fault.time != fit.planned.time ||
          fit.delta_v_m_s.norm() < significant_sigmas * fit.sigma_m_s ||
          (fit.delta_v_m_s - fault.size).norm() < notable_burn_share * fault.size.norm()) {
        continue;
      }
      fault.size = fit.delta_v_m_s;
      fault.time = fit.planned.time + std::round(fit.time - fit.planned.time);
      put_into_words(fault);
      changed = true;
      break;
    }
  }
  return changed;
}

bool NavigationPlan::revise(const OrbitSolution& solution) {
  suspects_ = solution.suspects;
  if (revisions_++ == most_revisions) return false;
  const double noise_factor = revise_pointing_noise(solution);
  bool changed = follow_unlisted_manoeuvres(solution) || noise_factor != 1;
  // Suspects that cannot be told apart are all solved for, so that the sigmas cover each.
  const double needed_log_odds = clear_log_odds * std::pow(std::max(1.0, noise_factor), 2);
  for (const Suspect& suspect : suspects_) {
    if (suspect.is_evident && suspects_.front().log_odds > needed_log_odds)
      changed |= solve_for(suspect);
  }
  if (solution.found()) changed |= free_what_the_data_fix();
  return changed;
}

// Of several that fitted alike at first, the solution with them all may tell which it was.
std::vector<std::string> NavigationPlan::faults() const {
  std::vector<std::string> lines;
  for (const Suspect& fault : faults_) {
    const Suspect* now =
        fault.kind == Suspect::Kind::impulse ? &fault : latest(fault.kind, fault.camera);
    const std::string line =
        is_significant(now)
            ? "the frames show that " + now->description
            : "the frames did not fit the model as given, and one cause may be that " +
                  fault.description;
    const auto place = is_significant(now) ? lines.begin() : lines.end();
    lines.insert(place, fmt::format("{}. This is solved for, with \"{}\"", line, fault.remedy));
  }
  return lines;
}

std::vector<std::string> NavigationPlan::notes() const {
  std::vector<std::string> notes;
  notes.push_back(
      scale_.solved
          ? "The scale is solved for, from GM and any calibrated burn."
          : fmt::format("The scale is that of the shape and the focal length, +- {:.2g} %.",
                        100 * scale_.sigma));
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
