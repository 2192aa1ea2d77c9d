#include <algorithm>
#include <array>
#include <cmath>

#include <Eigen/Geometry>
#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>

#include "cometnav/landmarks/render.hpp"

#include "render/ranges.hpp"

namespace cometnav {
namespace {

// Pixels are traced in bands of this many lines, column by column: neighbouring rays then form
// the compact blocks that the ray caster is fastest on.
constexpr int band_lines = 4;
constexpr std::size_t bundle_rays = 256;

// An interpolated normal can face away from a camera that sees its face.
constexpr double least_cos_emission = 0.01;

// Inverting a distortion costs more than tracing a ray. It is smooth, so a grid of it will do.
class PixelDirections {
 public:
  explicit PixelDirections(const View& view)
      : step_px_(view.camera.distortion.degree == 0
                     ? std::max({view.camera.width, view.camera.height, 1})
                     : std::clamp(std::min(view.camera.width, view.camera.height) / 64, 2, 8)),
        columns_(view.camera.width / step_px_ + 2),
        nodes_(static_cast<std::size_t>(columns_) * (view.camera.height / step_px_ + 2)) {
    tbb::parallel_for(0, static_cast<int>(nodes_.size()), [&](int k) {
      const Eigen::Array2d pixel = Eigen::Array2d(k % columns_, k / columns_) * step_px_ - 0.5;
      nodes_[k] = view.pose.camera_from_body.transpose() * view.camera.direction(pixel);
    });
  }

  /// In the body frame, and of any length. `pixel` must lie within the image.
  Eigen::Vector3d at(const Eigen::Vector2d& pixel) const {
    const Eigen::Array2d place = (pixel.array() + 0.5) * per_step_;
    const Eigen::Array2i cell = place.cast<int>();
    const Eigen::Array2d share = place - cell.cast<double>();
    const auto along = [&](int row) -> Eigen::Vector3d {
      const Eigen::Vector3d* left = &nodes_[row * columns_ + cell.x()];
      return left[0] + share.x() * (left[1] - left[0]);
    };
    return (1 - share.y()) * along(cell.y()) + share.y() * along(cell.y() + 1);
  }

 private:
  int step_px_;
  double per_step_ = 1.0 / step_px_;
  int columns_;
  std::vector<Eigen::Vector3d> nodes_;
};

// Gathers rays, traces them a bundle at a time, and adds what each sees to its pixel.
class Tracer {
 public:
  Tracer(const Terrain& terrain, const View& view, const PixelDirections& pixel_directions,
         const Shader& shader, std::span<Image<float>> layers, Image<float>* ranges_m,
         float ray_weight)
      : terrain_(terrain),
        view_(view),
        pixel_directions_(pixel_directions),
        shader_(shader),
        layers_(layers),
        ranges_m_(ranges_m),
        ray_weight_(ray_weight),
        to_centre_m_(terrain.centre_m() - view.pose.position_m),
        values_(layers.size()) {}

  void add(int sample, int line, const Eigen::Vector2d& offset_px) {
    const Eigen::Vector3d direction =
        pixel_directions_.at(Eigen::Vector2d(sample, line) + offset_px);
    const double length2 = direction.squaredNorm();
    if (to_centre_m_.cross(direction).squaredNorm() >
        terrain_.radius_m() * terrain_.radius_m() * length2)
      return;
    directions_[rays_] = direction * (1 / std::sqrt(length2));
    pixels_[rays_] = static_cast<std::size_t>(line) * view_.camera.width + sample;
    if (++rays_ == bundle_rays) flush();
  }

