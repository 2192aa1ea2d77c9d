#include "render/rasteriser.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <Eigen/Geometry>
#include <Eigen/LU>
#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr std::size_t most_rasterised_faces = 500'000;
// A longer edge would show the lens's distortion.
constexpr double longest_rasterised_edge_px = 24;
constexpr double least_rasterised_depth_radii = 1.2;
// In a face that is smaller, the nearest vertex says well enough what is in shadow.
constexpr double least_traced_edge_px = 3;
// A vertex that faces this far from the Sun, or from the camera, is not traced.
constexpr double least_traced_cosine = -0.15;
constexpr double shadow_ray_lift_edges = 1e-3;
// An interpolated normal can face away from a camera that sees its face.
constexpr float least_drawn_cos_emission = 0.01F;

constexpr int strip_lines = 16;
constexpr std::size_t vertex_batch = 256;
constexpr std::size_t face_batch = 8192;

// What is interpolated across a face.
enum Drawn { cos_incidence, cos_emission, range_m, sunlit };

struct Projected {
  std::vector<Eigen::Vector2f> pixels;
  std::vector<Eigen::Array4f> values;
};

using Batch = Eigen::Array<float, vertex_batch, 1>;

// The polynomial means nothing far outside the field, so its argument stops near the edge.
void distort_batch(const Camera& camera, const Eigen::AlignedBox2f& field, Batch& x, Batch& y) {
  const Distortion& lens = camera.distortion;
  if (lens.degree == 0) return;
  const Batch u = x.max(field.min().x()).min(field.max().x());
  const Batch v = y.max(field.min().y()).min(field.max().y());
  Batch power_of_u = Batch::Ones();
  for (int i = 0; i <= lens.degree; ++i, power_of_u *= u) {
    Batch term = power_of_u;
    for (int j = 0; i + j <= lens.degree; ++j, term *= v) {
      if (lens.x[i][j] != 0) x += static_cast<float>(lens.x[i][j]) * term;
      if (lens.y[i][j] != 0) y += static_cast<float>(lens.y[i][j]) * term;
    }
  }
}

Projected project_vertices(const Terrain& terrain, const View& view, std::span<const float> lit) {
  const Camera& camera = view.camera;
  Eigen::AlignedBox2f field;
  for (const double sample : {-0.05, 1.05}) {
    for (const double line : {-0.05, 1.05})
      field.extend(
          camera.direction({sample * camera.width, line * camera.height}).head<2>().cast<float>());
  }
  const std::vector<Eigen::Vector3d>& vertices_m = terrain.mesh().vertices_m;
  const std::span<const Eigen::Vector3d> normals = terrain.vertex_normals();
  Projected all{std::vector<Eigen::Vector2f>(vertices_m.size()),
                std::vector<Eigen::Array4f>(vertices_m.size())};
  tbb::parallel_for(std::size_t{0}, vertices_m.size(), vertex_batch, [&](std::size_t first) {
    const auto count = static_cast<Eigen::Index>(std::min(vertex_batch, vertices_m.size() - first));
    Batch x = Batch::Zero();
    Batch y = Batch::Zero();
    for (Eigen::Index k = 0; k < count; ++k) {
      const Eigen::Vector3d sight_m = vertices_m[first + k] - view.pose.position_m;
      const Eigen::Vector3f seen_m = (view.pose.camera_from_body * sight_m).cast<float>();
      const float distance_m = seen_m.norm();
      x(k) = seen_m.x() / seen_m.z();
      y(k) = seen_m.y() / seen_m.z();
      all.values[first + k] = {static_cast<float>(normals[first + k].dot(view.towards_sun)),
                               static_cast<float>(-normals[first + k].dot(sight_m)) / distance_m,
                               distance_m, lit[first + k]};
    }
    distort_batch(camera, field, x, y);
    const Eigen::Matrix2f scale = camera.pixel_from_plane.cast<float>();
    const Eigen::Vector2f centre_px = camera.principal_point_px.cast<float>();
    for (Eigen::Index k = 0; k < count; ++k)
      all.pixels[first + k] = centre_px + scale * Eigen::Vector2f(x(k), y(k));
  });
  return all;
}

// The pixels that a face may cover.
struct FaceBox {
  std::uint32_t face;
  Eigen::Array2i first, last;
};

float twice_area(const Eigen::Vector2f& a, const Eigen::Vector2f& b) {
  return a.x() * b.y() - a.y() * b.x();
}

