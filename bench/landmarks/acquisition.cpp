// How often a frame is found from a poor prediction, and how often one is "found" that shows other
// terrain. Arguments: none, or BODY.yaml FRAME...
#include <atomic>
#include <random>

#include <Eigen/Geometry>
#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/internal/truth.hpp"
#include "cometnav/shape/check.hpp"

#include "landmarks/inputs.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

constexpr int least_wrong_views = 400;

Eigen::Matrix3d rotation_by(const Eigen::Vector3d& turn_rad) {
  return Eigen::AngleAxisd(turn_rad.norm(), turn_rad.normalized()).matrix();
}

// Half a field off along both axes, towards one corner, by a turn or by a shift.
View half_a_field_off(View view, int variant) {
  const double angle_rad = view.camera.width * view.camera.pixel_angle_rad() / 2;
  const Eigen::Vector3d offset_rad =
      angle_rad * Eigen::Vector3d((variant & 1) != 0 ? 1 : -1, (variant & 2) != 0 ? 1 : -1, 0);
  Pose& pose = view.pose;
  if ((variant & 4) != 0) {
    pose.camera_from_body = rotation_by(offset_rad) * pose.camera_from_body;
  } else {
    pose.position_m += pose.position_m.norm() * (pose.camera_from_body.transpose() * offset_rad);
  }
  return view;
}

// The same range and lighting, with the body turned by 30 to 180 degrees about some axis.
View of_other_terrain(const View& view, unsigned seed) {
  std::mt19937 random(seed);
  Eigen::Vector3d axis;
  for (double& value : axis) value = std::normal_distribution()(random);
  const double angle_rad = radians(std::uniform_real_distribution(30.0, 180.0)(random));
  const Eigen::Matrix3d turn = rotation_by(angle_rad * axis.normalized());
  return {view.camera,
          {view.pose.camera_from_body * turn.transpose(), turn * view.pose.position_m},
          turn * view.towards_sun};
}

void measure_acquisition(const std::vector<std::string>& arguments) {
  const WorkFolder folder;
  const LandmarkInputs inputs = landmark_inputs(arguments, folder.path());
  const Body body = read_body(inputs.body_file);
  const LandmarkFinder finder{Terrain(load_shape(body).mesh)};
  const auto frames = static_cast<int>(inputs.frames.size());
  const int wrong_views = (least_wrong_views + frames - 1) / frames;

  print_title(fmt::format("Acquisition: {} frames", frames));
  std::atomic<int> acquired = 0;
  std::atomic<int> false_matches = 0;
  for (int index = 0; index < frames; ++index) {
    const Frame frame = read_and_clean(inputs.frames[index]);
    const View predicted = predicted_view(frame, body.required_rotation());
    const View best_view{predicted.camera, finder.find(frame, predicted).pose};
    tbb::parallel_for(0, 8, [&](int k) {
      const FinderSummary found = finder.find(frame, half_a_field_off(predicted, k));
      if (found.status == FinderStatus::matched) {
        ++acquired;
      } else {
        fmt::print("  missed: {}, variant {}: {}\n", frame.name, k, found.reason);
      }
    });
    tbb::parallel_for(0, wrong_views, [&](int k) {
      const FinderSummary found =
          finder.find(frame, of_other_terrain(predicted, index * wrong_views + k));
      if (found.status != FinderStatus::matched) return;
      // The search may yet work its way to the true pose.
      TruthScore score;
      score.add(found, finder.landmarks(), best_view);
      const bool is_false = score.rms_px() > 3 * found.binning;
      false_matches += is_false ? 1 : 0;
      fmt::print("  {}: {}, view {}: {:.1f} px rms from the pose of its own geometry\n",
                 is_false ? "false" : "recovered", frame.name, k, score.rms_px());
    });
  }
  print_figure(fmt::format("found from half a field off on both axes, of {}", 8 * frames), acquired,
               "");
  print_figure(fmt::format("matched to other terrain, of {}", wrong_views * frames), false_matches,
               "", "0");
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_acquisition);
}
