#include "lost/chart.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <opencv2/imgproc.hpp>

#include "pixels/opencv_view.hpp"
#include "pixels/tone_curve.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr double chart_margin_share = 0.12;
// Typical ground against the brightest, in a picture under a tone curve.
constexpr float dimmest_toned_picture = 0.5F;

void tone_light(Image<float>& image) {
  const float white = white_per_typical * typical_brightness(image);
  if (!(white > 0)) return;
  for (float& value : image.pixels()) value = display_tone(value / white);
}

}  // namespace

LitPart::LitPart(const Frame& frame, Camera camera, std::optional<bool> is_linear)
    : camera_(std::move(camera)) {
  toned_.pixels = toned_for_display(frame.pixels, false);
  toned_.mask = frame.mask;
  if (toned_.pixels.empty()) return;
  if (is_linear.value_or(typical_brightness(toned_.pixels) < dimmest_toned_picture))
    tone_light(toned_.pixels);
  const Eigen::AlignedBox2i lit = lit_bounds(toned_.pixels);
  if (lit.isEmpty()) return;
  const Eigen::Vector2d margin_px =
      Eigen::Vector2d::Constant(chart_margin_share * lit.sizes().maxCoeff() + 1);
  const int width = frame.pixels.width();
  const int height = frame.pixels.height();
  box_px_ = Eigen::AlignedBox2d(lit.min().cast<double>() - margin_px,
                                lit.max().cast<double>() + margin_px)
                .intersection({Eigen::Vector2d::Zero(), Eigen::Vector2d(width - 1, height - 1)});

  // A little inside the border, which may be masked or dark.
  const int inset = std::min(width, height) / 50;
  cv::Mat border = cv::Mat::zeros(height, width, CV_8U);
  cv::rectangle(border, cv::Rect(inset, inset, width - 2 * inset, height - 2 * inset), 1);
  cut_share_ = cv::mean(as_mat(toned_.pixels) > lit_share_of_white, border)[0] / 255;
}

Chart LitPart::chart(int side_px) const {
  Eigen::AlignedBox2d plane;
  for (int corner = 0; corner < 4; ++corner) {
    plane.extend(
        camera_.direction(box_px_.corner(static_cast<Eigen::AlignedBox2d::CornerType>(corner)))
            .head<2>());
  }
  const double focal_px = side_px / std::sqrt(plane.volume());
  const Eigen::Array2i size = (focal_px * plane.sizes().array()).ceil().cast<int>().max(8);
  Chart chart{.camera = {size.x(), size.y(), -focal_px * plane.min().array() - 0.5,
                         focal_px * Eigen::Matrix2d::Identity()},
              .pixels = {size.x(), size.y()},
              .mask = {size.x(), size.y()}};

  const int binning = std::clamp(static_cast<int>(1 / (focal_px * camera_.pixel_angle_rad())), 1,
                                 std::max(1, std::min(camera_.width, camera_.height) / 8));
  const FrameLevel level = make_level(toned_, binning);
  const Camera binned = camera_.binned(binning);
  cv::Mat_<cv::Vec2f> source(size.y(), size.x());
  for (int line = 0; line < source.rows; ++line) {
    for (int sample = 0; sample < source.cols; ++sample) {
      const Eigen::Vector2f pixel = binned.project(chart.camera.direction({sample, line}))
                                        .value_or(Eigen::Vector2d(-9, -9))
                                        .cast<float>();
      source(line, sample) = {pixel.x(), pixel.y()};
    }
  }
  cv::remap(as_mat(level.pixels), as_mat(chart.pixels), source, cv::noArray(), cv::INTER_LINEAR,
            cv::BORDER_REPLICATE);
  cv::remap(as_mat(level.mask), as_mat(chart.mask), source, cv::noArray(), cv::INTER_NEAREST,
            cv::BORDER_CONSTANT, pixel_flag::missing);
  return chart;
}

Image<float> render_toned(const Terrain& terrain, const View& view,
                          const Reflectance& reflectance) {
  Image<float> image = render(terrain, view, reflectance, {.edge_samples = 1});
  tone_light(image);
  return image;
}

}  // namespace landmarks
}  // namespace cometnav