// For each batch of faces, and then for each strip of lines: those that face the camera.
std::vector<std::vector<FaceBox>> faces_by_strip(const Mesh& mesh, const Projected& vertices,
                                                 const Camera& camera, int strips) {
  const std::size_t batches = (mesh.faces.size() + face_batch - 1) / face_batch;
  std::vector<std::vector<FaceBox>> lists(batches * strips);
  const float front = camera.pixel_from_plane.determinant() > 0 ? -1 : 1;
  const Eigen::Array2f end(static_cast<float>(camera.width), static_cast<float>(camera.height));
  tbb::parallel_for(std::size_t{0}, batches, [&](std::size_t batch) {
    for (std::size_t face = batch * face_batch;
         face < std::min((batch + 1) * face_batch, mesh.faces.size()); ++face) {
      const Eigen::Vector2f& a = vertices.pixels[mesh.faces[face][0]];
      const Eigen::Vector2f& b = vertices.pixels[mesh.faces[face][1]];
      const Eigen::Vector2f& c = vertices.pixels[mesh.faces[face][2]];
      if (!(front * twice_area(b - a, c - a) > 0)) continue;
      // One is added so that the cast rounds down.
      const Eigen::Array2i first =
          (a.array().min(b.array()).min(c.array()) + 0.9999F).max(0).min(end).cast<int>();
      const Eigen::Array2i last =
          (a.array().max(b.array()).max(c.array()) + 1.0001F).max(0).min(end).cast<int>() - 1;
      if ((first > last).any()) continue;
      for (int strip = first.y() / strip_lines; strip <= last.y() / strip_lines; ++strip)
        lists[batch * strips + strip].push_back({static_cast<std::uint32_t>(face), first, last});
    }
  });
  return lists;
}

// The shares of a face's three corners in a pixel, which are linear in it.
struct CornerShares {
  CornerShares(const Projected& vertices, const Mesh::Face& face)
      : origin(vertices.pixels[face[0]]) {
    const Eigen::Vector2f b = vertices.pixels[face[1]] - origin;
    const Eigen::Vector2f c = vertices.pixels[face[2]] - origin;
    const float scale = 1 / twice_area(b, c);
    by_sample = scale * Eigen::Array4f(b.y() - c.y(), c.y(), -b.y(), 0);
    by_line = scale * Eigen::Array4f(c.x() - b.x(), -c.x(), b.x(), 0);
  }

  Eigen::Array4f at(int sample, int line) const {
    return Eigen::Array4f(1, 0, 0, 0) + (static_cast<float>(sample) - origin.x()) * by_sample +
           (static_cast<float>(line) - origin.y()) * by_line;
  }

  Eigen::Vector2f origin;
  Eigen::Array4f by_sample, by_line;
};

// Some lines of the image, small enough for the cache. For one thread.
class Strip {
 public:
  Strip(const Terrain& terrain, const Projected& vertices, int width)
      : terrain_(terrain),
        vertices_(vertices),
        values_(width, strip_lines, Eigen::Array4f::Zero()),
        faces_(width, strip_lines) {}

  void start(int first_line) {
    first_line_ = first_line;
    std::ranges::fill(values_.pixels(), Eigen::Array4f(0, 0, INFINITY, 0));
  }

  void draw(const FaceBox& box) {
    const Mesh::Face& face = mesh_.faces[box.face];
    const CornerShares shares(vertices_, face);
    const std::array corners{vertices_.values[face[0]], vertices_.values[face[1]],
                             vertices_.values[face[2]]};
    const Eigen::Array4f to_second = corners[1] - corners[0];
    const Eigen::Array4f to_third = corners[2] - corners[0];
    for (int line = std::max(box.first.y(), first_line_);
         line <= std::min(box.last.y(), first_line_ + strip_lines - 1); ++line) {
      Eigen::Array4f share = shares.at(box.first.x(), line);
      for (int sample = box.first.x(); sample <= box.last.x();
           ++sample, share += shares.by_sample) {
        if (share.minCoeff() < -1e-4F) continue;
        const Eigen::Array4f value = corners[0] + share(1) * to_second + share(2) * to_third;
        if (!(value(range_m) < values_(sample, line - first_line_)(range_m))) continue;
        values_(sample, line - first_line_) = value;
        faces_(sample, line - first_line_) = box.face;
      }
    }
  }

  void trace_doubtful_shadows(const Eigen::Vector3d& towards_sun) {
    points_m_.clear();
    doubtful_.clear();
    for (int sample = 0; sample < values_.width(); ++sample) {
      for (int row = 0; row < strip_lines; ++row) {
        Eigen::Array4f& value = values_(sample, row);
        if (value(sunlit) == 0 || value(sunlit) == 1 || value(cos_incidence) <= 0) continue;
        const Mesh::Face& face = mesh_.faces[faces_(sample, row)];
        const Eigen::Array4d share =
            CornerShares(vertices_, face).at(sample, first_line_ + row).cast<double>();
        const Eigen::Vector3d& corner_m = mesh_.vertices_m[face[0]];
        points_m_.emplace_back(corner_m + share(1) * (mesh_.vertices_m[face[1]] - corner_m) +
                               share(2) * (mesh_.vertices_m[face[2]] - corner_m) +
                               shadow_ray_lift_edges * terrain_.edge_m() *
                                   terrain_.vertex_normals()[face[0]]);
        doubtful_.push_back(&value(sunlit));
      }
    }
    shadowed_.resize(points_m_.size());
    terrain_.rays().shadows(points_m_, towards_sun, shadowed_);
    for (std::size_t k = 0; k < doubtful_.size(); ++k) *doubtful_[k] = shadowed_[k] != 0 ? 0 : 1;
  }

