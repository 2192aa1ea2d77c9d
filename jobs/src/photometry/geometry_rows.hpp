// The geometries that exposures are planned or were flown for: from options, or a row of a table.
#pragma once

#include <optional>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/jobs/exposure.hpp"
#include "cometnav/jobs/option.hpp"
#include "cometnav/photometry/exposure.hpp"

namespace cometnav::jobs {

struct GeometryRow {
  std::optional<Epoch> time;
  /// With a position and a Sun, these replace the numbers below.
  FrameGeometry vectors;
  double phase_rad = 0;
  double sun_distance_m = 0;
  std::optional<double> range_m;
  double transverse_speed_m_s = 0;

  bool has_vectors() const { return vectors.position_m.has_value(); }
  /// A scene with this geometry, its radiance and magnitude still to be set.
  ExposureScene scene(std::optional<double> radius_m = {}, double spin_rate_rad_s = 0) const;
};

Options options_of(StatedGeometry& stated);
GeometryRow geometry_from_options(const StatedGeometry& stated);
GeometryRow geometry_from_table(const Table& table, std::size_t row);

}  // namespace cometnav::jobs
