// The suite's one renderer: a ray from each pixel to the mesh, and one from there to the Sun.
// Normals are interpolated across faces; the Sun is a point at infinity; light is scattered once.
// Pixels on a limb, a shadow's edge or any other sharp change are averaged over a finer grid.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/body.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/landmarks/pose.hpp"
#include "cometnav/photometry/reflectance.hpp"
#include "cometnav/shape/ray_caster.hpp"

namespace cometnav {

/// A mesh made ready for rendering. Copies share their data; safe across threads.
class Terrain {
 public:
  explicit Terrain(Mesh mesh);
  /// For a mesh that is divided more finely than what it holds: `detail_m` stands for its edges.
  Terrain(Mesh mesh, double detail_m) : Terrain(std::move(mesh)) { edge_m_ = detail_m; }

  const Mesh& mesh() const { return rays_.mesh(); }
  const RayCaster& rays() const { return rays_; }
  std::span<const Eigen::Vector3d> vertex_normals() const { return *normals_; }

  /// The median length of an edge: the size of the finest relief that the mesh holds.
  double edge_m() const { return edge_m_; }
  /// A sphere that holds the mesh.
  const Eigen::Vector3d& centre_m() const { return centre_m_; }
  double radius_m() const { return radius_m_; }

  /// A copy with a relative albedo at each vertex. Otherwise the albedo is one.
  Terrain with_albedo(std::vector<float> of_vertices) const;
  /// Empty if it has none.
  std::span<const float> vertex_albedo() const {
    return albedo_ ? std::span(*albedo_) : std::span<const float>();
  }

 private:
  RayCaster rays_;
  std::shared_ptr<const std::vector<Eigen::Vector3d>> normals_;
  std::shared_ptr<const std::vector<float>> albedo_;
  double edge_m_ = 0;
  Eigen::Vector3d centre_m_;
  double radius_m_ = 0;
};

/// The view that a frame's geometry predicts. Throws InputError if the frame lacks part of it.
View predicted_view(const Frame& frame, const BodyRotation& rotation);
/// A frame whose geometry is body-fixed needs no rotation.
View predicted_view(const Frame& frame, const std::optional<BodyRotation>& rotation);
/// With J2000 in place of a body frame that is not yet known.
View view_in_j2000(const Frame& frame);

/// As much of that view as the frame states.
struct StatedView {
  std::optional<Pose> pose;
  std::optional<Eigen::Vector3d> towards_sun;
};
StatedView stated_view(const Frame& frame, const std::optional<BodyRotation>& rotation);
/// The pose of a frame whose geometry is body-fixed and lacks only the Sun, which can be fitted.
std::optional<Pose> pose_lacking_sun(const Frame& frame,
                                     const std::optional<BodyRotation>& rotation);

/// A point that both the camera and the Sun see. Vectors are in the body frame.
struct SurfacePoint {
  Eigen::Vector3d position_m;
  Eigen::Vector3d normal;
  Eigen::Vector3d towards_camera;
  double cos_incidence = 0;
  double cos_emission = 0;
  double albedo = 1;
};

/// Writes a point's value in each layer. Many threads call it at once.
using Shader = std::function<void(const SurfacePoint& point, std::span<float> values)>;

struct RenderOptions {
  /// Rays along each axis of a pixel at a sharp change.
  int edge_samples = 4;
  /// What is sharp: a second difference of the first layer above this share of its lit mean.
  double edge_contrast = 0.2;
};

/// One image for each of the shader's layers. Sky and shadow are zero.
std::vector<Image<float>> render_layers(const Terrain& terrain, const View& view, int layers,
                                        const Shader& shader, const RenderOptions& options = {});

/// The reflectance R that each pixel sees.
Image<float> render(const Terrain& terrain, const View& view, const Reflectance& reflectance = {},
                    const RenderOptions& options = {});

}  // namespace cometnav
