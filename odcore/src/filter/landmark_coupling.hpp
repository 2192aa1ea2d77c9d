// V, the information between the whitened landmarks u and the whitened parameters y: together they
// have the information matrix [I V^T; V I]. It is never stored, for each sight's share of it is a
// product through the six numbers of its image's pose.
//
// Only the parameters that the landmarks touch are counted, in "slots": first those of one image
// alone, in which V is sparse, then the shared ones, in which it is dense.
#pragma once

#include <vector>

#include "filter/front_tree.hpp"
#include "filter/landmark_factors.hpp"
#include "filter/panel_cholesky.hpp"

namespace cometnav {
inline namespace odcore {

class LandmarkCoupling {
 public:
  using Index = Eigen::Index;

  /// `problem` and `landmarks` must outlive this.
  LandmarkCoupling(const LinearProblem& problem, const FrontTree& tree,
                   const LandmarkFactors& landmarks);

  Index slots() const { return std::ssize(places_); }
  Index sights() const { return std::ssize(landmarks_.sights); }
  /// The place of each slot.
  const std::vector<Index>& places() const { return places_; }
  /// Negative if the place has none.
  Index slot_of(Index place) const { return slot_of_place_[place]; }

  /// V y.
  Eigen::MatrixXd times(const Eigen::MatrixXd& by_slot) const;
  /// V^T u.
  Eigen::MatrixXd transposed_times(const Eigen::MatrixXd& by_landmark) const;
  /// V^T V y, in one pass over the sights.
  Eigen::VectorXd square_times(const Eigen::VectorXd& by_slot) const;
  /// What V would be for the considered parameters, which are not whitened.
  Eigen::MatrixXd considered_partials() const;

  /// Subtracts V^T V.
  void subtract_square(PanelCholesky& matrix) const;

 private:
  using ByImage = Eigen::Matrix<double, 6, Eigen::Dynamic>;
  using PoseColumns = Eigen::Matrix<double, Eigen::Dynamic, 6>;

  // Consecutive rows of a pose map that have consecutive shared slots.
  struct Run {
    Index row;
    Index shared_slot;
    Index length;
  };

  struct Image {
    PoseColumns pose_map;      // (pose_partials R^-1)^T
    std::vector<Index> slots;  // of its rows
    Index own = 0;             // the leading rows, which no other image has
    std::vector<Run> runs;     // the rest
    std::vector<Index> sights;
  };

  // A row of V^T in one landmark's three columns.
  struct OwnEntry {
    Index slot;
    Eigen::Vector3d values;
  };

  void assign_slots(Index solved);
  template <int Sides>
  std::vector<Eigen::Matrix<double, Sides, 6>> poses_of(
      const Eigen::Matrix<double, Sides, Eigen::Dynamic>& by_slot) const;
  Eigen::VectorXd slots_of(const ByImage& pulls) const;
  void add_shared_columns(Index landmark, Eigen::Ref<Eigen::MatrixXd> columns) const;
  std::vector<OwnEntry> own_entries(Index landmark) const;
  void subtract_own_products(const Image& image, Index first_landmark,
                             const std::vector<std::vector<OwnEntry>>& own,
                             const Eigen::Ref<const Eigen::MatrixXd>& shared,
                             PanelCholesky& matrix) const;

  const LinearProblem& problem_;
  const LandmarkFactors& landmarks_;
  std::vector<Image> images_;
  std::vector<Index> places_;
  std::vector<Index> slot_of_place_;
  Index own_slots_ = 0;
};

}  // namespace odcore
}  // namespace cometnav
