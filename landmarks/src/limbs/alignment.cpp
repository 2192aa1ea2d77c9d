#include "limbs/alignment.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "cometnav/internal/robust_loss.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/odcore/srif.hpp"

#include "limbs/tangents.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// So many frames are fitted together. Each further one is fitted to those.
constexpr std::size_t most_joint_outlines = 60;
constexpr int alignment_passes = 10;
constexpr double predicted_sigma_px = 30;
constexpr double tangent_sigma_px = 1;
// Shares of the body's radius.
constexpr double ellipsoid_misfit = 0.15;
constexpr double ellipsoid_prior = 0.5;
constexpr double worst_tangent_misfit = 0.015;
constexpr double worst_ellipsoid_misfit = 0.3;

constexpr std::array<std::array<int, 2>, 6> axes_terms{
    {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}}};
constexpr Eigen::Index ellipsoid_terms = 9;

// Of one frame, in metres.
struct LimbMisfits {
  std::vector<double> tangents;
  std::vector<double> planes;
};

// Gauss-Newton, with the rays chosen again and Cauchy's weights narrowed at each pass.
class LimbFit {
 public:
  using Indices = std::vector<std::size_t>;

  LimbFit(std::span<const Outline> outlines, const Indices& usable) : outlines_(outlines) {
    for (const Outline& outline : outlines)
      positions_m_.push_back(outline.predicted.pose.position_m);
    std::vector<double> radii_m;
    for (const std::size_t k : usable) {
      radii_m.push_back(outlines[k].extent_rad * positions_m_[k].norm() / 2);
    }
    radius_m_ = internal::median(radii_m);
    ellipsoid_.axes_m *= radius_m_;
  }

  /// Moves the `free` frames, and with no `held` ones the ellipsoid too. Returns those that fit.
  Indices fit(const Indices& free, const Indices& held) {
    const Eigen::Index parameters = 3 * std::ssize(free) + (held.empty() ? ellipsoid_terms : 0);
    Srif filter(parameters);
    Eigen::VectorXd step(parameters);
    std::vector<LimbMisfits> misfits;
    for (int pass = 0; pass < alignment_passes; ++pass) {
      filter.reset(parameters);
      tolerance_m_ = std::ldexp(radius_m_, -pass);
      misfits = linearise(free, held, filter);
      if (!filter.solve(step) || !step.allFinite()) return {};
      for (Eigen::Index k = 0; k < std::ssize(free); ++k) {
        positions_m_[free[k]] += step.segment<3>(3 * k);
      }
      if (held.empty()) move_ellipsoid(step.tail<ellipsoid_terms>());
    }
    Indices fitting;
    for (std::size_t k = 0; k < free.size(); ++k) {
      if (acceptable(free[k], misfits[k])) fitting.push_back(free[k]);
    }
    return fitting;
  }

  const Ellipsoid& ellipsoid() const { return ellipsoid_; }
  const Eigen::Vector3d& position_m(std::size_t frame) const { return positions_m_[frame]; }

 private:
  double pixel_m(std::size_t frame) const {
    const View& view = outlines_[frame].predicted;
    return view.camera.pixel_angle_rad() * view.pose.position_m.norm();
  }

  bool acceptable(std::size_t frame, LimbMisfits& misfits) const {
    const double worst_m = std::max(worst_tangent_misfit * radius_m_, 1.5 * pixel_m(frame));
    return misfits.planes.size() >= 3 &&
           internal::median(misfits.planes) < worst_ellipsoid_misfit * radius_m_ &&
           (misfits.tangents.empty() || internal::quantile(misfits.tangents, 0.7) < worst_m);
  }

  void add_row(const Eigen::RowVectorXd& partials, double residual_m, double sigma_m) {
    const double width_m = std::max(2 * sigma_m, tolerance_m_);
    const double weight = 1 / (sigma_m * internal::cauchy_sigma(1, residual_m, width_m));
    for (const double partial : partials) rows_.push_back(weight * partial);
    rows_.push_back(weight * residual_m);
  }

