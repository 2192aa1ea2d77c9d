#include <algorithm>
#include <cmath>

#include "cometnav/imaging/detector_model.hpp"
#include "cometnav/imaging/sky.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/landmarks/scene_photometry.hpp"
#include "cometnav/landmarks/simulation.hpp"
#include "cometnav/shape/contact.hpp"

#include "pixels/opencv_view.hpp"

namespace cometnav {
namespace {

constexpr int phase_chords = 4096;
// A smaller body is drawn magnified, so that all of its light is counted.
constexpr double least_direct_size_px = 32;
constexpr int magnified_side_px = 128;
constexpr double least_resolved_size_px = 6;
constexpr double smear_step_px = 0.7;
constexpr int most_smear_steps = 24;
constexpr double exposed_share = 0.999;
// A star is drawn if its whole signal is at least this.
constexpr double least_star_dn = 1;

}  // namespace

// Light is in DN a second until the readout.
class FrameSimulator::Exposure {
 public:
  Exposure(const FrameSimulator& simulator, const Frame& frame, const CameraResponse& response,
           const SimulationOptions& options)
      : scene_(simulator.scene_),
        discs_(simulator.discs_),
        frame_(frame),
        response_(response),
        view_(view_after(0)),
        binning_(frame.readout.value_or(Readout()).binning),
        blur_px_(options.blur_px / binning_) {
    if (frame.geometry.sun_position_m) sun_distance_m_ = frame.geometry.sun_position_m->norm();
  }

  const View& view() const { return view_; }

  // A camera with a body-fixed pose moves with the ground.
  double image_motion_px_s() const {
    const FrameGeometry& geometry = frame_.geometry;
    if (!geometry.position_m || !geometry.sun_position_m || !frame_.time) return 0;
    ExposureScene scene;
    if (scene_.terrain) scene.radius_m = std::min(scene_.terrain->radius_m(), 0.9 * range_m());
    scene.set_geometry(
        *geometry.position_m, geometry.velocity_m_s.value_or(Eigen::Vector3d::Zero()),
        *geometry.sun_position_m,
        scene_.rotation ? scene_.rotation->at(*frame_.time).angular_velocity_rad_s.norm() : 0);
    return scene.image_motion_rad_s / view_.camera.pixel_angle_rad();
  }

  Image<float> light_of_body(double offset_s) const {
    const View view = offset_s == 0 ? view_ : view_after(offset_s);
    if (scene_.terrain && size_px() >= least_direct_size_px) {
      Image<float> light = shaded(*scene_.terrain, view);
      if (blur_px_ > 0) cv::GaussianBlur(as_mat(light), as_mat(light), {}, blur_px_);
      return light;
    }
    Image<float> light(view.camera.width, view.camera.height);
    if (scene_.terrain) {
      add_small_body(*scene_.terrain, view, light);
    } else if (const auto pixel =
                   view.camera.project(view.pose.to_camera(Eigen::Vector3d::Zero()))) {
      add_point_source(light, *pixel, signal_by_magnitude(), blur_px_);
    }
    return light;
  }

  std::size_t add_stars(Image<float>& light, double exposure_s) const {
    const std::optional<Eigen::Matrix3d> attitude = camera_from_j2000();
    if (!scene_.stars || !attitude) return 0;
    const Camera& camera = view_.camera;
    const SkyView sky{
        .camera = camera,
        .camera_from_j2000 = *attitude,
        .observer = frame_.has_plate_solution ? std::nullopt : observer_of(frame_.geometry)};
    const Eigen::Vector2d middle(camera.width / 2.0, camera.height / 2.0);
    const Eigen::Vector3d centre = sky.astrometric_direction(middle);
    const double radius_rad = 1.1 * std::acos(centre.dot(sky.astrometric_direction({0, 0})));
    const double faintest = response_.zero_point() + 2.5 * std::log10(exposure_s / least_star_dn);
    std::size_t count = 0;
    for (const Star& star : scene_.stars->cone(centre, radius_rad, faintest)) {
      const auto pixel = sky.pixel_of(astrometric_direction(star, frame_.time, sky.observer));
      if (!pixel || ((*pixel - middle).cwiseAbs() - middle).maxCoeff() > 1 || is_hidden(*pixel))
        continue;
      add_point_source(light, *pixel, response_.signal_dn_s(star.magnitude) / (binning_ * binning_),
                       blur_px_);
      ++count;
    }
    return count;
  }

