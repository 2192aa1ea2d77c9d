// An orbit determination with its truth, all from a seed: weeks in orbit about a two-lobed comet,
// seen in landmarks alone. The truth holds what the run's model lacks: two more degrees of the
// field, and a drag that varies by the hour and from day to night.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "cometnav/odcore/orbit_run.hpp"

namespace cometnav {

struct OrbitStudyOptions {
  std::uint64_t seed = 1;
  double days = 6;
  int arcs = 3;
  double radius_m = 20'000;
  int manoeuvres = 2;
  int off_loadings = 12;
  int harmonics_degree = 3;  ///< That is solved for.
  /// Whether to solve for a daily acceleration too, which the truth does not have.
  bool solves_accelerations = false;

  int landmarks = 200;
  int images = 100;
  int sightings = 1000;  ///< Fewer, if the images do not show so many.
  /// Whether each image's pointing is solved for, or its error only weights its landmarks.
  bool solves_pointing = false;
};

/// The long arc of Godard et al. 2015 (section 5.5.1, tables 2 and 3) without its radio tracking:
/// 28,387 sightings of 986 landmarks, and 530 dynamic parameters beside the later arcs' states.
OrbitStudyOptions long_arc_study();
/// Of the size of Godard et al. 2017: 500,000 sightings of 10,000 landmarks over 28 arcs.
OrbitStudyOptions multi_arc_study();

struct OrbitStudy {
  OrbitRun run;  ///< It starts some hundreds of metres from the truth.

  Trajectory true_spacecraft;
  std::vector<Landmark> true_landmarks;  ///< Each id is its index.
  /// Those constants and impulses that have a true value, by their names in an OrbitSolution.
  std::map<std::string, double> true_parameters;
};

/// Throws InputError for options out of range.
OrbitStudy generate_orbit_study(const OrbitStudyOptions& options = {});

}  // namespace cometnav
