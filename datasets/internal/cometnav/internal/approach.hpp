// The light curve of an approach like Rosetta's of July 2014, all from a seed: 19 days in five
// stretches, from 18,000 to 1,000 km, with two manoeuvres. The generated comet is shaded facet by
// facet, with shadows. The curve has what the fit's model lacks: a shape that changes with the
// phase angle, another phase law, a coma, a wandering gain, an error in the range, and cosmic rays.
#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/photometry/light_curve.hpp"
#include "cometnav/shape/mesh.hpp"

namespace cometnav {

/// The phase angle starts at 33 degrees and, but for the last of these, ends near 10.
enum class ApproachView {
  high_latitude,    ///< The Sun at 45 degrees and the observer near 30: shadows shape the curve.
  low_latitude,     ///< At 20 and near 10: the outline does.
  past_opposition,  ///< As the first, but the observer climbs to 47 degrees, passing the Sun.
  nearly_head_on,   ///< As the first, but the phase angle falls only to 27 degrees.
};

struct ApproachOptions {
  std::uint64_t seed = 1;
  /// The default gives 375,000 samples.
  double interval_s = 2.5;
  double sidereal_period_s = 12.4043 * 3600;
  ApproachView view = ApproachView::high_latitude;
  /// Another body, which turns about its z axis, in place of the generated comet.
  Mesh shape;
};

struct ApproachCurve {
  struct Sample {
    double time_s = 0;  ///< From `start`.
    double signal_dn = 0;
    double sigma_dn = 0;
    /// J2000, from the comet's centre, as the navigators believe them.
    Eigen::Vector3d observer_m;
    Eigen::Vector3d sun_m;
    bool cosmic_ray = false;
  };

  Epoch start;
  std::vector<Sample> samples;
  std::vector<Epoch> manoeuvres;
  double pole_ra_rad = 0;
  double pole_dec_rad = 0;

  Eigen::Vector3d pole() const;
  /// With its geometry and its blocks.
  LightCurve light_curve() const;
  /// Writes light_curve.csv, with or without the vectors, and manoeuvres.csv.
  void write(const std::filesystem::path& folder, bool with_geometry = true) const;
};

ApproachCurve generate_approach(const ApproachOptions& options = {});

}  // namespace cometnav
