#include "arrival/spin_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include <Eigen/LU>
#include <tbb/parallel_for.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/numeric_problem.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/statistics.hpp"

#include "surface/sphere_points.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr std::size_t most_triplets = 24;
constexpr std::size_t least_triplet_points = 8;
// A wider triplet is preferred while it keeps this share of the narrowest one's points.
constexpr double wide_triplet_share = 0.12;
constexpr double triplet_noise_px = 0.3;
// Of the ratio of two frames' stated ranges.
constexpr double range_ratio_sigma = 0.02;

constexpr int searched_poles = 400;
// The turn from one frame of the median triplet to the next.
constexpr double least_searched_turn_rad = radians(1);
constexpr double searched_turn_factor = 1.15;
constexpr int searched_turns = 32;
constexpr std::size_t refined_spins = 10;
// Two spins are one if they differ by less than this share.
constexpr double same_spin_share = 0.1;
// In the logarithm of the mean square, for each triplet.
constexpr double rival_spin_margin = 0.3;

using SixVector = Eigen::Matrix<double, 6, 1>;
using SixMatrix = Eigen::Matrix<double, 6, 6>;
using FrameTriple = std::array<std::size_t, 3>;

struct Triplet {
  /// Two axes across each frame's line of sight to the points, in J2000.
  std::array<Eigen::Matrix<double, 2, 3>, 3> axes;
  std::array<double, 3> after_middle_s{};
  SixMatrix scatter_px2;  // W W^T / n, at the middle frame's scale
  Eigen::Vector3d line_of_sight;

  // The mean square that a spin leaves, with the outer frames' scales nearly free.
  double misfit_px2(const Eigen::Vector3d& spin_rad_s) const {
    Eigen::Matrix<double, 6, 3> motion;
    for (Eigen::Index k = 0; k < 3; ++k)
      motion.middleRows<2>(2 * k) = axes[k] * internal::rotation_by(after_middle_s[k] * spin_rad_s);
    // Depths are of the size of widths, which rules out a tiny turn of an immensely deep body.
    const double depth_prior = 3 * triplet_noise_px * triplet_noise_px / scatter_px2.trace();
    const Eigen::Matrix3d normal =
        motion.transpose() * motion + depth_prior * Eigen::Matrix3d::Identity();
    const SixMatrix left = (SixMatrix::Identity() - motion * normal.inverse() * motion.transpose())
                               .cwiseProduct(scatter_px2);
    const double between = left.block<2, 2>(0, 4).sum();
    const Eigen::Matrix2d curvature =
        Eigen::Matrix2d{{left.block<2, 2>(0, 0).sum(), between},
                        {between, left.block<2, 2>(4, 4).sum()}} +
        std::pow(triplet_noise_px / range_ratio_sigma, 2) * Eigen::Matrix2d::Identity();
    const Eigen::Vector2d slope(left.topRows<2>().sum(), left.bottomRows<2>().sum());
    return std::max(0.0, left.sum() - slope.dot(curvature.inverse() * slope));
  }

  double cost(const Eigen::Vector3d& spin_rad_s) const {
    return std::log1p(misfit_px2(spin_rad_s) / (3 * triplet_noise_px * triplet_noise_px));
  }
};

// A track that is false in one frame only still fits both epipolar lines. But for a true one, the
// middle frame's coordinates are linear in those of the other two.
void drop_false_tracks(std::vector<SixVector>& points) {
  const auto outer = [](const SixVector& z) {
    return Eigen::Matrix<double, 1, 5>(1, z(0), z(1), z(4), z(5));
  };
  for (int round = 0; round < 3; ++round) {
    std::vector<double> misses_px2(points.size());
    for (const int axis : {2, 3}) {
      Srif filter(5);
      for (int k = 1; k < 5; ++k) filter.add_prior(k, 0, 1);
      for (const SixVector& z : points) filter.add(outer(z), z.segment<1>(axis));
      Eigen::Matrix<double, 5, 1> terms;
      if (!filter.solve(terms)) return;
      for (std::size_t k = 0; k < points.size(); ++k)
        misses_px2[k] += std::pow(points[k](axis) - outer(points[k]).dot(terms), 2);
    }
    const double limit_px2 = 5 * internal::median(std::vector(misses_px2));
    std::vector<SixVector> kept;
    for (std::size_t k = 0; k < points.size(); ++k) {
      if (misses_px2[k] <= limit_px2) kept.push_back(points[k]);
    }
    if (kept.size() < least_triplet_points) return;
    points = std::move(kept);
  }
}

