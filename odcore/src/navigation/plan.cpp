#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/navigation_plan.hpp"

#include "orbit/diagnosis.hpp"

namespace cometnav::internal {
namespace {

constexpr double usual_gm_share = 0.01;
// Small bodies run from comets of 500 kg/m^3 to metal of several thousand.
constexpr double guessed_density_kg_m3 = 1500;
constexpr double guessed_gm_share = 2;
constexpr int most_revisions = 8;
// The estimate of the pointing's noise is not worth a new solution for less than this factor.
constexpr double notable_noise_factor = 1.25;
constexpr double least_pointing_redundancy = 8;
constexpr double significant_sigmas = 4;
// The errors that a real mesh's landmarks keep from frame to frame can pass for an evident fault.
// So one is only warned of, until the odds are this much better.
constexpr double clear_log_odds = 12;
constexpr double notable_burn_share = 0.1;

bool is_significant(const Suspect* suspect) {
  return suspect != nullptr &&
         (suspect->size.cwiseAbs() - significant_sigmas * suspect->sigma).maxCoeff() > 0;
}

}  // namespace

NavigationPlan::NavigationPlan(const Body& body, ImageSurvey survey,
                               const NavigationOptions& options)
    : survey_(std::move(survey)),
      options_(options),
      gm_m3_s2_(body.gm_m3_s2.value_or(gravitational_constant * guessed_density_kg_m3 * 4 / 3 *
                                       std::numbers::pi * std::pow(survey_.radius_m, 3))),
      gm_sigma_m3_s2_(body.gm_sigma_m3_s2.value_or(
          (body.gm_m3_s2 ? usual_gm_share : guessed_gm_share) * gm_m3_s2_)),
      gm_is_known_(body.gm_sigma_m3_s2.has_value()),
      gm_is_guessed_(!body.gm_m3_s2),
      // A narrow field cannot tell a larger body from a longer focal length.
      scale_{std::hypot(survey_.scale_sigma, survey_.focal_length_relative_sigma)},
      shift_m_{survey_.shift_sigma_m},
      turn_deg_{degrees(survey_.turn_sigma_rad)},
      aligned_sigma_deg_(options.alignment_deg),
      pointing_deg_(options.attitude_noise_deg) {
  if (const std::optional<NewBodyErrors>& errors = options.new_body) {
    scale_ = {errors->scale_sigma, true};
    shift_m_ = {errors->origin_sigma_m.maxCoeff(), true};
    turn_deg_ = {degrees(errors->pole_sigma_rad)};
  }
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
  bool has_new_fault = false;
  for (const Suspect& suspect : suspects_) {
    if (suspect.is_evident && suspects_.front().log_odds > needed_log_odds)
      has_new_fault |= solve_for(suspect);
  }
  if (has_new_fault) return true;  // which may be all that the others show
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

}  // namespace cometnav::internal
