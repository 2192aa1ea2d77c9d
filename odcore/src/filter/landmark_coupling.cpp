#include "filter/landmark_coupling.hpp"

#include <algorithm>
#include <cstring>

#include "cometnav/internal/wide_vectors.hpp"

#include "filter/lapack.hpp"
#include "filter/parallel.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using Eigen::Index;

constexpr Index landmarks_in_a_chunk = 256;

// Right-hand sides that go through the sights together.
constexpr int sides_at_once = 16;

using ManySides = Eigen::Matrix<double, sides_at_once, 6>;

Eigen::Matrix<double, sides_at_once, 3> gather_poses(std::span<const WhitenedSight> sights,
                                                     const std::vector<ManySides>& poses) {
  return internal::with_wide_vectors([sights, all = poses.data()] {
    using Four = double __attribute__((vector_size(4 * sizeof(double))));
    constexpr Index fours = sides_at_once / 4;
    Four sums[3 * fours] = {};
    for (const WhitenedSight& sight : sights) {
      for (int j = 0; j < 6; ++j) {
#pragma GCC unroll 12
        for (Index k = 0; k < 3 * fours; ++k) {
          Four part;
          std::memcpy(&part, &all[sight.image](4 * (k % fours), j), sizeof part);
          sums[k] += sight.coupling(j, k / fours) * part;
        }
      }
    }
    Eigen::Matrix<double, sides_at_once, 3> result;
    std::memcpy(result.data(), sums, sizeof sums);
    return result;
  });
}

Eigen::Vector3d gather_poses(std::span<const WhitenedSight> sights,
                             const std::vector<Eigen::Matrix<double, 1, 6>>& poses) {
  Eigen::Matrix<double, 6, 3> sums = Eigen::Matrix<double, 6, 3>::Zero();
  for (const WhitenedSight& sight : sights)
    sums += poses[sight.image].asDiagonal() * sight.coupling;
  return sums.colwise().sum();
}

void pull_poses(std::span<const WhitenedSight> sights, const Eigen::Vector3d& landmark,
                Eigen::Matrix<double, 6, Eigen::Dynamic>& pulls) {
  for (const WhitenedSight& sight : sights) {
    pulls.col(sight.image) += sight.coupling.lazyProduct(landmark);
  }
}

}  // namespace

LandmarkCoupling::LandmarkCoupling(const LinearProblem& problem, const FrontTree& tree,
                                   const LandmarkFactors& landmarks)
    : problem_(problem), landmarks_(landmarks) {
  const std::vector<const ImageEquations*> equations = images_of(problem);
  images_.resize(equations.size());
  for (Index k = 0; k < std::ssize(landmarks.sights); ++k) {
    images_[landmarks.sights[k].image].sights.push_back(k);
  }
  for_each_index(std::ssize(images_), [&](Index k) {
    if (images_[k].sights.empty()) return;
    WhitenedRows pose = tree.whiten(equations[k]->columns, equations[k]->pose_partials);
    images_[k].pose_map = pose.rows.transpose();
    images_[k].slots = std::move(pose.places);
  });
  assign_slots(tree.solved());
}

// Turns each image's places into slots. Paths up the tree only ever join, so its own come first.
void LandmarkCoupling::assign_slots(Index solved) {
  std::vector<Index> users(solved, 0);
  for (const Image& image : images_) {
    for (const Index place : image.slots) ++users[place];
  }
  for (Image& image : images_) {
    while (image.own < std::ssize(image.slots) && users[image.slots[image.own]] == 1) {
      users[image.slots[image.own]] = 0;
      places_.push_back(image.slots[image.own++]);
    }
  }
  own_slots_ = slots();
  for (Index place = 0; place < solved; ++place) {
    if (users[place] > 0) places_.push_back(place);
  }
  slot_of_place_.assign(solved, -1);
  for (Index slot = 0; slot < slots(); ++slot) slot_of_place_[places_[slot]] = slot;

  for (Image& image : images_) {
    for (Index& slot : image.slots) slot = slot_of_place_[slot];
    for (Index row = image.own; row < std::ssize(image.slots); ++row) {
      if (row == image.own || image.slots[row] != image.slots[row - 1] + 1) {
        image.runs.push_back({row, image.slots[row] - own_slots_, 0});
      }
      ++image.runs.back().length;
    }
  }
}