  void shade(const DiscFunction& disc, Raster& raster) const {
    for (int line = first_line_;
         line < std::min(first_line_ + strip_lines, raster.ranges_m.height()); ++line) {
      for (int sample = 0; sample < values_.width(); ++sample) {
        const Eigen::Array4f& value = values_(sample, line - first_line_);
        raster.ranges_m(sample, line) = value(range_m);
        if (value(sunlit) < 0.5F) continue;
        const float emission = std::max(value(cos_emission), least_drawn_cos_emission);
        const auto reflectance = static_cast<float>(disc(value(cos_incidence), emission));
        raster.reflectance(sample, line) = reflectance;
        raster.by_emission(sample, line) = reflectance * emission;
      }
    }
  }

 private:
  const Terrain& terrain_;
  const Mesh& mesh_ = terrain_.mesh();
  const Projected& vertices_;
  int first_line_ = 0;
  Image<Eigen::Array4f> values_;
  Image<std::uint32_t> faces_;
  std::vector<Eigen::Vector3d> points_m_;
  std::vector<float*> doubtful_;
  std::vector<std::uint8_t> shadowed_;
};

double edge_px(const Terrain& terrain, const View& view) {
  return terrain.edge_m() /
         (view.pose.to_camera(terrain.centre_m()).z() * view.camera.pixel_angle_rad());
}

}  // namespace

bool Rasteriser::suits(const Terrain& terrain, const View& view) {
  return terrain.mesh().faces.size() <= most_rasterised_faces &&
         view.pose.to_camera(terrain.centre_m()).z() >
             least_rasterised_depth_radii * terrain.radius_m() &&
         edge_px(terrain, view) < longest_rasterised_edge_px;
}

Rasteriser::Rasteriser(const Terrain& terrain, const View& view)
    : terrain_(terrain), sunlit_(terrain.mesh().vertices_m.size()) {
  constexpr std::size_t ray_batch = 2048;
  tbb::parallel_for(std::size_t{0}, sunlit_.size(), ray_batch, [&](std::size_t first) {
    std::vector<std::size_t> traced;
    std::vector<Eigen::Vector3d> points_m;
    for (std::size_t k = first; k < std::min(first + ray_batch, sunlit_.size()); ++k) {
      const Eigen::Vector3d& vertex_m = terrain.mesh().vertices_m[k];
      const Eigen::Vector3d& normal = terrain.vertex_normals()[k];
      if (normal.dot(view.towards_sun) < least_traced_cosine) continue;
      sunlit_[k] = 0.5;
      if (normal.dot((view.pose.position_m - vertex_m).normalized()) < least_traced_cosine)
        continue;
      traced.push_back(k);
      points_m.emplace_back(vertex_m + shadow_ray_lift_edges * terrain.edge_m() * normal);
    }
    std::vector<std::uint8_t> shadowed(traced.size());
    terrain.rays().shadows(points_m, view.towards_sun, shadowed);
    for (std::size_t k = 0; k < traced.size(); ++k) sunlit_[traced[k]] = shadowed[k] != 0 ? 0 : 1;
  });
}

Raster Rasteriser::draw(const View& view, const DiscFunction& disc) const {
  const int width = view.camera.width;
  const int height = view.camera.height;
  const int strips = (height + strip_lines - 1) / strip_lines;
  const Projected vertices = project_vertices(terrain_, view, sunlit_);
  const std::vector<std::vector<FaceBox>> lists =
      faces_by_strip(terrain_.mesh(), vertices, view.camera, strips);
  Raster raster{{width, height}, {width, height}, {width, height}};
  tbb::parallel_for(tbb::blocked_range<int>(0, strips, 2),
                    [&](const tbb::blocked_range<int>& some) {
                      Strip strip(terrain_, vertices, width);
                      for (int number = some.begin(); number < some.end(); ++number) {
                        strip.start(number * strip_lines);
                        for (std::size_t list = number; list < lists.size(); list += strips) {
                          for (const FaceBox& box : lists[list]) strip.draw(box);
                        }
                        if (edge_px(terrain_, view) > least_traced_edge_px)
                          strip.trace_doubtful_shadows(view.towards_sun);
                        strip.shade(disc, raster);
                      }
                    });
  return raster;
}

}  // namespace landmarks
}  // namespace cometnav
