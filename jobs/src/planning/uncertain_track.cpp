#include "planning/uncertain_track.hpp"

#include <algorithm>

#include <Eigen/Eigenvalues>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/horizons.hpp"
#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/astro/oem.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/sky.hpp"
#include "cometnav/internal/ccsds.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::jobs {
namespace {

using Covariances = std::map<Epoch, Eigen::Matrix3d>;

// The Sun's positions are rounded in tables, so its velocity is taken over hours.
constexpr double sun_velocity_base_s = 6 * hour_s;

bool is_covariance(const Eigen::Matrix3d& matrix) {
  const double least =
      Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>().computeDirect(matrix).eigenvalues()(0);
  return matrix.allFinite() && least >= -1e-6 * matrix.trace() && matrix.trace() >= 0;
}

// The columns of trajectory.csv, or else a sigma on each axis with any correlations.
Covariances covariances_in(const Table& table) {
  const bool is_whole = table.find_quantity("cov_x_x_m2").has_value();
  if (!is_whole && !table.find_quantity("sigma_x_m")) return {};
  Covariances covariances_m2;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const Eigen::Vector3d sigma_m =
        is_whole ? Eigen::Vector3d::Zero() : table.vector(row, "sigma_", "_m");
    Eigen::Matrix3d matrix;
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j <= i; ++j) {
        const double correlation =
            i == j ? 1
                   : table.find_number(row, fmt::format("correlation_{}_{}", "xyz"[j], "xyz"[i]))
                         .value_or(0);
        matrix(i, j) = matrix(j, i) =
            is_whole
                ? table.number(row, table.quantity(fmt::format("cov_{}_{}_m2", "xyz"[i], "xyz"[j])))
                : correlation * sigma_m(i) * sigma_m(j);
      }
    }
    if (!is_covariance(matrix))
      table.reject(row, "the position's covariance has a negative variance");
    covariances_m2[table.epoch(row, table.column("time_utc"), TimeScale::utc)] = matrix;
  }
  return covariances_m2;
}

Covariances covariances_in_oem(const std::filesystem::path& file, const Trajectory& path) {
  Covariances covariances_m2;
  for (const OemSegment& segment : read_oem(file).segments) {
    for (const auto& [time, matrix, frame] : segment.covariances) {
      Eigen::Matrix3d axes = Eigen::Matrix3d::Identity();
      if (frame == "RTN" || frame == "RSW") {
        const Trajectory::State state = path.at(time);
        const Eigen::Vector3d radial = state.position_m.normalized();
        const Eigen::Vector3d normal = radial.cross(state.velocity_m_s).normalized();
        axes << radial, normal.cross(radial), normal;
      } else if (!frame.empty() && frame != segment.frame) {
        throw InputError(file, fmt::format("found a covariance in the frame {}, expected RTN or {}",
                                           internal::quoted_excerpt(frame), segment.frame));
      }
      covariances_m2[time] = axes * matrix.topLeftCorner<3, 3>() * axes.transpose();
      if (!is_covariance(covariances_m2[time]))
        throw InputError(
            file, "the covariance at " + time.iso(TimeScale::utc) + " UTC has a negative variance");
    }
  }
  return covariances_m2;
}

}  // namespace

UncertainTrack::UncertainTrack(const std::filesystem::path& file,
                               const std::filesystem::path& sun_file, std::optional<double> sigma_m,
                               Monitor& monitor)
    : craft_(read_track(file)),
      sun_(sun_file.empty() ? craft_ : read_track(sun_file)),
      first_(std::max(craft_.first, sun_.first)),
      last_(std::min(craft_.last, sun_.last)) {
  if (!craft_.spacecraft)
    throw InputError(file, "expected a spacecraft's positions: x_m, y_m and z_m");
  if (!sun_.sun) {
    throw InputError(
        sun_file.empty() ? file : sun_file,
        "it does not have the Sun: give `sun` a table with sun_x_m, sun_y_m and sun_z_m");
  }
  if (last_ < first_) throw InputError(sun_file, "it covers none of the trajectory's times");
  if (sigma_m) {
    covariances_m2_[first_] = *sigma_m * *sigma_m * Eigen::Matrix3d::Identity();
    return;
  }
  if (internal::ccsds_kind(file) == internal::CcsdsKind::oem) {
    covariances_m2_ = covariances_in_oem(file, *craft_.spacecraft);
  } else if (!has_kernel_signature(file) && !has_horizons_signature(file)) {
    covariances_m2_ = covariances_in(Table::read(file));
  }
  if (std::ranges::any_of(covariances_m2_, [](const auto& each) { return !each.second.isZero(0); }))
    return;
  monitor.warn(file.string() +
               ": it has no covariance, so the chances take it as exact; give `sigma_m`");
  covariances_m2_[first_].setZero();
}

FrameGeometry UncertainTrack::geometry_at(const Epoch& time) const {
  const Trajectory::State craft = craft_.spacecraft.value().at(time);
  const auto sun_at_m = [this](const Epoch& when) { return sun_.sun.value().at(when).position_m; };
  const Epoch before = std::max(time - sun_velocity_base_s, sun_.first);
  const Epoch after = std::min(time + sun_velocity_base_s, sun_.last);
  const Trajectory::State sun = barycentric_sun(time);
  return {.position_m = craft.position_m,
          .velocity_m_s = craft.velocity_m_s,
          .sun_position_m = sun_at_m(time),
          .barycentric_position_m = sun.position_m - sun_at_m(time) + craft.position_m,
          .barycentric_velocity_m_s = sun.velocity_m_s -
                                      (sun_at_m(after) - sun_at_m(before)) / (after - before) +
                                      craft.velocity_m_s};
}

Eigen::Matrix3d UncertainTrack::covariance_at_m2(const Epoch& time) const {
  const auto later = covariances_m2_.upper_bound(time);
  if (later == covariances_m2_.begin()) return later->second;
  const auto earlier = std::prev(later);
  if (later == covariances_m2_.end()) return earlier->second;
  const double share = (time - earlier->first) / (later->first - earlier->first);
  return (1 - share) * earlier->second + share * later->second;
}

}  // namespace cometnav::jobs
