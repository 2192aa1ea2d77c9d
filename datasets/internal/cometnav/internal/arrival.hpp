// An arrival at a generated body that spins about a random axis of its own, with a random pole. The
// stated geometry is wrong as a mission's is: the positions share a drifting error, and the
// pointing has a misalignment and noise.
#pragma once

#include <cstdint>
#include <filesystem>

#include "cometnav/astro/units.hpp"
#include "cometnav/datasets/scene.hpp"

namespace cometnav {

struct ArrivalOptions {
  std::uint64_t seed = 1;
  int frames = 24;
  double turn_a_frame_rad = radians(20);
  double phase_rad = radians(40);
  /// How far the spacecraft goes round the body over all the frames. At zero it hovers.
  double sweep_rad = radians(15);
  int side_px = 256;      ///< Of a window in the middle of NAVCAM's field,
  int binning = 4;        ///< after this binning.
  double field_m = 5500;  ///< At the body, which is 4,200 m long.
  double position_sigma_share = 0.01;
  double pointing_sigma_rad = radians(0.01);
  double alignment_sigma_rad = radians(0.1);
  double wobble_rad = 0;  ///< Of a nutation that no steady spin fits.
};

class GeneratedArrival {
 public:
  /// The comet must outlive this.
  GeneratedArrival(const GeneratedComet& comet, const ArrivalOptions& options);

  /// With the stated geometry. Safe across threads.
  Frame photograph(int frame) const;
  /// As NAVCAM products, which hold no binning.
  void write(const std::filesystem::path& folder) const;
  /// In the frame of the comet's model.
  View true_view(int frame) const;

  const Eigen::Vector3d& pole() const { return pole_; }
  double period_s() const { return period_s_; }
  Epoch time_of(int frame) const;
  Eigen::Matrix3d model_from_j2000(const Epoch& time) const;

 private:
  Shot shot(int frame) const;  // in true J2000

  const GeneratedComet& comet_;
  ArrivalOptions options_;
  Readout readout_;
  Camera camera_;
  Eigen::Vector3d pole_;
  double period_s_;
  Eigen::Matrix3d model_from_first_;
  Eigen::Vector3d towards_sun_;
  Eigen::Vector3d first_outward_;
  Eigen::Vector3d alignment_rad_;
  Eigen::Matrix<double, 3, 2> position_errors_;  // at the first and the last frame, over the range
};

}  // namespace cometnav
