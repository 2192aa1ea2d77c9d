#include "finder/acquisition.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>
#include <opencv2/imgproc.hpp>
#include <tbb/parallel_for.h>

#include "cometnav/internal/rotation.hpp"

#include "pixels/opencv_view.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr double pixels_across_field = 128;
constexpr double pixels_across_body = 100;
constexpr double most_pixels_across_field = 400;
// A narrow window still gets a search this wide, within the limit below.
constexpr double least_search_rad = radians(0.5);
constexpr int largest_margin_px = 400;

constexpr int peak_separation_px = 6;
// A further peak is worth trying only if it comes this near the best.
constexpr double rival_share = 0.7;

Eigen::Vector2d middle_of(const Camera& camera) {
  return {(camera.width - 1) / 2.0, (camera.height - 1) / 2.0};
}

// Evens out the contrast, so that a limb or one bright slope cannot outvote the rest.
void compress(cv::Mat_<float> detail) {
  const auto knee = static_cast<float>(cv::norm(detail) / std::sqrt(detail.total()));
  if (!(knee > 0)) return;
  for (float& value : std::span(detail[0], detail.total()))
    value /= std::sqrt(knee * (knee + std::abs(value)));
}

}  // namespace

struct Acquisition::Peak {
  double correlation = 0;
  Pose pose;
};

int Acquisition::binning_for(const Terrain& terrain, const View& predicted) {
  const Camera& camera = predicted.camera;
  const double field_px = std::sqrt(static_cast<double>(camera.width) * camera.height);
  const double range_m = (predicted.pose.position_m - terrain.centre_m()).norm();
  const double body_px = 2 * terrain.radius_m() / (range_m * camera.pixel_angle_rad());
  const double binning =
      std::clamp(body_px / pixels_across_body, field_px / most_pixels_across_field,
                 field_px / pixels_across_field);
  return std::max(1, static_cast<int>(std::lround(binning)));
}

Acquisition::Acquisition(const Terrain& terrain, const View& predicted, const FrameLevel& level,
                         const FinderOptions& options, const FrameRenderer& render)
    : terrain_(terrain),
      predicted_(predicted),
      level_(level),
      pinhole_(predicted.camera.binned(level.binning)) {
  pinhole_.distortion = {};  // a polynomial means nothing outside the field it was fitted in
  const double search_px =
      std::max(options.search_fields * std::max(pinhole_.width, pinhole_.height),
               least_search_rad / pinhole_.pixel_angle_rad());
  margin_px_ = static_cast<int>(std::min<double>(std::ceil(search_px), largest_margin_px));

  View wide = predicted;
  wide.camera = pinhole_.windowed(-margin_px_, -margin_px_, pinhole_.width + 2 * margin_px_,
                                  pinhole_.height + 2 * margin_px_);
  const Image<float> image = render(wide, 1).reflectance;
  lit_area_px_ =
      static_cast<double>(cv::countNonZero(as_mat(image))) * level.binning * level.binning;
  wide_detail_ = BandPass({image.width(), image.height()})(image);
  compress(as_mat(wide_detail_));
}

std::vector<Acquisition::Peak> Acquisition::peaks(double roll_rad, double scale, int count) const {
  // The frame as the pinhole would see it, were the camera not rolled and at the predicted range.
  const Camera camera = predicted_.camera.binned(level_.binning);
  const Eigen::Matrix3d roll = Eigen::AngleAxisd(roll_rad, Eigen::Vector3d::UnitZ()).matrix();
  cv::Mat_<cv::Vec2f> source(pinhole_.height, pinhole_.width);
  tbb::parallel_for(0, source.rows, [&](int line) {
    for (int sample = 0; sample < source.cols; ++sample) {
      Eigen::Vector3d direction = roll * pinhole_.direction({sample, line});
      direction.z() /= scale;
      const Eigen::Vector2f pixel =
          camera.project(direction).value_or(Eigen::Vector2d(-9, -9)).cast<float>();
      source(line, sample) = {pixel.x(), pixel.y()};
    }
  });
  cv::Mat_<float> detail;
  cv::remap(as_mat(level_.detail), detail, source, cv::noArray(), cv::INTER_LINEAR);
  compress(detail);

  cv::Mat_<float> scores;
  cv::matchTemplate(as_mat(wide_detail_), detail, scores, cv::TM_CCORR_NORMED);
  std::vector<Peak> found;
  while (std::ssize(found) < count) {
    double score = 0;
    cv::Point place;
    cv::minMaxLoc(scores, nullptr, &score, nullptr, &place);
    if (!(score > 0) || (!found.empty() && score < rival_share * found.front().correlation)) break;
    cv::circle(scores, place, peak_separation_px, 0, cv::FILLED);

    // Turning the camera, rather than moving it, keeps the very view that matched.
    const Eigen::Vector2d middle = middle_of(pinhole_);
    const Eigen::Vector2d shift(place.x - margin_px_, place.y - margin_px_);
    Pose pose = predicted_.pose;
    pose.camera_from_body =
        roll *
        internal::shortest_turn(pinhole_.direction(middle + shift), pinhole_.direction(middle)) *
        pose.camera_from_body;
    const double range_m = (terrain_.centre_m() - pose.position_m).norm();
    pose.position_m += (1 - 1 / scale) * range_m * pose.camera_from_body.row(2).transpose();
    found.push_back({score, pose});
  }
  return found;
}

std::vector<Pose> Acquisition::candidates() const {
  std::vector<Pose> poses;
  for (const Peak& peak : peaks(0, 1, 3)) poses.push_back(peak.pose);
  return poses;
}

std::vector<Pose> Acquisition::candidates_rolled_and_scaled() const {
  std::vector<Peak> found;
  for (const double roll_deg : {-4, 0, 4}) {
    for (const double scale : {0.93, 1.0, 1.07}) {
      if (roll_deg == 0 && scale == 1) continue;
      for (const Peak& peak : peaks(radians(roll_deg), scale, 1)) found.push_back(peak);
    }
  }
  std::ranges::stable_sort(found, std::greater{}, &Peak::correlation);
  std::vector<Pose> poses;
  for (const Peak& peak : std::span(found).first(std::min<std::size_t>(found.size(), 2))) {
    poses.push_back(peak.pose);
  }
  return poses;
}

}  // namespace landmarks
}  // namespace cometnav
