// Source extraction beside SEP, SExtractor's library: the same generated frames, the same kernel
// and threshold, one thread each. SEP's time is its background, subtraction, extraction and
// windowed centroids, without its cleaning or any aperture sum.
#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>
#include <stdexcept>

#include <fmt/format.h>

#include "cometnav/datasets/star_field.hpp"
#include "cometnav/imaging/sources.hpp"
#include "cometnav/internal/statistics.hpp"

#include "support/measure.hpp"

extern "C" {
#include <sep.h>
}

namespace cometnav::bench {
namespace {

using Places = std::vector<Eigen::Vector2d>;

struct StarScene {
  const char* title;
  const char* camera;
  double exposure_s;
  double faintest_magnitude;
  double scored_magnitude;  ///< Stars brighter than this are scored.
  double star_sigma_px;     ///< For SEP's window.
};

void check_sep(int status) {
  if (status != 0) throw std::runtime_error(fmt::format("SEP failed with status {}", status));
}

// `pixels` is a copy, from which SEP subtracts the background in place.
Places sep_sources(Image<float>& pixels, double star_sigma_px) {
  constexpr std::array<float, 9> kernel{1, 2, 1, 2, 4, 2, 1, 2, 1};
  constexpr double kernel_noise_gain = 0.375;
  sep_image image{.data = pixels.pixels().data(),
                  .dtype = SEP_TFLOAT,
                  .w = pixels.width(),
                  .h = pixels.height()};
  sep_bkg* background = nullptr;
  check_sep(sep_background(&image, 64, 64, 3, 3, 0, &background));
  check_sep(sep_bkg_subarray(background, pixels.pixels().data(), SEP_TFLOAT));
  const auto threshold_dn = static_cast<float>(SourceOptions().threshold_sigmas *
                                               kernel_noise_gain * background->globalrms);
  sep_bkg_free(background);
  sep_catalog* found = nullptr;
  check_sep(sep_extract(&image, threshold_dn, SEP_THRESH_ABS, 1, kernel.data(), 3, 3,
                        SEP_FILTER_CONV, 32, 0.005, 0, 1, &found));
  Places places(found->nobj);
  for (int k = 0; k < found->nobj; ++k) {
    int iterations = 0;
    short flags = 0;
    check_sep(sep_windowed(&image, found->x[k], found->y[k], star_sigma_px, 5, 0, &places[k].x(),
                           &places[k].y(), &iterations, &flags));
  }
  sep_catalog_free(found);
  return places;
}

double processor_ms(const std::function<void()>& action) {
  const std::clock_t start = std::clock();
  action();
  return 1e3 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

void print_accuracy(std::string_view name, const Places& truth, const Places& found) {
  std::vector<double> misses_px;
  for (const Eigen::Vector2d& star : truth) {
    double least = INFINITY;
    for (const Eigen::Vector2d& place : found)
      least = std::min(least, (place - star).squaredNorm());
    misses_px.push_back(std::sqrt(least));
  }
  const auto share =
      static_cast<double>(std::ranges::count_if(misses_px, [](double miss) { return miss < 1; })) /
      static_cast<double>(truth.size());
  print_figure(fmt::format("{}: median miss", name), internal::median(misses_px), "px");
  print_figure(fmt::format("{}: 90th percentile", name), internal::quantile(misses_px, 0.9), "px");
  print_figure(fmt::format("{}: found within 1 px", name), 100 * share, "%");
}

Places scored_stars(const std::vector<Star>& stars, const SkyShot& shot, const StarScene& scene,
                    int side_px) {
  Places places;
  for (const Star& star : stars) {
    if (star.magnitude > scene.scored_magnitude) break;
    const std::optional<Eigen::Vector2d> pixel = true_pixel(shot, star);
    if (pixel && pixel->minCoeff() > 5 && pixel->maxCoeff() < side_px - 6) places.push_back(*pixel);
  }
  return places;
}

void compare_on(const StarScene& scene) {
  const SkyShot shot{.camera = scene.camera, .exposure_s = scene.exposure_s};
  const std::vector<Star> stars =
      generate_stars({.centre = Eigen::Vector3d::UnitZ(),
                      .radius_rad = shot.camera == "navcam" ? 0.063 : 0.028,
                      .faintest_magnitude = scene.faintest_magnitude});
  const Frame frame = photograph_sky(stars, shot);
  const Places truth = scored_stars(stars, shot, scene, frame.pixels.width());
  print_title(scene.title);
  for (const auto method : {CentroidMethod::moments, CentroidMethod::gaussian_2d}) {
    const std::string name = method == CentroidMethod::moments ? "moments" : "2-D fit";
    SourceFinder finder(frame.pixels.width(), frame.pixels.height(),
                        {.centroid = method, .gain_e_per_dn = frame.detector.gain_e_per_dn});
    Places peer;
    double own_ms = INFINITY;
    double peer_ms = INFINITY;
    for (int repeat = 0; repeat < 5; ++repeat) {  // in turn, and the least of each
      Image<float> copy = frame.pixels;
      peer_ms =
          std::min(peer_ms, processor_ms([&] { peer = sep_sources(copy, scene.star_sigma_px); }));
      own_ms = std::min(own_ms,
                        processor_ms([&] { finder.find(frame.pixels.view(), frame.mask.view()); }));
    }
    if (method == CentroidMethod::moments) {
      print_figure(fmt::format("SEP: time for {} sources", peer.size()), peer_ms, "ms");
      print_accuracy("SEP", truth, peer);
    }
    Places own;
    for (const Source& source : finder.sources()) own.push_back(source.pixel);
    print_figure(fmt::format("{}: time for {} sources", name, own.size()), own_ms, "ms");
    print_figure(name + ": SEP's time over it", peer_ms / own_ms, "x", "at least 3");
    print_accuracy(name, truth, own);
  }
}

void compare_with_sep(const std::vector<std::string>& /*arguments*/) {
  sep_set_extract_pixstack(1'000'000);
  compare_on({"Sources: NAVCAM, 1 s, stars to magnitude 11 scored", "navcam", 1, 13, 11, 0.8});
  compare_on({"Sources: NAC, 5 s, stars to magnitude 14 scored", "osiris-nac", 5, 16, 14, 1});
  compare_on({"Sources: NAC, 60 s, stars to magnitude 16 scored", "osiris-nac", 60, 18, 16, 1});
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::compare_with_sep);
}