  void flush() {
    terrain_.rays().first_hits(view_.pose.position_m, std::span(directions_).first(rays_),
                               std::span(hits_).first(rays_));
    std::size_t sunward = 0;
    for (std::size_t ray = 0; ray < rays_; ++ray) {
      if (!hits_[ray]) continue;
      if (ranges_m_ != nullptr)
        ranges_m_->pixels()[pixels_[ray]] = static_cast<float>(hits_[ray].distance_m);
      points_[sunward] = surface_point(hits_[ray], directions_[ray]);
      if (points_[sunward].cos_incidence <= 0) continue;
      positions_m_[sunward] = points_[sunward].position_m;
      pixels_[sunward++] = pixels_[ray];
    }
    terrain_.rays().shadows(std::span(positions_m_).first(sunward), view_.towards_sun,
                            std::span(shadowed_).first(sunward));
    for (std::size_t k = 0; k < sunward; ++k) {
      if (shadowed_[k] != 0) continue;
      shader_(points_[k], values_);
      for (std::size_t layer = 0; layer < layers_.size(); ++layer) {
        layers_[layer].pixels()[pixels_[k]] += ray_weight_ * values_[layer];
      }
    }
    rays_ = 0;
  }

 private:
  SurfacePoint surface_point(const RayHit& hit, const Eigen::Vector3d& direction) const {
    const Mesh::Face& face = mesh_.faces[hit.face];
    const auto interpolate = [&](const auto& values) {
      return (1.0 - hit.u - hit.v) * values[face[0]] + hit.u * values[face[1]] +
             hit.v * values[face[2]];
    };
    const Eigen::Vector3d normal =
        Eigen::Vector3d(interpolate(terrain_.vertex_normals())).normalized();
    return {interpolate(mesh_.vertices_m),
            normal,
            -direction,
            normal.dot(view_.towards_sun),
            std::max(least_cos_emission, -normal.dot(direction)),
            albedo_.empty() ? 1 : interpolate(albedo_)};
  }

  const Terrain& terrain_;
  const Mesh& mesh_ = terrain_.mesh();
  std::span<const float> albedo_ = terrain_.vertex_albedo();
  const View& view_;
  const PixelDirections& pixel_directions_;
  const Shader& shader_;
  std::span<Image<float>> layers_;
  Image<float>* ranges_m_;
  float ray_weight_;
  Eigen::Vector3d to_centre_m_;
  std::vector<float> values_;

