// Two orbit determinations with radio tracking, as run files with all that they name, from a seed.
// The truth is flown by its own integrator, with a higher degree of the field and a varying drag.
// Its stations, Earth orientation, air, solar wind and delays all differ from what the run files
// say.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

#include "cometnav/odcore/orbit_solution.hpp"

namespace cometnav {

struct TrackingStudyOptions {
  enum class Kind {
    week,      ///< Scalera 2025, chapter 4: Doppler alone, and then with landmarks.
    long_arc,  ///< Godard et al. 2015, tables 2 and 3.
  };
  Kind kind = Kind::week;
  std::uint64_t seed = 1;
  double share = 1;  ///< Of the study's span, from 0.1 to 1.
};

struct TrackingStudy {
  std::vector<std::filesystem::path> run_files;
  Trajectory true_spacecraft;  ///< From the comet.
  Trajectory true_comet;       ///< From the Sun.
  BodyRotation true_rotation;
};

/// Throws InputError.
TrackingStudy write_tracking_study(const std::filesystem::path& folder,
                                   const TrackingStudyOptions& options = {});

/// A solution against the truth, rms over its trajectory.
struct StudyErrors {
  double position_m = 0;
  double position_sigmas = 0;  ///< Each axis' error over its stated sigma.
  /// Of those that were solved for, at the run's epoch; the pole across its own axis.
  std::optional<double> comet_m, comet_sigmas;
  std::optional<double> pole_rad, pole_sigmas;
};

StudyErrors errors_of(const OrbitSolution& solution, const TrackingStudy& study);

}  // namespace cometnav
