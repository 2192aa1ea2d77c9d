// The polyhedron's two paths against a plain loop over faces, on one thread. Arguments: none, for
// the generated comet at three sizes, or BODY.yaml.
#include <algorithm>
#include <ctime>
#include <random>

#include <fmt/format.h>
#include <hwy/targets.h>
#include <tbb/global_control.h>

#include "cometnav/datasets/scene.hpp"
#include "cometnav/lander/gravity.hpp"
#include "cometnav/shape/check.hpp"
#include "cometnav/shape/mass_properties.hpp"

#include "lander/plain_polyhedron.hpp"
#include "support/gravity.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

using Points = std::vector<Eigen::Vector3d>;

// Over random faces, so that no point finds the data of the last in the cache.
Points points_above(const Mesh& mesh, double lowest_m, double highest_m, std::size_t count) {
  std::mt19937_64 random(count);
  Points points(count);
  for (Eigen::Vector3d& point : points) {
    const std::size_t face = random() % mesh.faces.size();
    point =
        mesh.face_centre_m(face) + mesh.area_vector_m2(face).normalized() *
                                       std::uniform_real_distribution(lowest_m, highest_m)(random);
  }
  return points;
}

// Processor time, which other work on the machine disturbs less: the least of `repeats` runs.
double processor_seconds(const std::function<void()>& action, int repeats = 3) {
  double least = INFINITY;
  for (int k = 0; k < repeats; ++k) {
    const std::clock_t start = std::clock();
    action();
    least = std::min(least, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return least;
}

double microseconds_each(const GravityField& field, const Points& points) {
  return 1e6 * processor_seconds([&] { gravity_at(field, points); }) /
         static_cast<double>(points.size());
}

double worst_error(const std::vector<Gravity>& found, const std::vector<Gravity>& truth) {
  double worst = 0;
  for (std::size_t k = 0; k < found.size(); ++k) {
    worst = std::max(worst, test::gravity_error(found[k], truth[k]));
  }
  return worst;
}

PolyhedronField timed_field(const Mesh& mesh, double gm_m3_s2, double tolerance) {
  const std::clock_t start = std::clock();
  PolyhedronField field(mesh, gm_m3_s2, {tolerance});
  print_figure(tolerance == 0 ? "polyhedron: set-up" : fmt::format("fast at {}: set-up", tolerance),
               static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC, "s");
  return field;
}

void measure_gravity(const Mesh& mesh, bool in_detail) {
  const auto faces = static_cast<double>(mesh.faces.size());
  const double volume_m3 = mass_properties(mesh).volume_m3;  // as GM, so that G rho is 1
  print_title(fmt::format("Gravity: {} faces, one thread, points up to 500 m high", faces));

  const Points few = points_above(mesh, 0, 500, 8);
  std::vector<Gravity> plain(few.size());
  const double plain_us = 1e6 / static_cast<double>(few.size()) * processor_seconds([&] {
                            for (std::size_t k = 0; k < few.size(); ++k)
                              plain[k] = test::plain_polyhedron(mesh, 1, few[k]);
                          });
  print_figure("plain loop over faces", 1e3 * plain_us / faces, "ns a face");

  const PolyhedronField exact = timed_field(mesh, volume_m3, 0);
  const double exact_us = microseconds_each(exact, points_above(mesh, 0, 500, 48));
  print_figure("  a point", 1e3 * exact_us / faces, "ns a face");
  print_figure("  speed over the plain loop", plain_us / exact_us, "times", in_detail ? "12" : "");
  print_figure("  largest difference from it", worst_error(gravity_at(exact, few), plain), "");
  if (in_detail && (hwy::SupportedTargets() & HWY_AVX3) != 0) {
    hwy::DisableTargets(HWY_AVX3 | HWY_AVX3_DL);
    print_figure("  speed over the plain loop, held to AVX2",
                 plain_us / microseconds_each(exact, points_above(mesh, 0, 500, 48)), "times");
    hwy::DisableTargets(0);
  }

  const Points checked = points_above(mesh, -500, 500, in_detail ? 400 : 50);
  const std::vector<Gravity> truth = gravity_at(exact, checked);
  for (const double tolerance : {1e-5, 1e-3, 1e-8}) {
    const PolyhedronField fast = timed_field(mesh, volume_m3, tolerance);
    const double fast_us = microseconds_each(fast, points_above(mesh, 0, 500, 3000));
    print_figure("  a point", fast_us, "us");
    print_figure("  speed over the plain loop", plain_us / fast_us, "times",
                 in_detail && tolerance == 1e-5 ? "100" : "");
    for (const double height_m : {0, 3000, 20'000}) {
      print_figure(fmt::format("  a point {} m high", height_m),
                   microseconds_each(fast, points_above(mesh, height_m, height_m, 3000)), "us");
    }
    print_figure("  largest error, 500 m above to 500 m below",
                 worst_error(gravity_at(fast, checked), truth), "", fmt::format("{}", tolerance));
    if (!in_detail) break;
  }
}

void gravity_benchmark(const std::vector<std::string>& arguments) {
  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  if (!arguments.empty()) return measure_gravity(load_shape(read_body(arguments[0])).mesh, true);
  for (const int faces : {15'000, 145'000, 1'500'000}) {
    measure_gravity(generated_comet_model({.model_faces = faces}), faces == 145'000);
  }
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::gravity_benchmark);
}