  std::vector<LimbMisfits> linearise(const Indices& free, const Indices& held, Srif& filter) {
    std::vector<LimbMisfits> misfits(free.size());
    Indices all = free;
    all.insert(all.end(), held.begin(), held.end());
    const Eigen::Index parameters = filter.parameters();
    rows_.clear();
    for (Eigen::Index i = 0; i < std::ssize(free); ++i) {
      const std::size_t one = free[i];
      const Eigen::Vector3d back_m = outlines_[one].predicted.pose.position_m - positions_m_[one];
      for (int axis = 0; axis < 3; ++axis) {
        filter.add_prior(3 * i + axis, back_m(axis), predicted_sigma_px * pixel_m(one));
      }
      for (const Eigen::Vector3d& normal : limb_normals(outlines_[one])) {
        Eigen::RowVectorXd partials = Eigen::RowVectorXd::Zero(parameters);
        partials.segment<3>(3 * i) = normal;
        if (held.empty()) partials.tail<ellipsoid_terms>() = ellipsoid_partials(normal);
        const double residual_m = (ellipsoid_.axes_m * normal).norm() -
                                  normal.dot(positions_m_[one] - ellipsoid_.centre_m);
        add_row(partials, residual_m, ellipsoid_misfit * radius_m_);
        misfits[i].planes.push_back(std::abs(residual_m));
      }
      for (Eigen::Index j = i + 1; j < std::ssize(all); ++j) {
        const std::size_t other = all[j];
        for (const Eigen::Vector3d& normal :
             shared_tangents(outlines_[one], positions_m_[one], outlines_[other],
                             positions_m_[other], ellipsoid_.centre_m)) {
          const double residual_m = normal.dot(positions_m_[other] - positions_m_[one]);
          Eigen::RowVectorXd partials = Eigen::RowVectorXd::Zero(parameters);
          partials.segment<3>(3 * i) = normal;
          misfits[i].tangents.push_back(std::abs(residual_m));
          if (j < std::ssize(free)) {
            partials.segment<3>(3 * j) = -normal;
            misfits[j].tangents.push_back(std::abs(residual_m));
          }
          add_row(partials, residual_m,
                  tangent_sigma_px * std::hypot(pixel_m(one), pixel_m(other)));
        }
      }
    }
    const Eigen::Map<const Eigen::MatrixXd> columns(rows_.data(), parameters + 1,
                                                    std::ssize(rows_) / (parameters + 1));
    filter.add(columns.topRows(parameters).transpose(), columns.row(parameters).transpose());
    if (held.empty()) add_ellipsoid_prior(filter);
    return misfits;
  }

  // Of a tangent plane's height above the ellipsoid, n . (p - centre) - |axes n|.
  Eigen::Matrix<double, 1, ellipsoid_terms> ellipsoid_partials(
      const Eigen::Vector3d& normal) const {
    const Eigen::Matrix3d outer = (ellipsoid_.axes_m * normal).normalized() * normal.transpose();
    Eigen::Matrix<double, 1, ellipsoid_terms> partials;
    partials.head<3>() = -normal;
    for (int k = 0; k < 6; ++k) {
      const auto [i, j] = axes_terms[k];
      partials(3 + k) = i == j ? -outer(i, i) : -outer(i, j) - outer(j, i);
    }
    return partials;
  }

  // A sphere about the origin.
  void add_ellipsoid_prior(Srif& filter) const {
    const Eigen::Index first = filter.parameters() - ellipsoid_terms;
    const double sigma_m = ellipsoid_prior * radius_m_;
    for (int k = 0; k < 3; ++k) filter.add_prior(first + k, -ellipsoid_.centre_m(k), sigma_m);
    for (int k = 0; k < 6; ++k) {
      const auto [i, j] = axes_terms[k];
      filter.add_prior(first + 3 + k, (i == j ? radius_m_ : 0) - ellipsoid_.axes_m(i, j), sigma_m);
    }
  }

  void move_ellipsoid(const Eigen::Matrix<double, ellipsoid_terms, 1>& step) {
    ellipsoid_.centre_m += step.head<3>();
    for (int k = 0; k < 6; ++k) {
      const auto [i, j] = axes_terms[k];
      ellipsoid_.axes_m(i, j) += step(3 + k);
      ellipsoid_.axes_m(j, i) = ellipsoid_.axes_m(i, j);
    }
  }

  std::span<const Outline> outlines_;
  std::vector<Eigen::Vector3d> positions_m_;
  Ellipsoid ellipsoid_;
  double radius_m_ = 0;
  double tolerance_m_ = 0;
  std::vector<double> rows_;  // [partials residual], weighted
};

}  // namespace

LimbAlignment align_limbs(std::span<const Outline> outlines) {
  LimbAlignment alignment;
  alignment.positions_m.resize(outlines.size());
  LimbFit::Indices usable;
  for (std::size_t k = 0; k < outlines.size(); ++k) {
    if (outlines[k].objection.empty()) usable.push_back(k);
  }
  if (usable.size() < least_outlines) return alignment;

  LimbFit fit(outlines, usable);
  LimbFit::Indices joint;
  const std::size_t count = std::min(usable.size(), most_joint_outlines);
  for (std::size_t k = 0; k < count; ++k) joint.push_back(usable[k * usable.size() / count]);
  joint = fit.fit(joint, {});
  if (joint.size() < count && joint.size() >= least_outlines) joint = fit.fit(joint, {});
  if (joint.size() < std::max(least_outlines, count / 2)) return alignment;

  LimbFit::Indices fitting = joint;
  for (const std::size_t k : usable) {
    if (!std::ranges::binary_search(joint, k) && !fit.fit({k}, joint).empty()) fitting.push_back(k);
  }
  // The origin stays where the predictions of all the frames put it.
  Eigen::Vector3d shift_m = Eigen::Vector3d::Zero();
  for (const std::size_t k : fitting) {
    shift_m += fit.position_m(k) - outlines[k].predicted.pose.position_m;
  }
  shift_m /= static_cast<double>(fitting.size());
  for (const std::size_t k : fitting) alignment.positions_m[k] = fit.position_m(k) - shift_m;
  alignment.ellipsoid = {fit.ellipsoid().centre_m - shift_m, fit.ellipsoid().axes_m};
  return alignment;
}

}  // namespace landmarks
}  // namespace cometnav