// The change of each image's pose, for each row of `by_slot`.
template <int Sides>
std::vector<Eigen::Matrix<double, Sides, 6>> LandmarkCoupling::poses_of(
    const Eigen::Matrix<double, Sides, Eigen::Dynamic>& by_slot) const {
  std::vector<Eigen::Matrix<double, Sides, 6>> poses;
  poses.reserve(images_.size());
  for (const Image& image : images_) {
    Eigen::Matrix<double, Sides, 6> pose = Eigen::Matrix<double, Sides, 6>::Zero();
    for (Index row = 0; row < image.own; ++row)
      pose += by_slot.col(image.slots[row]).lazyProduct(image.pose_map.row(row));
    for (const Run& run : image.runs) {
      const auto changes = by_slot.middleCols(own_slots_ + run.shared_slot, run.length);
      const auto map = image.pose_map.middleRows(run.row, run.length);
      if constexpr (Sides == 1) {
        pose += changes.lazyProduct(map);
      } else if (!changes.isZero(0)) {
        lapack::add_product(1, changes, lapack::Take::plain, map, lapack::Take::plain, pose);
      }
    }
    poses.push_back(pose);
  }
  return poses;
}

// The transpose of that.
Eigen::VectorXd LandmarkCoupling::slots_of(const ByImage& pulls) const {
  Eigen::VectorXd by_slot = Eigen::VectorXd::Zero(slots());
  for (Index k = 0; k < std::ssize(images_); ++k) {
    const Image& image = images_[k];
    const Eigen::Matrix<double, 6, 1> pull = pulls.col(k);
    for (Index row = 0; row < image.own; ++row)
      by_slot(image.slots[row]) += image.pose_map.row(row).dot(pull);
    for (const Run& run : image.runs) {
      const auto map = image.pose_map.middleRows(run.row, run.length);
      by_slot.segment(own_slots_ + run.shared_slot, run.length) +=
          pull(0) * map.col(0) + pull(1) * map.col(1) + pull(2) * map.col(2) +
          pull(3) * map.col(3) + pull(4) * map.col(4) + pull(5) * map.col(5);
    }
  }
  return by_slot;
}

Eigen::MatrixXd LandmarkCoupling::times(const Eigen::MatrixXd& by_slot) const {
  Eigen::MatrixXd product(3 * landmarks_.count(), by_slot.cols());
  for_each_slice(by_slot.cols(), sides_at_once, [&](Index first, Index count) {
    Eigen::Matrix<double, sides_at_once, Eigen::Dynamic> sides;
    sides.setZero(sides_at_once, slots());
    sides.topRows(count) = by_slot.middleCols(first, count).transpose();
    const auto poses = poses_of(sides);
    for (Index k = 0; k < landmarks_.count(); ++k) {
      product.block(3 * k, first, 3, count) =
          gather_poses(landmarks_.sights_of(k), poses).topRows(count).transpose();
    }
  });
  return product;
}

Eigen::MatrixXd LandmarkCoupling::transposed_times(const Eigen::MatrixXd& by_landmark) const {
  Eigen::MatrixXd product(slots(), by_landmark.cols());
  for_each_index(by_landmark.cols(), [&](Index j) {
    ByImage pulls = ByImage::Zero(6, std::ssize(images_));
    for (Index k = 0; k < landmarks_.count(); ++k) {
      pull_poses(landmarks_.sights_of(k), by_landmark.block<3, 1>(3 * k, j), pulls);
    }
    product.col(j) = slots_of(pulls);
  });
  return product;
}

Eigen::VectorXd LandmarkCoupling::square_times(const Eigen::VectorXd& by_slot) const {
  const auto poses = poses_of<1>(by_slot.transpose());
  ByImage pulls = ByImage::Zero(6, std::ssize(images_));
  for (Index k = 0; k < landmarks_.count(); ++k) {
    pull_poses(landmarks_.sights_of(k), gather_poses(landmarks_.sights_of(k), poses), pulls);
  }
  return slots_of(pulls);
}

