#include "changes/carry_over.hpp"

#include <algorithm>
#include <cmath>

#include <opencv2/imgproc.hpp>

#include "kernels/correlator.hpp"
#include "pixels/band_pass.hpp"
#include "pixels/opencv_view.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// Under a lower Sun, or nearer the limb, the mesh cannot tell what a pixel should show.
constexpr double least_trusted_cosine = 0.12;
constexpr double same_point_px = 4;
constexpr int registration_patch_px = 12;
constexpr int registration_search_px = 5;
constexpr int registration_grid_px = 12;
constexpr double least_registration_correlation = 0.5;
constexpr double gain_scale_px = 8;

enum SurfaceLayer { lit_layer, x_layer, y_layer, z_layer, surface_layers };

// The shader goes through the law, so the first layer is the reflectance where it can be trusted.
std::vector<Image<float>> surface_of(const Terrain& terrain, const View& view,
                                     const Reflectance& reflectance) {
  const DiscFunction disc(reflectance, view.phase_rad());
  const Shader shader = [&disc](const SurfacePoint& point, std::span<float> values) {
    const bool steep = std::min(point.cos_incidence, point.cos_emission) < least_trusted_cosine;
    values[lit_layer] =
        steep ? 0 : static_cast<float>(disc(point.cos_incidence, point.cos_emission));
    for (int axis = 0; axis < 3; ++axis)
      values[x_layer + axis] = static_cast<float>(point.position_m(axis));
  };
  return render_layers(terrain, view, surface_layers, shader, {.edge_samples = 1});
}

struct Correspondence {
  cv::Mat_<cv::Vec2f> source;  // for each pixel of the later frame, its place in the earlier
  Pixels lighting;             // how much brighter it should be; zero where there is none
};

Correspondence correspond(const Terrain& terrain, const Frame& from, const View& from_view,
                          const View& to_view, const Reflectance& reflectance) {
  const auto earlier = surface_of(terrain, from_view, reflectance);
  const auto later = surface_of(terrain, to_view, reflectance);
  const auto point_of = [](const std::vector<Image<float>>& layers, int sample, int line) {
    return Eigen::Vector3d(layers[x_layer](sample, line), layers[y_layer](sample, line),
                           layers[z_layer](sample, line));
  };
  const cv::Size size(to_view.camera.width, to_view.camera.height);
  const cv::Rect inside(0, 0, from.pixels.width(), from.pixels.height());
  Correspondence found{{size, cv::Vec2f(-9, -9)}, Pixels::zeros(size, CV_32F)};
  for (int line = 0; line < size.height; ++line) {
    for (int sample = 0; sample < size.width; ++sample) {
      if (later[lit_layer](sample, line) <= 0) continue;
      const Eigen::Vector3d point_m = point_of(later, sample, line);
      const Eigen::Vector3d in_camera_m = from_view.pose.to_camera(point_m);
      const Eigen::Vector2d pixel =
          from_view.camera.project(in_camera_m).value_or(Eigen::Vector2d(-9, -9));
      const Eigen::Vector2i nearest = pixel.cwiseMax(-9).cwiseMin(1e6).array().round().cast<int>();
      if (!inside.contains(cv::Point(nearest.x(), nearest.y()))) continue;
      const float was = earlier[lit_layer](nearest.x(), nearest.y());
      const double reach_m =
          same_point_px * in_camera_m.norm() * from_view.camera.pixel_angle_rad();
      if (was <= 0 || (point_of(earlier, nearest.x(), nearest.y()) - point_m).norm() > reach_m ||
          (from.mask(nearest.x(), nearest.y()) & (pixel_flag::missing | pixel_flag::saturated)) !=
              0) {
        continue;
      }
      found.source(line, sample) = {static_cast<float>(pixel.x()), static_cast<float>(pixel.y())};
      found.lighting.at<float>(line, sample) = later[lit_layer](sample, line) / was;
    }
  }
  return found;
}

