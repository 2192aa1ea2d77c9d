#include "maplets/adjustment.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <Eigen/Cholesky>

#include "cometnav/internal/block_srif.hpp"
#include "cometnav/internal/robust_loss.hpp"
#include "cometnav/internal/statistics.hpp"

#include "kernels/pose_change.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int adjustment_passes = 4;
// A sighting's own covariance knows only the noise. In cells, the model's errors add this much.
constexpr double model_sigma_cells = 0.03;
// Damps the step of a landmark whose views have little parallax.
constexpr double landmark_sigma_cells = 30;
constexpr double half_weight_chi2 = 6;

// A sighting under the present estimates.
struct Misfit {
  Sight sight;  // whitened by the sighting's own covariance
  Eigen::Vector2d residual_px = Eigen::Vector2d::Zero();
  Eigen::Matrix<double, 2, 6> px_by_pose = Eigen::Matrix<double, 2, 6>::Zero();
};

Misfit misfit_of(const Maplet& maplet, const MapletSighting& sighting, const View& view) {
  const auto [pixel, by_pose] = project_point(view.camera, view.pose, maplet.origin_m);
  Misfit misfit{.residual_px = sighting.pixel - pixel.value_or(sighting.pixel),
                .px_by_pose = by_pose};
  const double cell_px = maplet.cell_m / pixel_at_m(view, maplet.origin_m);
  const double model_px = model_sigma_cells * std::max(cell_px, 1.0);
  const Eigen::LLT<Eigen::Matrix2d> root(sighting.covariance_px2 +
                                         model_px * model_px * Eigen::Matrix2d::Identity());
  misfit.sight.by_pose = root.matrixL().solve(misfit.px_by_pose);
  misfit.sight.by_landmark = -misfit.sight.by_pose.leftCols<3>();
  misfit.sight.residual = root.matrixL().solve(misfit.residual_px);
  return misfit;
}

// A pose's parameters are in units of this root of its first covariance, so that their a priori
// values are independent. As equations of their own they would make all the frames one dense block.
PoseCovariance first_root_of(const MapletFrame& frame) {
  return frame.first_covariance.llt().matrixL();
}

class Network {
 public:
  explicit Network(MapletDatabase& database) : database_(database) {}

  // Calls visit(index of the maplet, sighting, misfit).
  template <typename Visit>
  void for_each_misfit(Visit visit) const {
    for (std::size_t k = 0; k < database_.maplets.size(); ++k) {
      const Maplet& maplet = database_.maplets[k];
      for (const MapletSighting& sighting : maplet.sightings) {
        visit(k, sighting, misfit_of(maplet, sighting, database_.frames[sighting.frame].view));
      }
    }
  }

  // How many times the residuals' variance exceeds the stated one; at least one.
  double variance_factor() const {
    std::vector<double> squares{internal::median_chi2_of_a_pair};
    for_each_misfit([&squares](std::size_t, const MapletSighting&, const Misfit& misfit) {
      squares.push_back(misfit.sight.residual.squaredNorm());
    });
    return std::max(1.0, internal::median(squares) / internal::median_chi2_of_a_pair);
  }

