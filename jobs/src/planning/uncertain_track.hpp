// A trajectory with the covariance of its position, and the Sun along it.
#pragma once

#include <filesystem>
#include <map>
#include <optional>

#include "cometnav/astro/trajectory.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/internal/monitor.hpp"

namespace cometnav::jobs {

class UncertainTrack {
 public:
  /// The Sun comes from `sun_file` if there is one, and `sigma_m` replaces the file's covariance.
  /// Throws InputError.
  UncertainTrack(const std::filesystem::path& file, const std::filesystem::path& sun_file,
                 std::optional<double> sigma_m, Monitor& monitor);

  const Epoch& first() const { return first_; }
  const Epoch& last() const { return last_; }

  /// All but a pointing.
  FrameGeometry geometry_at(const Epoch& time) const;
  /// Linear between the file's times, and constant beyond them.
  Eigen::Matrix3d covariance_at_m2(const Epoch& time) const;

 private:
  Track craft_;
  Track sun_;
  Epoch first_;
  Epoch last_;
  std::map<Epoch, Eigen::Matrix3d> covariances_m2_;
};

}  // namespace cometnav::jobs
