// How well a resolved comet's centre of mass is found, by its light and by its shape.
// Arguments: the number of comets (4), and the first one's seed (11).
#include <algorithm>
#include <cmath>
#include <vector>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/datasets/scene.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/direction.hpp"
#include "cometnav/internal/random.hpp"
#include "cometnav/landmarks/body_match.hpp"
#include "cometnav/shape/mass_properties.hpp"

#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

struct Misses {
  std::vector<double> distances_px;
  double squares_sigmas = 0;

  void add(const Eigen::Vector2d& error_px, const Eigen::Matrix2d& covariance_px2) {
    distances_px.push_back(error_px.norm());
    squares_sigmas += error_px.dot(covariance_px2.inverse() * error_px) / 2;
  }

  std::string line() const {
    if (distances_px.empty()) return "none";
    const Eigen::Map<const Eigen::VectorXd> all(distances_px.data(), std::ssize(distances_px));
    const auto count = static_cast<double>(all.size());
    return fmt::format("{:3} found, {:5.2f} px rms, {:5.2f} at most, {:.2f} sigmas", all.size(),
                       all.norm() / std::sqrt(count), all.maxCoeff(),
                       std::sqrt(squares_sigmas / count));
  }
};

struct SizeResults {
  double diameter_px = 0;
  Misses light;
  Misses shape;
  Misses misrotated;
  Misses overexposed;
  double seconds = 0;
};

// Any side of the body, at 10 to 100 degrees of phase.
Shot random_shot(double range_m, double diameter_px, internal::Random& random) {
  Shot shot = orbit_sequence({.seed = static_cast<std::uint64_t>(random.uniform(0, 1e9)),
                              .frames = 1,
                              .range_m = range_m})
                  .front();
  shot.time = shot.time + random.uniform(0, 1e5);
  const Eigen::Vector3d outward = shot.position_m.normalized();
  const Eigen::Vector3d axis = outward.cross(random.normal_vector()).normalized();
  shot.sun_position_m = shot.sun_position_m.norm() *
                        (Eigen::AngleAxisd(radians(random.uniform(10, 100)), axis) * outward);
  const int side_px = static_cast<int>(60 + 2.4 * diameter_px);
  shot.camera = shot.camera.windowed(512 - side_px / 2, 512 - side_px / 2, side_px, side_px);
  return shot;
}

void overexpose(Frame& frame) {
  constexpr float full_dn = 1100;
  for (std::size_t k = 0; k < frame.pixels.pixels().size(); ++k) {
    if (frame.pixels.pixels()[k] < full_dn) continue;
    frame.pixels.pixels()[k] = full_dn;
    frame.mask.pixels()[k] |= pixel_flag::saturated;
  }
}

void measure_resolved(const std::vector<std::string>& arguments) {
  const int comets = arguments.empty() ? 4 : std::stoi(arguments[0]);
  const std::uint64_t first_seed = arguments.size() > 1 ? std::stoull(arguments[1]) : 11;
  constexpr int views = 6;
  std::vector<SizeResults> sizes{{15}, {40}, {120}, {300}};
  for (std::uint64_t seed = first_seed; seed < first_seed + comets; ++seed) {
    const GeneratedComet comet({.seed = seed, .model_faces = 30'000});
    const Terrain terrain(comet.model());
    const double radius_m = equal_volume_radius_m(comet.model());
    const BodyRotation late(
        [&comet](const Epoch& time) { return comet.rotation().at(time + 1200); });
    internal::Random random(seed);
    for (SizeResults& size : sizes) {
      for (int view = 0; view < views; ++view) {
        const double range_m = 2 * radius_m / (size.diameter_px * radians(5.0 / 1024));
        const Shot shot = random_shot(range_m, size.diameter_px, random);
        const View truth = comet.true_view(shot);
        const Eigen::Vector2d true_px =
            truth.camera.project(truth.pose.to_camera(Eigen::Vector3d::Zero())).value();
        Frame frame = comet.photograph(shot);
        frame.geometry.position_m =
            shot.position_m * (1 + 0.02 * random.normal()) + 1000 * random.normal_vector();
        clean_frame(frame);

        const TargetSighting light = find_target(frame, {}, {.radius_m = radius_m});
        if (light.found()) size.light.add(light.pixel - true_px, light.covariance_px2);
        BodyMatch match;
        size.seconds += seconds_of([&] {
          match =
              match_body(terrain, predicted_view(frame, comet.rotation()), frame, light.light_px);
        });
        if (match.matched) size.shape.add(match.pixel - true_px, match.covariance_px2);
        match = match_body(terrain, predicted_view(frame, late), frame, light.light_px);
        if (match.matched) size.misrotated.add(match.pixel - true_px, match.covariance_px2);
        overexpose(frame);
        match = match_body(terrain, predicted_view(frame, comet.rotation()), frame, light.light_px);
        if (match.matched) size.overexposed.add(match.pixel - true_px, match.covariance_px2);
      }
    }
  }
  for (const SizeResults& size : sizes) {
    print_title(fmt::format("{} views of a comet {} px across", comets * views, size.diameter_px));
    fmt::print(
        "  centre of light:          {}\n  shape:                    {}\n  shape turned 10 "
        "degrees:  {}\n"
        "  overexposed 2.5 times:    {}\n",
        size.light.line(), size.shape.line(), size.misrotated.line(), size.overexposed.line());
    print_figure("time to match the shape", size.seconds / (comets * views), "s");
  }
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_resolved);
}
