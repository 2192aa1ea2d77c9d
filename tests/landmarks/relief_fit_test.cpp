// Against a terrain in closed form, photographed with a law, a blur and noise that the fit lacks.
#include <cmath>
#include <memory>
#include <numbers>

#include <Eigen/Geometry>
#include <gtest/gtest.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/random.hpp"

#include "maplets/relief_fit.hpp"
#include "support/allocations.hpp"
#include "surface/visibility.hpp"

namespace cometnav {
namespace {

constexpr int field_cells = 32;
constexpr int picture_px = 72;

double field_height(double x, double y) {
  return 0.9 * std::sin(0.21 * x + 0.08 * y) + 0.35 * std::sin(0.17 * x - 0.52 * y + 1) +
         0.12 * std::sin(0.83 * x + 0.61 * y) + 1.2 * std::exp(-(x * x + (y - 5) * (y - 5)) / 18);
}

double field_albedo(double x, double y) {
  return 1 + 0.06 * std::sin(0.4 * x) * std::cos(0.3 * y + 2);
}

Eigen::Vector3d pointing_at(double azimuth_deg, double zenith_deg) {
  return Eigen::AngleAxisd(radians(azimuth_deg), Eigen::Vector3d::UnitZ()) *
         Eigen::Vector3d(std::sin(radians(zenith_deg)), 0, std::cos(radians(zenith_deg)));
}

// Minnaert's law, from 2 km at a metre a pixel. The picture lies `shift_px` from its view.
struct FieldPicture {
  FieldPicture(int number, const Eigen::Vector2d& shift_px, double ripple = 0)
      : pixels(picture_px, picture_px) {
    const Eigen::Vector3d back = pointing_at(137.0 * number, 15 + 7 * (number % 4));
    const Eigen::Vector3d right = back.unitOrthogonal();
    view.camera = {picture_px, picture_px, Eigen::Vector2d::Constant(35.5),
                   2000 * Eigen::Matrix2d::Identity()};
    view.pose.position_m = 2000 * back;
    view.pose.camera_from_body << right.transpose(), -back.cross(right).transpose(),
        -back.transpose();
    view.towards_sun = pointing_at(40 + 83.0 * number, 40 + 5 * (number % 3));
    internal::Random random(number);
    for (int k = 0; k < picture_px * picture_px; ++k) {
      double sum = 0;
      for (int part = 0; part < 4; ++part) {
        const Eigen::Array2i corner(part % 2, part / 2);
        const Eigen::Array2i pixel(k % picture_px, k / picture_px);
        sum += radiance(
            pixel.cast<double>() + 0.5 * corner.cast<double>() - 0.25 - shift_px.array(), ripple);
      }
      pixels.pixels()[k] =
          static_cast<float>((1 + 0.1 * number) * sum / 4 + 0.005 * random.normal());
    }
  }

  double radiance(const Eigen::Vector2d& pixel, double ripple) const {
    const auto height = [ripple](double x, double y) {
      return ripple == 0 ? field_height(x, y) : ripple * std::sin(0.7 * x) * std::sin(0.9 * y);
    };
    const Eigen::Vector3d ray =
        (view.pose.camera_from_body.transpose() * view.camera.direction(pixel)).normalized();
    Eigen::Vector3d p = view.pose.position_m;
    for (int step = 0; step < 12; ++step) p += ray * (height(p.x(), p.y()) - p.z()) / ray.z();
    const double h = 1e-4;
    const Eigen::Vector3d normal =
        Eigen::Vector3d(height(p.x() - h, p.y()) - height(p.x() + h, p.y()),
                        height(p.x(), p.y() - h) - height(p.x(), p.y() + h), 2 * h)
            .normalized();
    return field_albedo(p.x(), p.y()) * std::pow(std::max(normal.dot(view.towards_sun), 0.0), 0.8) *
           std::pow(-normal.dot(ray), -0.2);
  }

  MapletView of(const Maplet& maplet) const {
    MapletView seen = aim_at(maplet, view, nullptr, 0.3F).value_or(AimedView()).view;
    seen.pixels = pixels.view();
    return seen;
  }

  View view;
  Image<float> pixels;
};

Maplet flat_field() {
  return {.cell_m = 1,
          .heights_m = {field_cells + 1, field_cells + 1},
          .albedo = {field_cells, field_cells, 1}};
}

Maplet true_field() {
  Maplet maplet = flat_field();
  for (int j = 0; j <= field_cells; ++j) {
    for (int i = 0; i <= field_cells; ++i) {
      maplet.heights_m(i, j) = static_cast<float>(field_height(i - 16, j - 16));
      if (std::max(i, j) < field_cells) {
        maplet.albedo(i, j) = static_cast<float>(field_albedo(i - 15.5, j - 15.5));
      }
    }
  }
  return maplet;
}

struct FieldFit {
  // The third picture is displaced by `shift_px`.
  FieldFit(const Eigen::Vector2d& shift_px, double shift_sigma_px) {
    const Maplet flat = flat_field();
    pictures.reserve(7);
    for (int k = 0; k < 7; ++k) {
      views.push_back(
          {pictures.emplace_back(k, k == 2 ? shift_px : Eigen::Vector2d(0, 0)).of(flat)});
    }
    relief.load(grid_of(flat));
    truth.load(grid_of(true_field()));
    prior.surface = prior.neighbours = relief.corners;
    found = fit.fit(relief, prior, views, {20, shift_sigma_px});
  }