  LinearProblem linearise() const {
    LinearProblem problem{.solved = 6 * std::ssize(database_.frames), .arcs = {{}}};
    problem.prior_weights.setOnes(problem.solved);
    problem.prior_offsets.resize(problem.solved);
    ArcEquations& all = problem.arcs.front();
    for (const MapletFrame& frame : database_.frames) {
      std::vector<Eigen::Index> columns(6);
      std::iota(columns.begin(), columns.end(), 6 * std::ssize(all.images));
      const PoseCovariance root = first_root_of(frame);
      all.images.push_back({columns, root});
      problem.prior_offsets.segment<6>(columns.front()) =
          root.triangularView<Eigen::Lower>().solve(pose_change(frame.view.pose, frame.first_pose));
    }
    for (const Maplet& maplet : database_.maplets) {
      // One from elsewhere keeps what was known of it, until it has sightings enough of its own.
      const Eigen::Array3d variances_m2 = maplet.covariance_m2.diagonal();
      const bool leans_on_it = maplet.sightings.size() < 3 && (variances_m2 > 0).all();
      problem.landmarks.push_back(
          {leans_on_it ? Eigen::Vector3d(variances_m2.rsqrt())
                       : Eigen::Vector3d::Constant(1 / (landmark_sigma_cells * maplet.cell_m))});
    }
    const double factor = variance_factor();
    for_each_misfit([&](std::size_t k, const MapletSighting& sighting, const Misfit& misfit) {
      const Sight& sight = misfit.sight;
      const double scale = 1 / std::sqrt(internal::cauchy_variance(
                                   factor, sight.residual.squaredNorm(), half_weight_chi2));
      all.images[sighting.frame].sights.push_back({static_cast<Eigen::Index>(k),
                                                   scale * sight.by_pose, scale * sight.by_landmark,
                                                   scale * sight.residual});
    });
    return problem;
  }

  void apply(const Eigen::VectorXd& correction) {
    Eigen::Index next = 0;
    for (MapletFrame& frame : database_.frames) {
      frame.view.pose =
          changed_pose(frame.view.pose, first_root_of(frame) * correction.segment<6>(next));
      next += 6;
    }
    for (Maplet& maplet : database_.maplets) {
      maplet.origin_m += correction.segment<3>(next);
      next += 3;
    }
  }

  void drop_outliers(double sigmas) {
    const double limit = sigmas * sigmas * variance_factor();
    for (Maplet& maplet : database_.maplets) {
      std::erase_if(maplet.sightings, [&](const MapletSighting& sighting) {
        const View& view = database_.frames[sighting.frame].view;
        return misfit_of(maplet, sighting, view).sight.residual.squaredNorm() > limit;
      });
    }
  }

 private:
  MapletDatabase& database_;
};

}  // namespace

MapletRound adjust_network(MapletDatabase& database, bool final, double outlier_sigmas) {
  const auto is_unseen = [](const Maplet& maplet) { return maplet.sightings.empty(); };
  if (std::ranges::all_of(database.maplets, is_unseen)) return {.maplets = database.maplets.size()};
  Network network(database);
  std::vector<Pose> poses_before;
  for (const MapletFrame& frame : database.frames) poses_before.push_back(frame.view.pose);

  for (int pass = 1; pass <= adjustment_passes; ++pass) {
    const LinearProblem problem = network.linearise();
    const BlockSrif filter(problem);
    if (!filter.correction().allFinite()) break;
    network.apply(filter.correction());
    if (final && pass == adjustment_passes) {
      const auto covariances = filter.landmark_covariances();
      for (std::size_t k = 0; k < covariances.size(); ++k) {
        database.maplets[k].covariance_m2 = covariances[k].filter;
      }
      network.drop_outliers(outlier_sigmas);
    }
  }

  // The median of the motions, since a frame that few maplets hold may never come to rest.
  MapletRound round{.maplets = database.maplets.size()};
  std::vector<double> squares_px2(database.maplets.size());
  std::vector<double> motions_px{0};
  network.for_each_misfit([&](std::size_t k, const MapletSighting& sighting, const Misfit& misfit) {
    squares_px2[k] += misfit.residual_px.squaredNorm() / 2;
    const Pose& pose = database.frames[sighting.frame].view.pose;
    motions_px.push_back(
        (misfit.px_by_pose * pose_change(poses_before[sighting.frame], pose)).norm());
    ++round.sightings;
  });
  const auto rms = [](double squares, std::size_t count) {
    return std::sqrt(squares / static_cast<double>(std::max<std::size_t>(count, 1)));
  };
  for (std::size_t k = 0; k < squares_px2.size(); ++k) {
    database.maplets[k].residual_px = rms(squares_px2[k], database.maplets[k].sightings.size());
  }
  round.residual_px = rms(std::reduce(squares_px2.begin(), squares_px2.end()), round.sightings);
  round.motion_px = internal::median(motions_px);
  return round;
}

}  // namespace landmarks
}  // namespace cometnav
