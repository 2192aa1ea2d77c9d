// A body's brightness over time, and the files that hold it; docs/reference/period.md has formats.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/epoch.hpp"

namespace cometnav {

struct LightCurve {
  /// Samples that were measured on one scale.
  struct Curve {
    std::string name;
    std::string band;
    /// Calibrated curves of one band may share a scale; a relative one always has its own.
    bool calibrated = true;
  };

  /// What `time_s` counts from, if the times are dates.
  std::optional<Epoch> origin;
  /// In any order.
  std::vector<double> time_s;
  /// In any linear unit.
  std::vector<double> flux;

  // Each of these is empty, or has a value for every sample.
  std::vector<double> sigma;         ///< Of the flux; zero where it is not known.
  std::vector<std::uint32_t> curve;  ///< An index into `curves`.
  std::vector<std::uint32_t> block;  ///< Changes where the observer's velocity does.
  std::vector<double> range_m;
  std::vector<double> sun_distance_m;
  std::vector<double> phase_rad;
  /// The unit vector halfway between the Sun and the observer, from the body, in J2000.
  std::vector<Eigen::Vector3d> bisector;

  std::vector<Curve> curves;
  /// Whether the fluxes are a detector's own, and so may hold its bias.
  bool raw_flux = false;
  /// What was assumed or left out in reading, for the user to see.
  std::vector<std::string> notes;

  /// Appends a sample's distances, phase angle and bisector, from J2000 vectors from the body.
  void add_geometry(const Eigen::Vector3d& sun_m, const Eigen::Vector3d& observer_m);
  /// Starts a new block at each of these times. Throws InputError if there is no origin.
  void split_at(const std::vector<Epoch>& manoeuvres);
};

/// How to read a table. DAMIT and ALCDEF files describe themselves, and refuse these.
struct LightCurveColumns {
  /// The column for a role, such as {"magnitude", "magcorr"}. Others are found by their names.
  std::map<std::string, std::string> names;
  /// jd, mjd, d, h, min or s, for numbers in a time column whose name does not tell.
  std::string time_unit;
  std::optional<TimeScale> time_scale;
};

/// Reads a table, DAMIT's text or JSON, or ALCDEF, told apart by their contents. Geometry that the
/// format has already corrected for is left out. Throws InputError.
LightCurve read_light_curve(const std::filesystem::path& file,
                            const LightCurveColumns& columns = {});

/// Whether the file starts as one of DAMIT or ALCDEF does.
bool has_light_curve_signature(const std::filesystem::path& file);

/// The J2000 equatorial form of a vector given in the J2000 ecliptic frame, as DAMIT's are.
Eigen::Vector3d j2000_from_ecliptic(const Eigen::Vector3d& vector);

}  // namespace cometnav
