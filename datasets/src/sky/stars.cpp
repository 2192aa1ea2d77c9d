#include <cmath>
#include <numbers>

#include <Eigen/Geometry>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/datasets/star_field.hpp"

#include "noise.hpp"

namespace cometnav {
namespace {

// log10 of the stars a square degree that are brighter than magnitude 9 + m is a + b m - c m^2:
// over the whole sky, 5,000 to magnitude 6, 2.3 million to 12 and 300 million to 18.
constexpr double count_a = 0.48;
constexpr double count_b = 0.443;
constexpr double count_c = 0.0075;

double stars_a_square_degree(double magnitude) {
  const double m = magnitude - 9;
  return std::pow(10, count_a + (count_b - count_c * m) * m);
}

double magnitude_at(double stars_a_square_degree) {
  const double excess = std::log10(stars_a_square_degree) - count_a;
  return 9 + (count_b - std::sqrt(count_b * count_b - 4 * count_c * excess)) / (2 * count_c);
}

Eigen::Vector3d direction_in_cone(const SkyOptions& options, Random& random) {
  const Eigen::Vector3d centre = options.centre.normalized();
  const Eigen::Vector3d across = centre.unitOrthogonal();
  const double cosine = random.uniform(std::cos(options.radius_rad), 1);
  const double azimuth = random.uniform(0, 2 * std::numbers::pi);
  return cosine * centre +
         std::sqrt(1 - cosine * cosine) *
             (std::cos(azimuth) * across + std::sin(azimuth) * centre.cross(across));
}

// Its distance follows from an absolute magnitude of 2.5 +- 2, and it moves at 30 km/s an axis.
Star star_of(std::uint64_t id, double magnitude, const SkyOptions& options, Random& random) {
  const Eigen::Vector3d direction = direction_in_cone(options, random);
  const double modulus = magnitude - (2.5 + 2 * random.normal());
  const double parallax_mas = std::min(750.0, 100 * std::pow(10, -modulus / 5));
  const Eigen::Vector3d motion_mas_yr = parallax_mas * 30 / 4.74 * random.normal_vector();
  return {.id = id,
          .ra_rad = std::atan2(-direction.y(), -direction.x()) + std::numbers::pi,
          .dec_rad = std::asin(direction.z()),
          .pm_ra_cos_dec_mas_yr = static_cast<float>(motion_mas_yr.x()),
          .pm_dec_mas_yr = static_cast<float>(motion_mas_yr.y()),
          .parallax_mas = static_cast<float>(parallax_mas),
          .magnitude = static_cast<float>(magnitude)};
}

}  // namespace

std::vector<Star> generate_stars(const SkyOptions& options) {
  const double area = options.density * 2 * std::numbers::pi * (1 - std::cos(options.radius_rad)) *
                      degrees(1) * degrees(1);
  const double expected = area * stars_a_square_degree(options.faintest_magnitude);
  if (!(options.radius_rad > 0 && options.radius_rad <= std::numbers::pi && options.density > 0 &&
        options.centre.norm() > 0 && options.faintest_magnitude <= 25 && expected <= 5e7)) {
    throw InputError(
        "a generated sky needs a centre, a radius up to 180 degrees, a positive density, a "
        "faintest magnitude up to 25, and under 50 million stars");
  }
  Random random(derive_seed(options.seed, 0x57A25));
  std::vector<Star> stars;
  // The counts at which stars appear are a Poisson process.
  double count = -std::log(random.uniform());
  while (count < expected) {
    stars.push_back(star_of(stars.size() + 1, magnitude_at(count / area), options, random));
    count -= std::log(random.uniform());
  }
  return stars;
}

}  // namespace cometnav
