// bench_stars [lost|frames|index|all] [COUNT] [CATALOGUE]: COUNT is the fields of noise for `lost`,
// and the stars for `index`.
#include <fmt/format.h>
#include <sys/resource.h>

#include "cometnav/datasets/star_field.hpp"
#include "cometnav/imaging/catalogue_files.hpp"
#include "cometnav/internal/navcam_product.hpp"

#include "imaging/made_sky.hpp"
#include "stars/parts.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

constexpr const char* debian_catalogue = "/usr/share/astrometry/index-tycho2-10.littleendian.fits";

SkyShot made_shot(const char* camera, double exposure_s, int number) {
  return {.seed = 1U + number,
          .camera = camera,
          .time = Epoch::parse("2014-05-08T00:00:00", TimeScale::utc),
          .exposure_s = exposure_s,
          .camera_from_j2000 = camera_from_j2000({0.01 * number, 0, 1.0 * number}),
          .observer = Trajectory::State{{4e11, 3e11, 0}, {-8'000, 9'000, 3'000}},
          .radial_distortion = -1};
}

void measure_camera(const char* camera, double exposure_s) {
  constexpr int frames = 4;
  const std::vector<Star> sky = generate_stars({.faintest_magnitude = 14});
  const StarSolver solver{StarCatalogue(generate_stars({.faintest_magnitude = 11}))};
  double rms_px = 0;
  double miss_px = 0;
  double seconds = 0;
  for (int number = 0; number < frames; ++number) {
    const SkyShot shot = made_shot(camera, exposure_s, number);
    Frame frame = photograph_sky(sky, shot);
    frame.geometry.camera_from_j2000 =
        internal::rotation_by({3e-4, -2e-4, 1e-3}) * shot.camera_from_j2000;
    const std::vector<Source> sources = find_sources(frame).sources;
    StarSolution solution;
    seconds += processor_seconds_of([&] { solution = solver.solve(frame, sources); }) / frames;
    if (!solution.solved) throw std::runtime_error(solution.reason);
    rms_px = std::max(rms_px, solution.rms_px);
    const Eigen::Vector3d error =
        internal::turn_of(solution.view.camera_from_j2000 * shot.camera_from_j2000.transpose());
    miss_px = std::max(miss_px, error.head<2>().norm() / solution.view.camera.pixel_angle_rad());
  }
  print_figure(
      fmt::format("{}, {} s: residuals, the worst of {} frames", camera, exposure_s, frames),
      rms_px, "px", "0.1");
  print_figure("  the boresight's greatest error", miss_px, "px");
  print_figure("  time to match and fit", 1000 * seconds, "ms");
}

/// The worst case: no pointing and no scale, and stars that are not the catalogue's.
void measure_program_memory(const std::filesystem::path& catalogue) {
  const WorkFolder work;
  const std::vector<Star> sky = generate_stars({.faintest_magnitude = 12});
  const SkyShot shot = made_shot("navcam", 5, 0);
  Frame frame =
      photograph_sky(StarCatalogue::open(catalogue).cone(Eigen::Vector3d::UnitX(), 0.1), shot);
  frame.geometry.camera_from_j2000.reset();
  write_navcam_product(frame, work.path() / "real.LBL");
  write_navcam_product(photograph_sky(sky, shot), work.path() / "other.LBL");
  for (const char* name : {"real", "other"})
    std::filesystem::remove(work.path() / (std::string(name) + ".LBL"));
  const ProgramCost cost =
      run_cometnav({"stars", work.path() / "real.IMG", work.path() / "other.IMG", "--raw",
                    "1024x1024:u16le", "--catalog", catalogue, "--out", work.path()});
  print_figure("`stars` on two bare frames, one of another sky: memory", cost.peak_mb, "MB", "300");
  print_figure("  time", cost.seconds, "s");
}

void run_star_benchmarks(const std::vector<std::string>& arguments) {
  const std::string part = arguments.empty() ? "all" : arguments[0];
  const auto count = [&](double usual) {
    return arguments.size() > 1 && part != "all" ? std::stod(arguments[1]) : usual;
  };
  const std::filesystem::path catalogue = arguments.size() > 2 ? arguments[2] : debian_catalogue;
  if (part != "all" && part != "index" && part != "frames" && part != "lost") {
    throw std::runtime_error("expected lost, frames, index or all");
  }
  if (part == "all" || part == "index") measure_large_index(static_cast<std::size_t>(count(1e7)));
  if (part == "all" || part == "frames") {
    print_title("Generated frames, from a pointing that is 20 mdeg off");
    measure_camera("navcam", 5);
    measure_camera("osiris-nac", 5);
    measure_program_memory(catalogue);
  }
  if (part == "all" || part == "lost")
    measure_lost_in_space(catalogue, static_cast<int>(count(1000)));
}

}  // namespace

// Twice as many stars a magnitude down to 19, and half of them near a tilted equator.
void measure_large_index(std::size_t stars) {
  print_title(fmt::format("An index of {} stars", stars));
  const WorkFolder work;
  internal::Random random(1);
  print_figure("Time to write", seconds_of([&] {
                 StarIndexWriter writer(work.path() / "stars.idx");
                 for (std::size_t k = 0; k < stars; ++k) {
                   const double height = random.uniform(-1, 1) * (k % 2 == 0 ? 1 : 0.2);
                   const double longitude = random.uniform(0, radians(360));
                   const Eigen::Vector3d along =
                       internal::direction_at(longitude, std::asin(height));
                   const Eigen::Vector3d star(along.x(), 0.6 * along.y() - 0.8 * along.z(),
                                              0.8 * along.y() + 0.6 * along.z());
                   writer.add({.id = k,
                               .ra_rad = std::atan2(star.y(), star.x()),
                               .dec_rad = std::asin(std::clamp(star.z(), -1.0, 1.0)),
                               .magnitude = static_cast<float>(19 + std::log2(random.uniform()))});
                 }
                 writer.commit();
               }),
               "s");
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  print_figure("Memory to write", static_cast<double>(usage.ru_maxrss) / 1024, "MB", "300");
  const StarCatalogue catalogue = StarCatalogue::open(work.path() / "stars.idx");
  for (const auto& cone : {std::pair{0.1, 19.0}, {1.0, 19.0}, {3.5, 12.0}, {14.0, 8.0}}) {
    constexpr int searches = 200;
    std::size_t found = 0;
    const double seconds = seconds_of([&] {
      for (int k = 0; k < searches; ++k)
        found += catalogue.cone(random.normal_vector(), radians(cone.first), cone.second).size();
    });
    print_figure(fmt::format("Cone of {} deg radius to magnitude {}: {} stars", cone.first,
                             cone.second, found / searches),
                 1000 * seconds / searches, "ms");
  }
}

}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::run_star_benchmarks);
}
