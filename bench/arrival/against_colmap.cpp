// Poses and points beside COLMAP's, on the same frames. COLMAP is given the camera, and otherwise
// its defaults, with the lower thresholds on angles and features that such frames need.
#include <algorithm>
#include <cstdlib>
#include <ctime>

#include <fmt/format.h>
#include <sys/resource.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/numeric_problem.hpp"
#include "cometnav/internal/robust_loss.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/landmarks/exchange.hpp"
#include "cometnav/shape/check.hpp"
#include "cometnav/shape/contact.hpp"

#include "arrival/parts.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

constexpr std::size_t scored_points = 600;

double processor_seconds(int who) {
  rusage usage{};
  getrusage(who, &usage);
  return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         1e-6 * static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

// COLMAP has no mirrored camera, so such a frame is flipped.
void write_picture(const Frame& frame, bool flip, const std::filesystem::path& file) {
  const float white = std::max(255.0F, std::ranges::max(frame.pixels.pixels()));
  std::string bytes = fmt::format("P5\n{} {}\n255\n", frame.width(), frame.height());
  for (int line = 0; line < frame.height(); ++line) {
    for (int sample = 0; sample < frame.width(); ++sample) {
      const float value = frame.pixels(sample, flip ? frame.height() - 1 - line : line);
      bytes += static_cast<char>(static_cast<std::uint8_t>(std::max(0.0F, value) * 255 / white));
    }
  }
  internal::write_atomically(file, bytes);
}

Reconstruction run_colmap(const RealFrames& real, const std::filesystem::path& folder) {
  Camera camera;
  for (const std::filesystem::path& file : real.files) {
    const Frame frame = real.reader.read(file);
    camera = frame.camera.value();
    write_picture(frame, camera.mirrored(), folder / "images" / (frame.name + ".pgm"));
  }
  const std::string script = fmt::format(
      "cd '{}' && mkdir sparse && export QT_QPA_PLATFORM=offscreen && ("
      "colmap feature_extractor --database_path db --image_path images "
      "--SiftExtraction.use_gpu 0 --ImageReader.single_camera 1 "
      "--ImageReader.camera_model SIMPLE_RADIAL --ImageReader.camera_params {},{},{},{} && "
      "colmap exhaustive_matcher --database_path db --SiftMatching.use_gpu 0 && "
      "colmap mapper --database_path db --image_path images --output_path sparse "
      "--Mapper.ba_refine_focal_length 0 --Mapper.ba_refine_extra_params 0 "
      "--Mapper.max_focal_length_ratio 100 --Mapper.max_extra_param 10 "
      "--Mapper.init_min_tri_angle 4) > log 2>&1",
      folder.string(), camera.pixel_from_plane(0, 0), camera.width / 2.0, camera.height / 2.0,
      camera.distortion.x[3][0]);
  if (std::system(script.c_str()) != 0) throw InputError("colmap failed, or is not installed");
  Reconstruction largest;
  for (const auto& entry : std::filesystem::directory_iterator(folder / "sparse")) {
    Reconstruction model = read_colmap(entry.path(), 1).reconstruction;
    if (model.frames.size() > largest.frames.size()) largest = std::move(model);
  }
  return largest;
}

// The network's frame is arbitrary: the attitudes give its turn, and the positions its scale and
// its origin. The points are then moved onto the shape by one more similarity.
void score_network(const std::string& who, const Reconstruction& network, const RealFrames& real,
                   const RayCaster& shape) {
  print_figure(who + ": frames placed", static_cast<double>(network.frames.size()), "");
  print_figure(who + ": points", static_cast<double>(network.points.size()), "");
  if (network.frames.empty()) return;
  const auto count = static_cast<double>(network.frames.size());
  std::vector<Pose> truths;
  std::vector<Eigen::Matrix3d> turns;
  for (const PlacedFrame& frame : network.frames) {
    const auto file = std::ranges::find_if(real.files, [&](const std::filesystem::path& path) {
      return frame.name.starts_with(path.stem().string());
    });
    truths.push_back(real.true_view(*file).pose);
    turns.emplace_back(truths.back().camera_from_body.transpose() * frame.pose.camera_from_body);
  }
  Eigen::Vector3d mean_rad = Eigen::Vector3d::Zero();
  for (const Eigen::Matrix3d& one : turns)
    mean_rad += internal::turn_of(one * turns[0].transpose());
  const Eigen::Matrix3d turn = internal::rotation_by(mean_rad / count) * turns[0];
  double squares_rad2 = 0;
  Srif filter(4);  // the scale and the shift that put the true origin where each camera sees it
  for (std::size_t k = 0; k < turns.size(); ++k) {
    squares_rad2 += internal::turn_of(turns[k] * turn.transpose()).squaredNorm();
    Eigen::Matrix<double, 3, 4> partials;
    partials << turns[k] * network.frames[k].pose.position_m, turns[k] * turn.transpose();
    filter.add(partials, truths[k].position_m);
  }
  print_figure(who + ": attitude against the body, rms", degrees(std::sqrt(squares_rad2 / count)),
               "deg");
  Eigen::Vector4d placing;
  if (!filter.solve(placing)) return;

  const double radius_m = bounding_radius_m(shape.mesh());
  const auto heights_m = [&](const Eigen::VectorXd& x) {
    Eigen::VectorXd all(scored_points);
    for (std::size_t k = 0; k < scored_points; ++k) {
      const Eigen::Vector3d point_m =
          placing(0) * turn * network.points[k * network.points.size() / scored_points].position_m +
          placing.tail<3>();
      all(static_cast<Eigen::Index>(k)) =
          height_above_m(shape, (1 + x(0)) * internal::rotation_by(x.tail<3>()) * point_m +
                                    radius_m * x.segment<3>(1));
    }
    return all;
  };
  NumericProblem problem(Eigen::VectorXd::Zero(7),
                         [&](const Eigen::VectorXd& x) -> Eigen::VectorXd {
                           return heights_m(x).unaryExpr([radius_m](double height_m) {
                             return height_m / internal::cauchy_sigma(0.01 * radius_m, height_m, 1);
                           });
                         });
  DampedSolver(7).minimise(problem, {.max_iterations = 20, .cost_tolerance = 1e-4});
  Eigen::VectorXd misses_m = heights_m(problem.estimate()).cwiseAbs();
  print_figure(who + ": points from the shape, median", internal::median(misses_m), "m");
}

}  // namespace

