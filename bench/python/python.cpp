// The same work through Python and in C++. Arguments: none, or BODY.yaml FRAME... of NAVCAM.
#include <algorithm>
#include <array>
#include <cstdlib>
#include <fstream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/files.hpp"
#include "cometnav/jobs/landmarks.hpp"
#include "cometnav/lander/gravity.hpp"
#include "cometnav/shape/check.hpp"

#include "landmarks/inputs.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

// On a spiral, from 10 to 30 km.
std::vector<Eigen::Vector3d> orbital_points_m(int count) {
  std::vector<Eigen::Vector3d> points_m;
  for (int k = 0; k < count; ++k) {
    const double height = 1 - 2 * (k + 0.5) / count;
    const double across = std::sqrt(1 - height * height);
    points_m.emplace_back((10e3 + 20 * (k % 1000)) * Eigen::Vector3d(across * std::cos(2.4 * k),
                                                                     across * std::sin(2.4 * k),
                                                                     height));
  }
  return points_m;
}

std::array<double, 4> python_seconds(const LandmarkInputs& inputs,
                                     const std::filesystem::path& folder) {
  const std::string command = fmt::format(
      "PYTHONPATH='{}' '{}' '{}' '{}' '{}' '{}' > '{}'", COMETNAV_PACKAGE_FOLDER, COMETNAV_PYTHON,
      COMETNAV_PYTHON_SCRIPT, inputs.body_file.string(), (folder / "points.bin").string(),
      fmt::join(std::vector<std::string>(inputs.frames.begin(), inputs.frames.end()), "' '"),
      (folder / "times").string());
  if (std::system(command.c_str()) != 0) throw std::runtime_error("the Python script failed");
  std::array<double, 4> seconds{};
  std::ifstream times(folder / "times");
  for (double& one : seconds) times >> one;
  return seconds;
}

void compare_with_python(const std::vector<std::string>& arguments) {
  const WorkFolder folder;
  const LandmarkInputs inputs = landmark_inputs(arguments, folder.path());
  const Body body = read_body(inputs.body_file);
  const auto field = make_gravity_field(body, load_shape(body).mesh, {.model = GravityModel::fast});
  const std::vector<Eigen::Vector3d> points_m = orbital_points_m(1'000'000);
  internal::write_atomically(
      folder.path() / "points.bin",
      {reinterpret_cast<const char*>(points_m.data()), std::span(points_m).size_bytes()});

  // The two take turns, and the best of each counts.
  Eigen::Array2d own_s = Eigen::Array2d::Constant(INFINITY);
  Eigen::Array4d python_s = Eigen::Array4d::Constant(INFINITY);
  for (int round = 0; round < 3; ++round) {
    own_s =
        own_s.min(Eigen::Array2d(seconds_of([&] {
                                   jobs::run(jobs::LandmarksJob{inputs.frames, inputs.body_file});
                                 }),
                                 seconds_of([&] { gravity_at(*field, points_m); })));
    python_s = python_s.min(Eigen::Array4d(python_seconds(inputs, folder.path()).data()));
  }
  print_title(fmt::format("Python against C++: {} frames, and a million points of gravity",
                          inputs.frames.size()));
  print_figure("landmarks in C++", own_s(0), "s");
  print_figure("  through Python, with the observations as arrays", python_s(0) / own_s(0), "times",
               "1.05");
  print_figure("gravity in C++", own_s(1), "s");
  print_figure("  through Python", python_s(1) / own_s(1), "times", "1.05");
  print_figure("the frames on two Python threads, over one: speed", python_s(2) / python_s(3),
               "times");
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::compare_with_python);
}
