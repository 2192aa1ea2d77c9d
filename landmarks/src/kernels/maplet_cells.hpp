// One frame against one maplet, cell by cell: what both building and tracking rest on. The frame is
// sampled where each cell projects, and compared with
//
//     gain albedo [(1 - L) cos i + 2 L cos i / (cos i + cos e)] + offset.
//
// Each view has its own shift, gain, L and offset, so the true reflectance law need not be known.
// Cast shadows are told from the frame itself, which has them more exactly than any model.
// Lengths are in cells, and directions in the maplet's axes.
#pragma once

#include <array>

#include <Eigen/Core>

#include "cometnav/landmarks/maplet_grid.hpp"
#include "cometnav/landmarks/pose.hpp"

namespace cometnav {
inline namespace landmarks {

inline constexpr int most_maplet_cells = 128;
/// Cells that are darker than this share of the lit terrain, or more oblique, are not compared.
inline constexpr float shadow_level = 0.1F;
inline constexpr float least_cos_emission = 0.15F;

/// A value for each cell or corner, as (i, j). Resizing it allocates nothing.
using Cells = Eigen::Array<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor,
                           most_maplet_cells + 2, most_maplet_cells + 2>;

struct Relief {
  /// Of a larger maplet, the middle is taken.
  void load(const MapletGrid& grid, int most_cells = most_maplet_cells);
  /// Brings the cells' heights and slopes into line with the corners.
  void update();
  int cells() const { return static_cast<int>(albedo.rows()); }

  Cells corners;
  Cells albedo;
  Cells x, y, height, slope_x, slope_y;
  Cells up;  ///< The normal's third component.
};

/// pixel = centre + px_per_cell X / (1 + depth_per_cell . X), which is exact for a pinhole.
struct Sightline {
  /// False if the landmark is behind the camera.
  bool aim(const MapletGrid& grid, const Camera& camera, const Pose& pose,
           const Eigen::Vector3d& body_towards_sun);

  Eigen::Vector2d centre_px;
  Eigen::Matrix<float, 2, 3> px_per_cell;
  Eigen::Vector3f depth_per_cell;
  Eigen::Vector3f towards_sun;
  Eigen::Vector3f towards_camera;
};

/// Whether other terrain hides the maplet, at evenly spaced points from corner to corner.
using Hidden = Eigen::Array<bool, 13, 13>;

/// A frame as a maplet is compared with it.
struct MapletView {
  /// Scaled so that lit terrain is near one; NaN where of no use.
  ImageView<const float> pixels;
  Sightline sightline;
  Hidden hidden = Hidden::Zero();
  float lunar_share = 0.3F;  ///< The L expected.
};

struct ViewState {
  static constexpr int size = 5;
  using Vector = Eigen::Matrix<double, size, 1>;
  using Matrix = Eigen::Matrix<double, size, size>;

  Eigen::Vector2d shift_px = Eigen::Vector2d::Zero();
  double gain = 0;  ///< Zero until it is first estimated.
  double lunar_share = 0;
  double offset = 0;

  /// A step too long to trust is shortened.
  void move(const Vector& step);
  /// Adds what is known of L and the offset beforehand to a pair of normal equations.
  void add_priors(const MapletView& view, Eigen::Ref<Matrix> normal, Eigen::Ref<Vector> pull) const;
};

class CellComparison {
 public:
  /// False if the frame shows too little of the maplet.
  bool compare(const Relief& relief, const MapletView& view, ViewState& state);

  /// The share of the cells that count.
  float usable_share() const { return usable_share_; }
  /// Of the differences between nearby cells, which large-scale shading does not dominate.
  double correlation() const;

  Cells observed, model;
  Cells usable;  ///< From 0 to 1.
  Cells weight;  ///< The inverse variance; less for outliers.
  Cells cos_incidence, cos_emission, disc;
  /// The residual falls by these times a step of the ViewState. The last is the residual.
  std::array<Cells, ViewState::size + 1> columns;

 private:
  void rectify(const Relief& relief, const MapletView& view, const Eigen::Vector2d& shift_px);
  void mask(const Relief& relief, const MapletView& view);
  void weigh(const Relief& relief, const MapletView& view, ViewState& state);

  Cells sample_, line_;
  float usable_share_ = 0;
};

}  // namespace landmarks
}  // namespace cometnav