void compare_with_colmap(const std::vector<std::string>& arguments) {
  const RealFrames real(arguments);
  const RayCaster shape(load_shape(real.body).mesh);
  const WorkFolder folder;
  print_title(fmt::format("Poses and points of {} frames, beside COLMAP", real.files.size()));

  const double start_s = processor_seconds(RUSAGE_SELF);
  const BodyMotion motion = find_body_motion(
      {real.files, [&real](const std::filesystem::path& file) { return real.read(file); }});
  const double own_s = processor_seconds(RUSAGE_SELF) - start_s;
  const Reconstruction peer = run_colmap(real, folder.path());
  const double peer_s = processor_seconds(RUSAGE_CHILDREN);
  print_figure("cometnav: processor time", own_s, "s");
  print_figure("COLMAP: processor time", peer_s, "s");
  print_figure("times as fast", peer_s / own_s, "", "5");
  score_network("cometnav", motion.network, real, shape);
  score_network("COLMAP", peer, real, shape);

  const ProgramCost whole =
      run_cometnav({"characterise", arguments[0], "--camera", arguments[1], "--geometry",
                    arguments[2], "--out", folder.path() / "out"});
  print_figure("the whole command", whole.seconds, "s", "300");
  print_figure("its memory", whole.peak_mb, "MB", "2000");
}

}  // namespace cometnav::bench