  std::size_t rays_ = 0;
  std::array<Eigen::Vector3d, bundle_rays> directions_;
  std::array<std::size_t, bundle_rays> pixels_{};
  std::array<RayHit, bundle_rays> hits_;
  std::array<SurfacePoint, bundle_rays> points_;
  std::array<Eigen::Vector3d, bundle_rays> positions_m_;
  std::array<std::uint8_t, bundle_rays> shadowed_{};
};

// Renders the chosen pixels anew, each with a grid of `samples` by `samples` rays.
void trace_pixels(const Terrain& terrain, const View& view, const Shader& shader,
                  const Image<std::uint8_t>& chosen, int samples, std::span<Image<float>> layers,
                  Image<float>* ranges_m = nullptr) {
  const PixelDirections directions(view);
  std::vector<Eigen::Vector2d> offsets_px;
  for (int k = 0; k < samples * samples; ++k) {
    const Eigen::Array2d cell(k % samples, k / samples);
    offsets_px.emplace_back((cell + 0.5) / samples - 0.5);
  }
  tbb::parallel_for(0, chosen.height(), band_lines, [&](int first_line) {
    Tracer tracer(terrain, view, directions, shader, layers, ranges_m,
                  1 / static_cast<float>(offsets_px.size()));
    const int end_line = std::min(first_line + band_lines, chosen.height());
    for (int sample = 0; sample < chosen.width(); ++sample) {
      for (int line = first_line; line < end_line; ++line) {
        if (chosen(sample, line) == 0) continue;
        for (Image<float>& layer : layers) layer(sample, line) = 0;
        for (const Eigen::Vector2d& offset : offsets_px) tracer.add(sample, line, offset);
      }
    }
    tracer.flush();
  });
}

Image<std::uint8_t> sharp_pixels(const Image<float>& image, double contrast) {
  double sum = 0;
  double lit = 0;
  for (const float value : image.pixels()) {
    sum += std::abs(value);
    lit += value != 0 ? 1 : 0;
  }
  const double threshold = contrast * sum / std::max(lit, 1.0);
  Image<std::uint8_t> sharp(image.width(), image.height());
  for (int line = 0; line < image.height(); ++line) {
    const int above = std::max(line - 1, 0);
    const int below = std::min(line + 1, image.height() - 1);
    for (int sample = 0; sample < image.width(); ++sample) {
      const int left = std::max(sample - 1, 0);
      const int right = std::min(sample + 1, image.width() - 1);
      const float twice = 2 * image(sample, line);
      const float bend = std::max(std::abs(image(left, line) + image(right, line) - twice),
                                  std::abs(image(sample, above) + image(sample, below) - twice));
      sharp(sample, line) = bend > threshold ? 1 : 0;
    }
  }
  return sharp;
}

// A body of a few pixels may slip between the first rays, and leave nothing sharp to refine.
void choose_all_of_a_speck(const Terrain& terrain, const View& view, Image<std::uint8_t>& chosen) {
  constexpr int speck_radius_px = 4;
  const Eigen::Vector3d centre_m = view.pose.to_camera(terrain.centre_m());
  if (terrain.radius_m() > speck_radius_px * centre_m.norm() * view.camera.pixel_angle_rad())
    return;
  const auto pixel = view.camera.project(centre_m);
  if (!pixel) return;
  const Eigen::Array2d size(chosen.width(), chosen.height());
  const Eigen::Array2i first = (pixel->array() - speck_radius_px).max(0).min(size).cast<int>();
  const Eigen::Array2i end = (pixel->array() + speck_radius_px + 2).max(0).min(size).cast<int>();
  for (int line = first.y(); line < end.y(); ++line)
    std::fill(chosen.view().row(line) + first.x(), chosen.view().row(line) + end.x(), 1);
}

}  // namespace

std::vector<Image<float>> landmarks::render_layers(const Terrain& terrain, const View& view,
                                                   int layers, const Shader& shader,
                                                   const RenderOptions& options,
                                                   Image<float>* ranges_m) {
  const Camera& camera = view.camera;
  std::vector<Image<float>> images(layers, Image<float>(camera.width, camera.height));
  if (images.empty()) return images;
  if (ranges_m != nullptr) *ranges_m = {camera.width, camera.height, INFINITY};
  trace_pixels(terrain, view, shader, {camera.width, camera.height, 1}, 1, images, ranges_m);
  refine_sharp_pixels(terrain, view, shader, options, images);
  return images;
}

void landmarks::refine_sharp_pixels(const Terrain& terrain, const View& view, const Shader& shader,
                                    const RenderOptions& options, std::span<Image<float>> layers) {
  if (options.edge_samples <= 1) return;
  Image<std::uint8_t> chosen = sharp_pixels(layers.front(), options.edge_contrast);
  choose_all_of_a_speck(terrain, view, chosen);
  trace_pixels(terrain, view, shader, chosen, options.edge_samples, layers);
}

std::vector<Image<float>> render_layers(const Terrain& terrain, const View& view, int layers,
                                        const Shader& shader, const RenderOptions& options) {
  return render_layers(terrain, view, layers, shader, options, nullptr);
}

Image<float> render(const Terrain& terrain, const View& view, const Reflectance& reflectance,
                    const RenderOptions& options) {
  const DiscFunction disc(reflectance, view.phase_rad());
  const Shader shader = [&disc](const SurfacePoint& point, std::span<float> values) {
    values[0] = static_cast<float>(point.albedo * disc(point.cos_incidence, point.cos_emission));
  };
  return std::move(render_layers(terrain, view, 1, shader, options).front());
}

}  // namespace cometnav
