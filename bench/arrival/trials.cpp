// Whether the stated sigmas hold over generated bodies, poles and phase angles; and how the cost
// grows with the frames.
#include <cmath>
#include <map>

#include <Eigen/LU>
#include <fmt/format.h>

#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/internal/rotation.hpp"

#include "arrival/parts.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

using Ratios = std::map<std::string, std::vector<double>>;  // of errors to their sigmas

Characterisation characterise_generated(const GeneratedArrival& arrival, int count) {
  std::vector<Frame> frames;
  CharacterisationJob job{.read = [&frames](const std::filesystem::path& name) {
    return frames[std::stoi(name.string())];
  }};
  for (int k = 0; k < count; ++k) {
    clean_frame(frames.emplace_back(arrival.photograph(k)));
    frames.back().name = std::to_string(k);
    job.frames.emplace_back(frames.back().name);
  }
  return characterise_body(job);
}

// The true origin, which lies on the axis, as the found poses place it; and the found scale.
Eigen::Vector4d true_origin_and_scale(const MapletDatabase& database,
                                      const GeneratedArrival& arrival) {
  Srif filter(4);
  for (const MapletFrame& frame : database.frames) {
    const Pose truth = arrival.true_view(std::stoi(frame.name)).pose;
    Eigen::Matrix<double, 3, 4> partials;
    partials << Eigen::Matrix3d::Identity(),
        frame.view.pose.camera_from_body.transpose() * truth.camera_from_body * truth.position_m;
    filter.add(partials, frame.view.pose.position_m);
  }
  Eigen::Vector4d found = Eigen::Vector4d::Constant(NAN);
  (void)filter.solve(found);
  return found;
}

void add_ratios(const Characterisation& body, const GeneratedArrival& arrival,
                const MassProperties& truth, Ratios& ratios) {
  const SpinEstimate& spin = body.spin;
  const Eigen::Vector3d pole =
      internal::direction_at(spin.elements.pole_ra_rad, spin.elements.pole_dec_rad);
  const Eigen::Vector3d east = internal::east_at(spin.elements.pole_ra_rad);
  const Eigen::Vector2d miss_rad(east.dot(arrival.pole()), pole.cross(east).dot(arrival.pole()));
  const double pole_chi2 = miss_rad.dot(spin.covariance.topLeftCorner<2, 2>().inverse() * miss_rad);
  ratios["pole"].push_back(pole.dot(arrival.pole()) > 0 ? std::sqrt(pole_chi2 / 2) : INFINITY);
  ratios["period"].push_back((spin.period_s() - arrival.period_s()) / spin.period_sigma_s());

  const BodyFigure& figure = body.figure;
  ratios["volume"].push_back((figure.mass.volume_m3 - truth.volume_m3) / figure.volume_sigma_m3);
  const Eigen::Vector3d moments = (figure.mass.principal_moments_m2 - truth.principal_moments_m2)
                                      .cwiseQuotient(figure.principal_moments_sigma_m2);
  ratios["moments"].push_back(moments.norm() / std::sqrt(3));
  const Eigen::Vector4d placed = true_origin_and_scale(body.maplets.database, arrival);
  ratios["axis"].push_back(placed.head<2>().norm() / std::sqrt(2) / figure.axis_sigma_m);
  ratios["scale"].push_back((placed(3) - 1) / figure.scale_sigma);
}

}  // namespace

void run_arrival_trials(int seeds) {
  const std::vector<std::pair<std::string, ArrivalOptions>> cases{
      {"phase 40, 20 deg a frame", {}},
      {"phase 15, hovering", {.phase_rad = radians(15), .sweep_rad = 0}},
      {"phase 70", {.phase_rad = radians(70)}},
      {"30 deg a frame", {.turn_a_frame_rad = radians(30)}},
      {"a field of 1.25 deg, hovering", {.sweep_rad = 0, .binning = 1}},
      {"overfilled", {.frames = 36, .turn_a_frame_rad = radians(13), .field_m = 2500}}};
  print_title(fmt::format("Characterisation: {} generated bodies in each of {} cases", seeds,
                          cases.size()));
  Ratios ratios;
  std::uint64_t seed = 100;
  for (auto [name, options] : cases) {
    for (int trial = 0; trial < seeds; ++trial) {
      options.seed = ++seed;
      const GeneratedComet comet(small_comet(seed));
      const GeneratedArrival arrival(comet, options);
      const Characterisation body = characterise_generated(arrival, options.frames);
      fmt::print("  {}, seed {}: ", name, seed);
      if (!body.reason.empty()) {
        fmt::print("{}\n", body.reason);
        continue;
      }
      add_ratios(body, arrival, mass_properties(comet.model()), ratios);
      fmt::print("{} frames, {} loops, pole +- {:.2f} deg{}; in sigmas:",
                 body.maplets.database.frames.size(), body.motion.loop_closures,
                 degrees(body.spin.pole_sigma_rad()), body.spin.is_steady ? "" : ", not steady");
      for (const auto& [quantity, values] : ratios)
        fmt::print(" {} {:.1f}", quantity, values.back());
      fmt::print("\n");
    }
  }
  print_figure("bodies found", static_cast<double>(ratios["pole"].size()), "");
  for (const auto& [quantity, values] : ratios) {
    const Eigen::Map<const Eigen::ArrayXd> all(values.data(), std::ssize(values));
    if (values.empty()) continue;
    print_figure(quantity + ": error over sigma, rms", std::sqrt(all.square().mean()), "", "1");
    print_figure(quantity + ": the largest", all.abs().maxCoeff(), "");
  }
}

void measure_arrival_growth() {
  print_title("Characterisation: the whole command on frames of 256 pixels, 14 deg apart");
  const GeneratedComet comet(small_comet(1));
  for (const int frames : {50, 160, 500}) {
    const WorkFolder folder;
    GeneratedArrival(
        comet,
        {.frames = frames, .turn_a_frame_rad = radians(14), .sweep_rad = radians(60), .binning = 1})
        .write(folder.path() / "frames");
    const ProgramCost cost =
        run_cometnav({"characterise", folder.path() / "frames", "--out", folder.path() / "out"});
    print_figure(fmt::format("{} frames", frames), cost.seconds, "s", "300");
    print_figure(fmt::format("{} frames: memory", frames), cost.peak_mb, "MB", "2000");
  }
}

}  // namespace cometnav::bench