  double edge_px() const {
    if (!scene_.terrain) return 0;
    const RayHit hit =
        scene_.terrain->rays().first_hit(view_.pose.position_m, view_.pose.camera_from_body.row(2));
    return scene_.terrain->edge_m() /
           ((hit ? hit.distance_m : range_m()) * view_.camera.pixel_angle_rad());
  }

 private:
  double range_m() const { return view_.pose.position_m.norm(); }
  double size_px() const {
    return scene_.terrain
               ? 2 * scene_.terrain->radius_m() / (range_m() * view_.camera.pixel_angle_rad())
               : 0;
  }

  // With no terrain to turn, J2000 serves as the body frame; a sky alone needs no position.
  View view_after(double offset_s) const {
    Frame moved{.file = frame_.file,
                .time = frame_.time,
                .camera = frame_.camera,
                .geometry = frame_.geometry};
    FrameGeometry& geometry = moved.geometry;
    if (moved.time) moved.time = *moved.time + offset_s;
    if (geometry.position_m && geometry.velocity_m_s)
      *geometry.position_m += offset_s * *geometry.velocity_m_s;
    if (scene_.terrain) return predicted_view(moved, scene_.rotation);
    if (scene_.magnitude) return view_in_j2000(moved);
    require_metadata(moved, {.time = false, .position = false, .sun = false});
    return {moved.camera.value_or(Camera())};
  }

  std::optional<Eigen::Matrix3d> camera_from_j2000() const {
    if (frame_.geometry.camera_from_j2000 || !frame_.time || !scene_.rotation)
      return frame_.geometry.camera_from_j2000;
    return view_.pose.camera_from_body * scene_.rotation->body_from_j2000(*frame_.time);
  }

  bool is_hidden(const Eigen::Vector2d& pixel) const {
    const Eigen::Vector3d ray =
        view_.pose.camera_from_body.transpose() * view_.camera.direction(pixel);
    return scene_.terrain &&
           scene_.terrain->rays().first_hit(view_.pose.position_m, ray.normalized());
  }

  Image<float> shaded(const Terrain& terrain, const View& view) const {
    const double scale = response_.constant * scene_.reflectance.k0 *
                         std::pow(astronomical_unit_m / sun_distance_m_, 2);
    const Shader shader = [&](const SurfacePoint& point, std::span<float> values) {
      const double chord = (point.towards_camera - view.towards_sun).norm();
      const DiscFunction& disc =
          discs_[std::min(static_cast<int>(chord / 2 * phase_chords), phase_chords - 1)];
      values[0] =
          static_cast<float>(scale * point.albedo * disc(point.cos_incidence, point.cos_emission));
    };
    return std::move(render_layers(terrain, view, 1, shader, {.edge_samples = 3}).front());
  }

  double signal_by_magnitude() const {
    if (!scene_.magnitude) return 0;
    const double phase_rad =
        std::acos(std::clamp(view_.pose.position_m.normalized().dot(view_.towards_sun), -1.0, 1.0));
    return response_.signal_dn_s(
               scene_.magnitude->apparent(sun_distance_m_, range_m(), phase_rad)) /
           (binning_ * binning_);
  }

  void add_small_body(const Terrain& terrain, const View& view, Image<float>& light) const {
    const View close = scene_view(terrain, view, magnified_side_px);
    if (close.camera.width == 0 || close.camera.height == 0) return;
    const double zoom = view.camera.pixel_angle_rad() / close.camera.pixel_angle_rad();
    const Image<float> fine = shaded(terrain, close);
    double scale = 1 / (zoom * zoom);
    if (const double total = scale * cv::sum(as_mat(fine))[0]; scene_.magnitude && total > 0) {
      const double share = std::clamp(
          (least_resolved_size_px - size_px() * binning_) / (least_resolved_size_px - 1), 0.0, 1.0);
      scale *= std::pow(signal_by_magnitude() / total, share);
    }
    for (int line = 0; line < fine.height(); ++line) {
      for (int sample = 0; sample < fine.width(); ++sample) {
        if (fine(sample, line) == 0) continue;
        const Eigen::Vector2d pixel =
            view.camera.principal_point_px +
            (Eigen::Vector2d(sample, line) - close.camera.principal_point_px) / zoom;
        add_point_source(light, pixel, scale * fine(sample, line), blur_px_);
      }
    }
  }

