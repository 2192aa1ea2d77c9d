#include "finder/outlines.hpp"

#include <cmath>

#include <tbb/parallel_for.h>

#include "pixels/opencv_view.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// A step in range of this many pixels' widths from one pixel to the next: ground seen at over 83
// degrees, or an edge.
constexpr double occluding_step_px = 8;
// The blur of the optics, the error of the pose, and the height of what the mesh lacks.
constexpr int outline_reach_px = 2;
// Ground this much darker than the mean is lit at a graze, and in truth mostly in shadow.
constexpr double grazing_share = 0.2;

}  // namespace

Image<std::uint8_t> outlines_and_beyond(const Rendering& rendering) {
  const Image<float>& ranges_m = rendering.ranges_m;
  const auto step = static_cast<float>(occluding_step_px * rendering.view.camera.pixel_angle_rad());
  const Pixels reflectance = as_mat(rendering.reflectance);
  const double grazing = grazing_share * cv::mean(reflectance, reflectance > 0)[0];
  Image<std::uint8_t> edges(ranges_m.width(), ranges_m.height());
  tbb::parallel_for(0, edges.height(), [&](int line) {
    for (int sample = 0; sample < edges.width(); ++sample) {
      const float here_m = ranges_m(sample, line);
      const auto hides = [&](int x, int y) {
        return x >= 0 && y >= 0 && x < edges.width() && y < edges.height() &&
               ranges_m(x, y) * (1 + step) < here_m;
      };
      edges(sample, line) = rendering.reflectance(sample, line) <= grazing || std::isinf(here_m) ||
                            hides(sample - 1, line) || hides(sample + 1, line) ||
                            hides(sample, line - 1) || hides(sample, line + 1);
    }
  });
  const cv::Size size(2 * outline_reach_px + 1, 2 * outline_reach_px + 1);
  cv::dilate(as_mat(edges), as_mat(edges), cv::getStructuringElement(cv::MORPH_ELLIPSE, size));
  return edges;
}

}  // namespace landmarks
}  // namespace cometnav