class TripletMaker {
 public:
  TripletMaker(std::span<const ArrivalFrame> frames, std::span<const TiePoint> tracks)
      : frames_(frames), seen_in_(frames.size()) {
    for (const TiePoint& track : tracks) {
      for (const TieObservation& seen : track.observations) seen_in_[seen.frame].push_back(&track);
    }
  }

  std::optional<Triplet> widest_from(std::size_t first) const {
    std::vector<SixVector> widest;
    FrameTriple chosen{};
    double needed = least_triplet_points;
    for (std::size_t stride = 1; first + 2 * stride < frames_.size(); stride *= 2) {
      const FrameTriple triple{first, first + stride, first + 2 * stride};
      std::vector<SixVector> pixels = shared_pixels(triple);
      const auto count = static_cast<double>(pixels.size());
      if (count < needed) break;
      if (stride == 1) needed = std::max(3 * needed, wide_triplet_share * count);
      widest = std::move(pixels);
      chosen = triple;
    }
    if (widest.empty()) return std::nullopt;
    return triplet_of(chosen, std::move(widest));
  }

 private:
  std::vector<SixVector> shared_pixels(const FrameTriple& triple) const {
    std::vector<SixVector> shared;
    for (const TiePoint* track : seen_in_[triple[0]]) {
      SixVector pixels;
      Eigen::Index found = 0;
      for (const TieObservation& seen : track->observations) {
        if (found < 3 && seen.frame == triple[found]) pixels.segment<2>(2 * found++) = seen.pixel;
      }
      if (found == 3) shared.push_back(pixels);
    }
    return shared;
  }

  static SixVector mean_of(std::span<const SixVector> points) {
    SixVector sum = SixVector::Zero();
    for (const SixVector& z : points) sum += z;
    return sum / static_cast<double>(points.size());
  }

  Triplet triplet_of(const FrameTriple& triple, std::vector<SixVector> points) const {
    const ArrivalFrame& middle = frames_[triple[1]];
    const double pixel_m = middle.position_m.norm() * middle.camera.pixel_angle_rad();
    const SixVector centre = mean_of(points);
    Triplet triplet{.scatter_px2 = SixMatrix::Zero()};
    for (Eigen::Index k = 0; k < 3; ++k) {
      const ArrivalFrame& frame = frames_[triple[k]];
      const Eigen::Vector3d along = frame.camera.direction(centre.segment<2>(2 * k)).normalized();
      Eigen::Matrix3d local_from_camera;
      local_from_camera << along.unitOrthogonal().transpose(),
          along.cross(along.unitOrthogonal()).transpose(), along.transpose();
      triplet.axes[k] = local_from_camera.topRows<2>() * frame.camera_from_j2000;
      triplet.after_middle_s[k] = frame.time - middle.time;
      for (SixVector& z : points) {
        z.segment<2>(2 * k) =
            (local_from_camera * frame.camera.direction(z.segment<2>(2 * k))).hnormalized() *
            frame.position_m.norm() / pixel_m;
      }
    }
    triplet.line_of_sight = middle.camera_from_j2000.row(2);
    drop_false_tracks(points);
    const SixVector mean = mean_of(points);
    for (const SixVector& z : points) triplet.scatter_px2 += (z - mean) * (z - mean).transpose();
    triplet.scatter_px2 /= static_cast<double>(points.size());
    return triplet;
  }

  std::span<const ArrivalFrame> frames_;
  std::vector<std::vector<const TiePoint*>> seen_in_;
};

std::vector<Triplet> spread_triplets(std::span<const ArrivalFrame> frames,
                                     std::span<const TiePoint> tracks) {
  const TripletMaker maker(frames, tracks);
  std::vector<Triplet> all;
  for (std::size_t first = 0; first < frames.size(); ++first) {
    const std::optional<Triplet> triplet = maker.widest_from(first);
    if (triplet && triplet->after_middle_s[2] > triplet->after_middle_s[0]) all.push_back(*triplet);
  }
  std::vector<Triplet> spread;
  const std::size_t count = std::min(all.size(), most_triplets);
  for (std::size_t k = 0; k < count; ++k) spread.push_back(all[k * all.size() / count]);
  return spread;
}