  const SimulatedScene& scene_;
  const std::vector<DiscFunction>& discs_;
  const Frame& frame_;
  const CameraResponse& response_;
  View view_;
  int binning_;
  double blur_px_;
  double sun_distance_m_ = scene_.sun_distance_m;
};

namespace {

double exposure_to_reach_s(const Image<float>& light, double signal_dn,
                           const CameraResponse& response) {
  std::vector<float> lit;
  const float floor = 1e-3F * std::ranges::max(light.pixels());
  std::ranges::copy_if(light.pixels(), std::back_inserter(lit),
                       [floor](float value) { return value > floor; });
  const double wanted_s = lit.empty() ? 1 : signal_dn / internal::quantile(lit, exposed_share);
  return std::clamp(wanted_s, response.shortest_s, response.longest_s);
}

}  // namespace

FrameSimulator::FrameSimulator(SimulatedScene scene) : scene_(std::move(scene)) {
  for (int k = 0; k < phase_chords; ++k)
    discs_.emplace_back(scene_.reflectance, 2 * std::asin((k + 0.5) / phase_chords));
}

double FrameSimulator::exposure_for_s(const Frame& planned, const CameraResponse& response,
                                      const SimulationOptions& options) const {
  return exposure_to_reach_s(Exposure(*this, planned, response, options).light_of_body(0),
                             options.target_dn - planned.detector.bias_dn.value_or(0), response);
}

SimulatedFrame FrameSimulator::expose(Frame planned, const CameraResponse& response,
                                      const SimulationOptions& options) const {
  const Exposure exposure(*this, planned, response, options);
  Image<float> light;
  if (!planned.exposure_s) light = exposure.light_of_body(0);
  const double exposure_s =
      planned.exposure_s
          ? *planned.exposure_s
          : exposure_to_reach_s(light, options.target_dn - planned.detector.bias_dn.value_or(0),
                                response);
  SimulatedFrame result{.smear_px = exposure.image_motion_px_s() * exposure_s,
                        .edge_px = exposure.edge_px()};

  const auto steps = static_cast<int>(
      std::clamp<double>(std::ceil(result.smear_px / smear_step_px), 1, most_smear_steps));
  const auto light_of_step = [&](int step) {
    return exposure.light_of_body(((step + 0.5) / steps - 0.5) * exposure_s);
  };
  if (steps > 1 || light.empty()) light = light_of_step(0);
  cv::Mat_<float> sum = as_mat(light);
  for (int step = 1; step < steps; ++step) cv::add(sum, as_mat(light_of_step(step)), sum);
  sum *= 1.0 / steps;
  result.lit_pixels = std::ranges::count_if(
      light.pixels(), [exposure_s](float value) { return value * exposure_s >= 1; });
  result.stars = exposure.add_stars(light, exposure_s);
  sum *= exposure_s;

  const Eigen::Vector3d& position_m = exposure.view().pose.position_m;
  result.is_underground =
      scene_.terrain &&
      (position_m - scene_.terrain->centre_m()).norm() < scene_.terrain->radius_m() &&
      height_above_m(scene_.terrain->rays(), position_m) < 0;
  Frame& frame = result.frame = std::move(planned);
  frame.exposure_s = exposure_s;
  frame.pixels = std::move(light);
  simulate_readout(frame, options.seed);
  result.peak_dn = std::ranges::max(frame.pixels.pixels());
  result.saturated_pixels = std::ranges::count_if(
      frame.mask.pixels(), [](std::uint8_t flags) { return (flags & pixel_flag::saturated) != 0; });
  return result;
}

}  // namespace cometnav
