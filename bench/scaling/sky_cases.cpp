// The commands that look at stars.
#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/datasets/star_field.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/navcam_product.hpp"
#include "cometnav/internal/rotation.hpp"

#include "scaling/cases.hpp"

namespace cometnav::bench {
namespace {

namespace fs = std::filesystem;

// So many of the brightest, about the x axis.
std::vector<Star> brightest_stars(int count, double radius_rad) {
  for (double faintest = 8;; faintest += 0.5) {
    std::vector<Star> stars =
        generate_stars({.radius_rad = radius_rad, .faintest_magnitude = faintest});
    if (std::ssize(stars) < count) continue;
    stars.resize(count);
    return stars;
  }
}

fs::path write_star_table(const fs::path& file, const std::vector<Star>& stars) {
  std::string text = "ra_deg,dec_deg,pmra,pmdec,parallax,vmag\n";
  for (const Star& star : stars) {
    text += fmt::format("{:.8f},{:.8f},{:.2f},{:.2f},{:.2f},{:.3f}\n", degrees(star.ra_rad),
                        degrees(star.dec_rad), star.pm_ra_cos_dec_mas_yr, star.pm_dec_mas_yr,
                        star.parallax_mas, star.magnitude);
  }
  internal::write_atomically(file, text);
  return file;
}

// The comet moves by two pixels a frame, and the pointing wanders by a few.
void write_sky_frame(const fs::path& label, const std::vector<Star>& stars, int index) {
  const Eigen::Vector3d comet = internal::direction_at(1.7e-4 * index, 0.003);
  const SkyShot shot{.seed = 1U + index,
                     .time = Epoch::parse("2014-05-08T00:00:00", TimeScale::utc) + 600.0 * index,
                     .exposure_s = 5,
                     .camera_from_j2000 = camera_from_j2000(
                         {5e-4 * std::sin(2.4 * index), 5e-4 * std::cos(1.7 * index), 1}),
                     .observer = Trajectory::State{.velocity_m_s = {0, 0, 30'000}},
                     .planted = {{comet, 8.5}}};
  Frame frame = photograph_sky(stars, shot);
  frame.geometry.position_m = -1e9 * comet;
  frame.geometry.velocity_m_s = Eigen::Vector3d::Zero();
  frame.geometry.sun_position_m = Eigen::Vector3d(-4e11, 2e11, 0);
  write_navcam_product(frame, label);
}

CommandWords frames_of_stars(const fs::path& folder, int frames) {
  const std::vector<Star> stars = brightest_stars(6000, 0.1);
  CommandWords words{"--catalog", write_star_table(folder / "stars.csv", stars)};
  for (int k = 0; k < frames; ++k) {
    words.push_back(folder / fmt::format("sky_{}.LBL", k));
    if (!fs::exists(words.back())) write_sky_frame(words.back(), stars, k);
  }
  return words;
}

CommandWords crowded_frame(const fs::path& folder, int count) {
  std::vector<Star> stars = brightest_stars(count, 0.04);
  for (Star& star : stars) star.magnitude = 9;
  write_sky_frame(folder / "crowd.LBL", stars, 0);
  return {folder / "crowd.LBL"};
}

CommandWords large_catalogue(const fs::path& folder, int count) {
  return {write_star_table(folder / "many.csv", brightest_stars(count, 1.5))};
}

}  // namespace

std::vector<ScalingCase> sky_cases() {
  return {{"sources", 1000, "stars", crowded_frame}, {"catalog", 100'000, "stars", large_catalogue},
          {"stars", 6, "frames", frames_of_stars},   {"fit camera", 6, "frames", frames_of_stars},
          {"detect", 6, "frames", frames_of_stars},  {"direction", 6, "frames", frames_of_stars}};
}

}  // namespace cometnav::bench
