// A camera's attitude as three angles. Seen along the boresight, the camera frame has +x to the
// right and +y down; the clock angle runs clockwise from up (-y) to celestial north. For NAVCAM
// these are the angles of the archive's labels. Part of cometnav::imaging_kernels.
#pragma once

#include <Eigen/Core>

namespace cometnav {

struct Pointing {
  double ra_rad = 0;
  double dec_rad = 0;
  double clock_rad = 0;
};

Eigen::Matrix3d camera_from_j2000(const Pointing& pointing);

/// The inverse, with right ascension and clock angle from 0 to 2 pi.
Pointing pointing_of(const Eigen::Matrix3d& camera_from_j2000);

}  // namespace cometnav