  std::vector<FieldPicture> pictures;
  std::vector<ShapingView> views;
  Relief relief, truth;
  ReliefPrior prior;
  ReliefFit fit;
  bool found = false;
};

TEST(ReliefFit, RecoversHeightsAndAlbedoFromAPlane) {
  const auto field = std::make_unique<FieldFit>(Eigen::Vector2d(0, 0), 0.05);
  ASSERT_TRUE(field->found);
  const auto rms = [](const auto& values) { return std::sqrt(values.square().mean()); };
  EXPECT_GT(rms(field->truth.corners), 0.6);
  EXPECT_LT(rms(field->relief.corners - field->truth.corners), 0.12 * rms(field->truth.corners));
  EXPECT_LT(rms(field->relief.albedo / field->relief.albedo.mean() - field->truth.albedo), 0.012);
  for (const ShapingView& view : field->views) EXPECT_GT(view.correlation, 0.98);
}

TEST(ReliefFit, FindsTheViewThatIsDisplaced) {
  const Eigen::Vector2d shift_px(0.9, -0.6);
  const auto field = std::make_unique<FieldFit>(shift_px, 1);
  ASSERT_TRUE(field->found);
  // A move of the whole maplet is not observable: take out the one that the other views imply.
  Eigen::MatrixXd partials(12, 3);
  Eigen::VectorXd shifts(12);
  for (Eigen::Index k = 0; k < 6; ++k) {
    const ShapingView& view = field->views[k < 2 ? k : k + 1];
    partials.middleRows<2>(2 * k) = view.view.sightline.px_per_cell.cast<double>();
    shifts.segment<2>(2 * k) = view.state.shift_px;
  }
  const Eigen::Vector3d move =
      Eigen::Matrix3d(partials.transpose() * partials).inverse() * (partials.transpose() * shifts);
  EXPECT_LT((shifts - partials * move).cwiseAbs().maxCoeff(), 0.05);
  const ShapingView& third = field->views[2];
  EXPECT_LT(
      (third.state.shift_px - third.view.sightline.px_per_cell.cast<double>() * move - shift_px)
          .norm(),
      0.06);
}

TEST(MapletTracker, FindsAShiftWithoutAllocating) {
  const Maplet maplet = true_field();
  const auto tracker = std::make_unique<MapletTracker>();
  for (int number = 0; number < 8; ++number) {
    const Eigen::Vector2d shift_px(1.3 - 0.37 * number, 0.21 * number - 0.5);
    const FieldPicture picture(number, shift_px);
    const MapletView view = picture.of(maplet);
    const std::size_t before = test::allocations_so_far();
    tracker->load(grid_of(maplet));
    const MapletMatch match = tracker->match(view);
    EXPECT_EQ(test::allocations_so_far(), before);
    ASSERT_TRUE(is_sighting(match));
    EXPECT_LT((match.shift_px - shift_px).norm(), 0.06);
    EXPECT_LT(std::sqrt(match.covariance_px2.trace()), 0.1);
  }
}

TEST(MapletTracker, SearchesForAFartherOne) {
  const Maplet maplet = true_field();
  const FieldPicture picture(1, {-7.4, 5.2});
  const auto tracker = std::make_unique<MapletTracker>();
  tracker->load(grid_of(maplet));
  EXPECT_FALSE(is_sighting(tracker->match(picture.of(maplet))));
  EXPECT_LT((tracker->match(picture.of(maplet), 10).shift_px - Eigen::Vector2d(-7.4, 5.2)).norm(),
            0.06);
}

TEST(MapletTracker, LeavesOutShadowLostLinesAndWhatIsHidden) {
  const Maplet maplet = true_field();
  FieldPicture picture(3, {0.4, 0.7});
  for (int k = 0; k < picture_px; ++k) {
    picture.pixels(k, 40) = std::nanf("");
    for (int sample = 0; sample < 28; ++sample) picture.pixels(sample, k) = 0.01F;
  }
  MapletView view = picture.of(maplet);
  const auto tracker = std::make_unique<MapletTracker>();
  tracker->load(grid_of(maplet));
  const MapletMatch match = tracker->match(view);
  EXPECT_LT((match.shift_px - Eigen::Vector2d(0.4, 0.7)).norm(), 0.08);
  EXPECT_LT(match.usable_share, 0.7);
  view.hidden.setOnes();
  EXPECT_EQ(tracker->match(view).status, MatchStatus::masked);
}

TEST(MapletTracker, RefusesOtherTerrain) {
  const Maplet maplet = true_field();
  const auto tracker = std::make_unique<MapletTracker>();
  tracker->load(grid_of(maplet));
  for (int number = 0; number < 6; ++number) {
    EXPECT_FALSE(is_sighting(tracker->match(FieldPicture(number, {0, 0}, 0.3).of(maplet), 6)));
  }
}

}  // namespace
}  // namespace cometnav
