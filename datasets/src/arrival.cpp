#include "cometnav/internal/arrival.hpp"

#include <cmath>
#include <numbers>

#include <tbb/parallel_for.h>

#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/internal/navcam_product.hpp"
#include "cometnav/internal/random.hpp"
#include "cometnav/internal/rotation.hpp"

#include "camera_axes.hpp"

namespace cometnav {
namespace {

constexpr double arrival_sun_distance_m = 3.5 * astronomical_unit_m;
constexpr double arrival_aim_scatter_fields = 0.02;
constexpr double wobbles_a_turn = 1.4;

}  // namespace

GeneratedArrival::GeneratedArrival(const GeneratedComet& comet, const ArrivalOptions& options)
    : comet_(comet), options_(options) {
  const Camera whole = built_in_camera("navcam").value().camera;
  const int span_px = options.side_px * options.binning;
  const int first = (whole.width - span_px) / 2;
  readout_ = {first, first, options.binning};
  camera_ = whole.windowed(first, first, span_px, span_px).binned(options.binning);

  internal::Random random(internal::derive_seed(options.seed, 600));
  pole_ = random.normal_vector().normalized();
  period_s_ = hour_s * random.uniform(4, 20);
  model_from_first_ = internal::rotation_by(2 * random.normal_vector());
  // Up to 50 degrees from the equator: from over the pole, a turn shows no depth.
  const Eigen::Vector3d east = pole_.cross(random.normal_vector()).normalized();
  first_outward_ = internal::rotation_by(radians(random.uniform(40, 140)) * east) * pole_;
  towards_sun_ = internal::rotation_by(options.phase_rad *
                                       first_outward_.cross(random.normal_vector()).normalized()) *
                 first_outward_;
  alignment_rad_ = options.alignment_sigma_rad * random.normal_vector();
  const Eigen::Vector3d shared = options.position_sigma_share * random.normal_vector();
  position_errors_.col(0) = shared;
  position_errors_.col(1) = shared + 0.3 * options.position_sigma_share * random.normal_vector();
}

Epoch GeneratedArrival::time_of(int frame) const {
  // Whole seconds, which a label holds exactly.
  return Epoch::parse("2014-08-06T00:00:00", TimeScale::utc) +
         std::round(frame * period_s_ * options_.turn_a_frame_rad / (2 * std::numbers::pi));
}

Eigen::Matrix3d GeneratedArrival::model_from_j2000(const Epoch& time) const {
  const double turn_rad = 2 * std::numbers::pi * (time - time_of(0)) / period_s_;
  const Eigen::Vector3d nod =
      internal::rotation_by(wobbles_a_turn * turn_rad * pole_) * pole_.unitOrthogonal();
  return model_from_first_ * internal::rotation_by(-turn_rad * pole_) *
         internal::rotation_by(options_.wobble_rad * nod);
}

Shot GeneratedArrival::shot(int frame) const {
  internal::Random random(internal::derive_seed(options_.seed, 1000 + frame));
  const double share = static_cast<double>(frame) / options_.frames;
  // Round the Sun's direction, which keeps the phase angle.
  const double round_rad = share * options_.sweep_rad / std::max(0.2, std::sin(options_.phase_rad));
  const Eigen::Vector3d position_m =
      options_.field_m / (camera_.width * camera_.pixel_angle_rad()) *
      (1 + options_.sweep_rad * (0.5 - share) / 2) *
      internal::rotation_by(round_rad * towards_sun_) * first_outward_;
  const Eigen::Vector3d aim_m =
      arrival_aim_scatter_fields * options_.field_m * random.normal_vector();

  return {.time = time_of(frame),
          .position_m = position_m,
          .velocity_m_s = Eigen::Vector3d::Zero(),
          .sun_position_m = arrival_sun_distance_m * towards_sun_,
          .camera_from_j2000 = camera_axes_for(aim_m - position_m, towards_sun_),
          .camera = camera_};
}

View GeneratedArrival::true_view(int frame) const {
  const Shot truth = shot(frame);
  const Eigen::Matrix3d turn = model_from_j2000(truth.time);
  return {truth.camera,
          {truth.camera_from_j2000 * turn.transpose(), turn * truth.position_m},
          turn * towards_sun_};
}

Frame GeneratedArrival::photograph(int frame) const {
  const Shot truth = shot(frame);
  // The shot that gives the same view under the comet's own rotation.
  const Eigen::Matrix3d turn =
      comet_.rotation().body_from_j2000(truth.time).transpose() * model_from_j2000(truth.time);
  Shot turned = truth;
  turned.position_m = turn * truth.position_m;
  turned.sun_position_m = turn * truth.sun_position_m;
  turned.camera_from_j2000 = truth.camera_from_j2000 * turn.transpose();
  Frame taken = comet_.photograph(turned);
  taken.readout = readout_;

  const double share = static_cast<double>(frame) / options_.frames;
  taken.geometry = {
      .camera_from_j2000 = internal::rotation_by(-alignment_rad_) * truth.camera_from_j2000,
      .position_m = truth.position_m +
                    truth.position_m.norm() * position_errors_ * Eigen::Vector2d(1 - share, share),
      .sun_position_m = truth.sun_position_m};
  spoil_geometry(taken, {0, options_.pointing_sigma_rad},
                 internal::derive_seed(options_.seed, 100'000 + frame));
  return taken;
}

void GeneratedArrival::write(const std::filesystem::path& folder) const {
  tbb::parallel_for(0, options_.frames, [&](int k) {
    const Frame frame = photograph(k);
    write_navcam_product(frame, folder / (frame.name + ".LBL"), "Generated by cometnav.");
  });
}

}  // namespace cometnav
