#include "finder/selection.hpp"

#include <algorithm>
#include <cmath>

#include <opencv2/imgproc.hpp>

#include "pixels/opencv_view.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// Keeps a landmark inside the frame wherever the match moves it.
constexpr int border_px = 3;

}  // namespace

double ground_pixel_m(const Terrain& terrain, const View& view, const Image<float>& rendered) {
  const std::size_t stride = cv::countNonZero(as_mat(rendered)) / 100 + 1;
  std::vector<double> distances_m;
  std::size_t until_next = 1;
  for (int line = 0; line < rendered.height(); ++line) {
    for (int sample = 0; sample < rendered.width(); ++sample) {
      if (rendered(sample, line) == 0 || --until_next != 0) continue;
      until_next = stride;
      const Eigen::Vector3d direction =
          view.pose.camera_from_body.transpose() * view.camera.direction({sample, line});
      const RayHit hit = terrain.rays().first_hit(view.pose.position_m, direction.normalized());
      if (hit) distances_m.push_back(hit.distance_m);
    }
  }
  if (distances_m.empty()) return 0;
  std::ranges::sort(distances_m);
  return distances_m[distances_m.size() / 2] * view.camera.pixel_angle_rad();
}

std::vector<ExpectedLandmark> select_landmarks(const Terrain& terrain, const Catalogue& catalogue,
                                               const View& view, const Image<float>& rendered,
                                               double spacing_px) {
  // A set much denser than the spacing asked for would only fill the last gaps.
  const double finest_m = 0.5 * spacing_px * ground_pixel_m(terrain, view, rendered);
  const Eigen::Array2d last_pixel(rendered.width() - 1, rendered.height() - 1);
  cv::Mat_<std::uint8_t> taken(rendered.height(), rendered.width(), std::uint8_t{0});
  std::vector<ExpectedLandmark> selected;
  for (const Landmark& landmark : catalogue.landmarks) {
    if (catalogue.spacing_m[landmark.id] < std::min(finest_m, catalogue.spacing_m.front())) break;
    const auto pixel = view.camera.project(view.pose.to_camera(landmark.position_m));
    if (!pixel || (pixel->array() < border_px || pixel->array() > last_pixel - border_px).any()) {
      continue;
    }
    const cv::Point place(cvRound(pixel->x()), cvRound(pixel->y()));
    if (taken(place) != 0 || rendered(place.x, place.y) == 0) continue;
    const Eigen::Vector3d to_camera_m = view.pose.position_m - landmark.position_m;
    if (terrain.rays().blocked(landmark.position_m, to_camera_m.normalized(), to_camera_m.norm())) {
      continue;
    }
    cv::circle(taken, place, cvRound(spacing_px), 1, cv::FILLED);
    selected.push_back({landmark, *pixel});
  }
  return selected;
}

}  // namespace landmarks
}  // namespace cometnav
