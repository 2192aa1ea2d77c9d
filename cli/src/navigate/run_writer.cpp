#include "navigate/run_writer.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/internal/files.hpp"
#include "cometnav/internal/yaml.hpp"

namespace cometnav::cli {
namespace {

constexpr double longest_arc_h = 48;
constexpr double longest_batch_h = 6;
// 0.1 mm/s on each axis in six hours: about twice what ESA's orbit of Rosetta at 10 km calls for.
constexpr double velocity_walk_m2_s3 = 5e-9 * 5e-9 * 21'600;
constexpr double usual_area_per_mass_m2_kg = 0.02;
// The Sun's positions are rounded in labels, so rows closer than this would spoil its velocity.
constexpr double least_sun_interval_s = 600;

constexpr std::string_view run_template =
    R"(# Written by cometnav navigate. Change it, and run it again with cometnav od.
version: 1
body: {body}
spacecraft: {spacecraft}
sun: {{table: sun.csv, extrapolate_days: {sun_days}}}  # from the labels
{manoeuvres}measurements:
  - {{type: landmarks, file: {observations}}}
arcs: {{length_h: {arc_h:.3g}}}
solve_for:
  gm: {{sigma: {gm_sigma:.3g}}}
  srp_scale: {{sigma: {srp_sigma}}}
  manoeuvres: {{}}
  # Wheel off-loadings, drag, and what the field lacks.
  stochastic_acceleration: {{batch_h: {batch_h:.3g}, sigma_m_s2: {acceleration:.2g}}}
  image_pointing: {{sigma_deg: {attitude_noise:g}}}
  # If the shape model's origin is not the centre of mass:
  # optical_shift: {{sigma_m: 20}}
{alignment}
editing: {{reject_sigmas: 4, restore_sigmas: 3}}
reweighting: {{target_rms: 1}}
output: {{step_h: {step_h:.3g}, predict_h: {predict_h}}}
)";

// A file within the folder moves with it; any other stays where it is.
std::string path_from(const std::filesystem::path& folder, const std::filesystem::path& file) {
  const std::filesystem::path whole = std::filesystem::absolute(file).lexically_normal();
  const std::filesystem::path relative =
      whole.lexically_relative(std::filesystem::absolute(folder).lexically_normal());
  const bool inside = !relative.empty() && *relative.begin() != "..";
  return internal::yaml_text((inside ? relative : std::filesystem::absolute(file)).string());
}

std::string sun_table(const std::map<Epoch, Eigen::Vector3d>& sun_m) {
  std::string text = "# cometnav sun version 1\ntime_utc,sun_x_m,sun_y_m,sun_z_m\n";
  const Epoch& last = sun_m.rbegin()->first;
  std::optional<Epoch> written;
  for (const auto& [time, position_m] : sun_m) {
    if (written && time != last && std::min(time - *written, last - time) < least_sun_interval_s)
      continue;
    written = time;
    text += fmt::format("{},{:.0f},{:.0f},{:.0f}\n", time.iso(TimeScale::utc), position_m.x(),
                        position_m.y(), position_m.z());
  }
  return text;
}

// An alignment rests on parallax within the body, which maplets measure well and the errors of a
// mesh distort. With a mesh, the camera with the most sightings is the reference for the others.
std::string alignment_lines(const std::map<std::string, std::size_t>& sightings, bool on_maplets,
                            double sigma_deg) {
  const std::string start = fmt::format("  camera_alignment: {{sigma_deg: {:g}", sigma_deg);
  if (on_maplets) return start + "}";
  const auto chief =
      std::max_element(sightings.begin(), sightings.end(),
                       [](const auto& a, const auto& b) { return a.second < b.second; });
  std::vector<std::string> names;
  for (const auto& [name, count] : sightings) {
    if (name != chief->first) names.push_back(internal::yaml_text(name));
  }
  return (names.empty() ? ""
                        : fmt::format("{}, cameras: [{}]}}\n", start, fmt::join(names, ", "))) +
         "consider:\n  # Solved for, it would take up errors of the shape model.\n" + start + "}";
}

}  // namespace

void RunWriter::note(const FrameOutcome& frame) {
  if (!frame.matched()) return;
  // As the tables have it, to the millisecond.
  const Epoch time = Epoch::parse(frame.time.value_or(Epoch()).iso(TimeScale::utc), TimeScale::utc);
  sun_m_.emplace(time, frame.sun_position_m);
  sightings_[frame.camera] += frame.found.sightings.size();
  all_sightings_ += frame.found.sightings.size();
  maplet_sightings_ += frame.maplet_sightings();
  nearest_m_ = std::min(nearest_m_, frame.found.pose.position_m.norm());
}

std::filesystem::path RunWriter::write(const NavigationChoices& choices,
                                       const std::filesystem::path& folder) const {
  const double gm_m3_s2 = read_body(choices.body_file).required_gm_m3_s2();
  const double period_h =
      2 * std::numbers::pi * std::sqrt(std::pow(nearest_m_, 3) / gm_m3_s2) / 3600;
  const double batch_h = std::min(longest_batch_h, period_h / 10);
  const bool on_rosetta =
      !choices.area_per_mass_m2_kg && std::ranges::all_of(sightings_, [](const auto& camera) {
        return camera.first == "navcam" || camera.first.starts_with("osiris");
      });
  const bool on_maplets = 4 * maplet_sightings_ >= 3 * all_sightings_;

  internal::AtomicFile sun(folder / "sun.csv");
  internal::AtomicFile run(folder / "run.yaml");
  sun.stream() << sun_table(sun_m_);
  run.stream() << fmt::format(
      run_template, fmt::arg("body", path_from(folder, choices.body_file)),
      fmt::arg("spacecraft", on_rosetta ? "rosetta"
                                        : fmt::format("{{mass_kg: 1000, area_m2: {:g}}}",
                                                      1000 * choices.area_per_mass_m2_kg.value_or(
                                                                 usual_area_per_mass_m2_kg))),
      fmt::arg("sun_days", std::ceil(choices.predict_h / 24) + 1),
      fmt::arg("manoeuvres", choices.manoeuvres
                                 ? "manoeuvres: " + path_from(folder, *choices.manoeuvres) + "\n"
                                 : ""),
      fmt::arg("observations", path_from(folder, choices.landmark_folder / "observations.csv")),
      fmt::arg("arc_h", std::min(longest_arc_h, 0.7 * period_h)),
      fmt::arg("gm_sigma", 0.01 * gm_m3_s2),
      fmt::arg("srp_sigma", on_rosetta || choices.area_per_mass_m2_kg ? 0.2 : 2),
      fmt::arg("batch_h", batch_h),
      fmt::arg("acceleration", std::sqrt(velocity_walk_m2_s3 / (3600 * batch_h))),
      fmt::arg("alignment", alignment_lines(sightings_, on_maplets, choices.alignment_deg)),
      fmt::arg("attitude_noise", choices.attitude_noise_deg),
      fmt::arg("step_h", std::min(0.5, period_h / 100)), fmt::arg("predict_h", choices.predict_h));
  for (internal::AtomicFile* file : {&sun, &run}) file->commit();
  return folder / "run.yaml";
}

}  // namespace cometnav::cli