struct ScoredSpin {
  Eigen::Vector3d spin_rad_s;
  double cost = 0;  // for each triplet
};

ScoredSpin refined_spin(std::span<const Triplet> triplets, const Eigen::Vector3d& start_rad_s) {
  const double unit_rad_s = start_rad_s.norm();
  NumericProblem problem(start_rad_s / unit_rad_s, [&](const Eigen::VectorXd& spin) {
    Eigen::VectorXd residuals(triplets.size());
    for (Eigen::Index k = 0; k < residuals.size(); ++k)
      residuals(k) = std::sqrt(triplets[k].cost(unit_rad_s * spin));
    return residuals;
  });
  const SolverSummary summary = DampedSolver(3).minimise(problem, {.cost_tolerance = 1e-6});
  return {unit_rad_s * problem.estimate(),
          summary.final_cost / static_cast<double>(triplets.size())};
}

bool is_new_spin(const ScoredSpin& spin, std::span<const ScoredSpin> known, double share) {
  return std::ranges::none_of(known, [&](const ScoredSpin& other) {
    return (spin.spin_rad_s - other.spin_rad_s).norm() < share * other.spin_rad_s.norm();
  });
}

// The best rate for each pole, best first.
std::vector<ScoredSpin> scan_spins(std::span<const Triplet> triplets) {
  std::vector<double> steps_s;
  for (const Triplet& triplet : triplets)
    steps_s.push_back((triplet.after_middle_s[2] - triplet.after_middle_s[0]) / 2);
  const double slowest_rad_s = least_searched_turn_rad / internal::median(steps_s);
  const std::vector<Eigen::Vector3d> poles = sphere_points(searched_poles);
  std::vector<ScoredSpin> best(poles.size(), {Eigen::Vector3d::Zero(), INFINITY});
  tbb::parallel_for(std::size_t{0}, poles.size(), [&](std::size_t k) {
    for (int step = 0; step < searched_turns; ++step) {
      ScoredSpin spin{slowest_rad_s * std::pow(searched_turn_factor, step) * poles[k]};
      for (const Triplet& triplet : triplets) spin.cost += triplet.cost(spin.spin_rad_s);
      if (spin.cost < best[k].cost) best[k] = spin;
    }
  });
  std::erase_if(best, [](const ScoredSpin& spin) { return !std::isfinite(spin.cost); });
  std::ranges::stable_sort(best, {}, &ScoredSpin::cost);
  return best;
}

}  // namespace

std::vector<Eigen::Vector3d> candidate_spins(std::span<const ArrivalFrame> frames,
                                             std::span<const TiePoint> tracks) {
  const std::vector<Triplet> triplets = spread_triplets(frames, tracks);
  if (triplets.empty()) return {};
  std::vector<ScoredSpin> refined;
  for (const ScoredSpin& spin : scan_spins(triplets)) {
    if (refined.size() < refined_spins && is_new_spin(spin, refined, 3 * same_spin_share))
      refined.push_back(spin);
  }
  if (refined.empty()) return {};
  for (ScoredSpin& spin : refined) spin = refined_spin(triplets, spin.spin_rad_s);
  std::ranges::stable_sort(refined, {}, &ScoredSpin::cost);

  const ScoredSpin best = refined.front();
  const Eigen::Vector3d& sight = triplets[triplets.size() / 2].line_of_sight;
  std::vector<ScoredSpin> chosen{
      best, refined_spin(triplets, 2 * best.spin_rad_s.dot(sight) * sight - best.spin_rad_s)};
  for (const ScoredSpin& spin : refined) {
    if (chosen.size() < 4 && spin.cost < best.cost + rival_spin_margin &&
        is_new_spin(spin, chosen, same_spin_share))
      chosen.push_back(spin);
  }
  std::vector<Eigen::Vector3d> spins;
  spins.reserve(chosen.size());
  for (const ScoredSpin& spin : chosen) spins.push_back(spin.spin_rad_s);
  return spins;
}

}  // namespace landmarks
}  // namespace cometnav
