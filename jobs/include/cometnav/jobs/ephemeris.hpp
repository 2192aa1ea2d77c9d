// A state or a rotation from SPICE kernels; docs/reference/kernels.md says which are read.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/astro/ephemeris.hpp"
#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/kernels.hpp"
#include "cometnav/astro/trajectory.hpp"
#include "cometnav/jobs/job.hpp"

namespace cometnav::jobs {

struct EphemerisJob {
  std::vector<std::filesystem::path> kernel;
  std::optional<Epoch> time;
  std::string target;
  std::string observer;
  std::string frame;
  std::string from_frame;  ///< These two ask for a rotation, in place of a state.
  std::string to_frame;
  std::optional<Epoch> until;
  std::optional<double> step_s;
  bool sun = false;
};

struct FrameRotation {
  std::string from_frame;
  std::string to_frame;
  Eigen::Matrix3d to_from;
};

struct EphemerisResult : JobResult {
  Epoch time;
  std::optional<FrameRotation> rotation;  ///< If that was asked for; the rest is then empty.
  std::string target;
  std::string observer;
  std::string frame;
  Trajectory::State state;
  /// These three are filled only for a span.
  std::vector<TimedState> states;
  std::vector<Eigen::Vector3d> sun_m;
  SpkSegment in_j2000;

  std::string title() const;
};

Declaration declare(EphemerisJob& job);
EphemerisResult run(const EphemerisJob& job, Observer& observer);
/// ephemeris.csv and ephemeris.bsp, for a span.
void write(const EphemerisResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const EphemerisResult& result, TableSink& tables);
Summary summarise(const EphemerisResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
