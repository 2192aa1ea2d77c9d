// Stars by place on the sky.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/trajectory.hpp"

namespace cometnav {

/// In ICRS, at the epoch J2000.
struct Star {
  std::uint64_t id = 0;
  double ra_rad = 0;
  double dec_rad = 0;
  float pm_ra_cos_dec_mas_yr = 0;
  float pm_dec_mas_yr = 0;
  float parallax_mas = 0;
  float magnitude = 0;
};

/// A unit vector: with proper motion if there is a time, and parallax if there is an observer too.
Eigen::Vector3d astrometric_direction(const Star& star, const std::optional<Epoch>& time,
                                      const std::optional<Trajectory::State>& observer);

/// Copies share their data; safe across threads.
class StarCatalogue {
 public:
  /// Throws InputError for a star with no place on the sky or no magnitude.
  explicit StarCatalogue(std::vector<Star> stars);
  /// An index, or a catalogue as it is distributed. Throws InputError.
  static StarCatalogue open(const std::filesystem::path& file);

  /// What the reader left out or had to assume.
  const std::vector<std::string>& warnings() const;

  std::size_t size() const;
  /// The brightest first.
  std::vector<Star> cone(const Eigen::Vector3d& centre, double radius_rad,
                         double faintest_magnitude = std::numeric_limits<double>::infinity()) const;
  /// The first `count` of that cone, without reading its fainter stars.
  std::vector<Star> brightest(const Eigen::Vector3d& centre, double radius_rad,
                              std::size_t count) const;

 private:
  struct Contents;
  explicit StarCatalogue(std::shared_ptr<const Contents> contents);

  std::shared_ptr<const Contents> contents_;
};

}  // namespace cometnav