Eigen::MatrixXd LandmarkCoupling::considered_partials() const {
  const std::vector<const ImageEquations*> equations = images_of(problem_);
  Eigen::MatrixXd partials =
      Eigen::MatrixXd::Zero(3 * landmarks_.count(), problem_.considered_sigmas.size());
  for (Index k = 0; k < std::ssize(images_); ++k) {
    for (Index j = 0; j < std::ssize(equations[k]->columns); ++j) {
      const Index considered = equations[k]->columns[j] - problem_.solved;
      if (considered < 0) continue;
      for (const Index number : images_[k].sights) {
        const WhitenedSight& sight = landmarks_.sights[number];
        partials.block<3, 1>(3 * sight.landmark, considered) +=
            sight.coupling.transpose() * equations[k]->pose_partials.col(j);
      }
    }
  }
  return partials;
}

void LandmarkCoupling::add_shared_columns(Index landmark,
                                          Eigen::Ref<Eigen::MatrixXd> columns) const {
  for (const WhitenedSight& sight : landmarks_.sights_of(landmark)) {
    const Image& image = images_[sight.image];
    for (const Run& run : image.runs) {
      const auto map = image.pose_map.middleRows(run.row, run.length);
      for (Index axis = 0; axis < 3; ++axis) {
        const auto by = sight.coupling.col(axis);
        columns.col(axis).segment(run.shared_slot, run.length) +=
            by(0) * map.col(0) + by(1) * map.col(1) + by(2) * map.col(2) + by(3) * map.col(3) +
            by(4) * map.col(4) + by(5) * map.col(5);
      }
    }
  }
}

std::vector<LandmarkCoupling::OwnEntry> LandmarkCoupling::own_entries(Index landmark) const {
  std::vector<OwnEntry> entries;
  for (const WhitenedSight& sight : landmarks_.sights_of(landmark)) {
    const Image& image = images_[sight.image];
    for (Index row = 0; row < image.own; ++row) {
      entries.push_back({image.slots[row], image.pose_map.row(row) * sight.coupling});
    }
  }
  return entries;
}

// The share of one chunk of landmarks in the columns of the image's own parameters.
void LandmarkCoupling::subtract_own_products(const Image& image, Index first_landmark,
                                             const std::vector<std::vector<OwnEntry>>& own,
                                             const Eigen::Ref<const Eigen::MatrixXd>& shared,
                                             PanelCholesky& matrix) const {
  const auto sights_from = [&](Index landmark) {
    return std::lower_bound(image.sights.begin(), image.sights.end(), landmarks_.starts[landmark]);
  };
  for (const Index number :
       std::span(sights_from(first_landmark), sights_from(first_landmark + std::ssize(own)))) {
    const WhitenedSight& sight = landmarks_.sights[number];
    const Index k = sight.landmark - first_landmark;
    for (Index row = 0; row < image.own; ++row) {
      const Index slot = image.slots[row];
      const Eigen::Vector3d by = image.pose_map.row(row) * sight.coupling;
      Eigen::Ref<Eigen::VectorXd> column = matrix.from_diagonal(slot);
      for (const OwnEntry& other : own[k]) {
        if (other.slot >= slot) column(other.slot - slot) -= other.values.dot(by);
      }
      column.tail(shared.rows()) -=
          by(0) * shared.col(3 * k) + by(1) * shared.col(3 * k + 1) + by(2) * shared.col(3 * k + 2);
    }
  }
}

void LandmarkCoupling::subtract_square(PanelCholesky& matrix) const {
  Eigen::MatrixXd chunk(slots() - own_slots_, 3 * landmarks_in_a_chunk);
  for (Index first = 0; first < landmarks_.count(); first += landmarks_in_a_chunk) {
    const Index count = std::min(landmarks_in_a_chunk, landmarks_.count() - first);
    auto shared = chunk.leftCols(3 * count);
    std::vector<std::vector<OwnEntry>> own(count);
    for_each_index(count, [&](Index k) {
      shared.middleCols(3 * k, 3).setZero();
      add_shared_columns(first + k, shared.middleCols(3 * k, 3));
      own[k] = own_entries(first + k);
    });
    matrix.add_square(-1, shared);
    if (own_slots_ == 0) continue;
    for_each_index(std::ssize(images_),
                   [&](Index k) { subtract_own_products(images_[k], first, own, shared, matrix); });
  }
}

}  // namespace odcore
}  // namespace cometnav