// What the mesh lacks in height leaves parallax. It is measured on a grid, and spread between.
cv::Mat_<cv::Vec2f> leftover_shifts(const Frame& to, const CarriedFrame& carried) {
  const BandPass band_pass(carried.unknown);
  const Image<float> seen = band_pass(to.pixels);
  const Image<float> expected = band_pass(carried.pixels);
  const cv::Size size(seen.width(), seen.height());
  const cv::Size grid(std::max(1, size.width / registration_grid_px),
                      std::max(1, size.height / registration_grid_px));
  std::vector<Pixels> shifts{Pixels::zeros(grid, CV_32F), Pixels::zeros(grid, CV_32F)};
  Pixels weights = Pixels::zeros(grid, CV_32F);
  Correlator correlator(registration_patch_px, registration_search_px);
  for (int row = 0; row < grid.height; ++row) {
    for (int column = 0; column < grid.width; ++column) {
      const Eigen::Vector2i centre((2 * column + 1) * size.width / (2 * grid.width),
                                   (2 * row + 1) * size.height / (2 * grid.height));
      if (carried.unknown(centre.x(), centre.y()) != 0) continue;
      const PatchMatch match = correlator.match(
          {seen.view(), carried.unknown.view(), expected.view()}, centre, registration_search_px);
      if (match.status != MatchStatus::found || match.correlation < least_registration_correlation)
        continue;
      weights.at<float>(row, column) = 1;
      for (int axis = 0; axis < 2; ++axis)
        shifts[axis].at<float>(row, column) = static_cast<float>(match.shift_px(axis));
    }
  }
  for (Pixels& shift : shifts) {
    const Pixels spread = blurred(shift, 0.8) / (blurred(weights, 0.8) + 1e-3);
    cv::resize(spread, shift, size);
  }
  cv::Mat_<cv::Vec2f> both;
  cv::merge(shifts, both);
  return both;
}

}  // namespace

CarriedFrame carry_over(const Terrain& terrain, const Frame& from, const View& from_view,
                        const Frame& to, const View& to_view, const Reflectance& reflectance) {
  const Correspondence found = correspond(terrain, from, from_view, to_view, reflectance);
  const int width = to.pixels.width();
  const int height = to.pixels.height();
  CarriedFrame carried{{width, height}, {width, height}};
  Pixels pixels = as_mat(carried.pixels);
  cv::Mat_<std::uint8_t> unknown = as_mat(carried.unknown);

  // A finer frame is first blurred to the other's pixels.
  const auto pixel_m = [](const View& view) {
    return view.pose.position_m.norm() * view.camera.pixel_angle_rad();
  };
  const double finer = pixel_m(to_view) / pixel_m(from_view);
  const Pixels source = finer > 1.2
                            ? blurred(as_mat(from.pixels), 0.6 * std::sqrt(finer * finer - 1))
                            : Pixels(as_mat(from.pixels));
  cv::remap(source, pixels, found.source, cv::noArray(), cv::INTER_CUBIC);
  cv::multiply(pixels, found.lighting, pixels);
  cv::bitwise_or(found.lighting == 0, as_mat(to.mask) & pixel_flag::missing, unknown);

  cv::Mat_<cv::Vec2f> places = leftover_shifts(to, carried);
  places.forEach([](cv::Vec2f& place, const int* at) {
    place = cv::Vec2f(static_cast<float>(at[1]), static_cast<float>(at[0])) - place;
  });
  cv::remap(pixels.clone(), pixels, places, cv::noArray(), cv::INTER_CUBIC);
  cv::remap(unknown.clone(), unknown, places, cv::noArray(), cv::INTER_LINEAR, cv::BORDER_CONSTANT,
            255);

  Pixels known = Pixels::ones(pixels.size(), CV_32F);
  known.setTo(0, unknown);
  const Pixels gain = blurred(known.mul(as_mat(to.pixels)), gain_scale_px) /
                      (blurred(known.mul(pixels), gain_scale_px) + 1e-20);
  cv::multiply(pixels, gain, pixels);
  pixels.setTo(0, unknown);
  return carried;
}

}  // namespace landmarks
}  // namespace cometnav
