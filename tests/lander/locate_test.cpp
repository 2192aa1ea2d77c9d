#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>
#include <gmock/gmock.h>
#include <tbb/global_control.h>

#include "cometnav/internal/landing_trials.hpp"
#include "cometnav/lander/exclusion.hpp"
#include "cometnav/lander/forecast.hpp"
#include "cometnav/lander/locate.hpp"
#include "cometnav/lander/site_choice.hpp"

#include "hops/bounce_law.hpp"
#include "lander/worlds.hpp"
#include "support/present.hpp"

namespace cometnav::test {
namespace {

constexpr double globe_spin_rad_s = 2 * std::numbers::pi / (12 * hour_s);

// A ball of 1 km, with the Sun along x and an orbiter that hangs at 45 degrees north, over y.
struct Globe : testing::Test {
  Globe() { ground.roughness = 0; }

  Location locate(const std::vector<KnownContact>& contacts = {},
                  const std::vector<Fix>& fixes = {}) const {
    return locate_lander(model, contacts, fixes, ground,
                         {.particles = 600, .most_rounds = 2, .field = field});
  }
  static double chance_within(const Location& location, const Eigen::Vector3d& place_m,
                              double radius_m) {
    double chance = 0;
    for (const Location::Facet& facet : location.facets)
      chance += (facet.centre_m - place_m).norm() < radius_m ? facet.probability : 0;
    return chance;
  }
  static double chance_wrong(const Location& location, const std::string& name) {
    return location.entries
        .at(std::ranges::find_if(location.entries,
                                 [&](const auto& entry) { return entry.name.starts_with(name); }) -
            location.entries.begin())
        .chance_wrong;
  }

  // What a lander there would see in a day, with each time known to ten minutes.
  void tell_of(const Eigen::Vector3d& place_m) {
    const Forecast seen =
        forecast_contacts(ground, model.surface, place_m, {flight_epoch, flight_epoch + day_s});
    using Kind = HorizonEvent::Kind;
    ground.horizon_events = {{Kind::sunset, seen.daylight[0].end, 600},
                             {Kind::sunrise, seen.daylight[1].start, 600},
                             {Kind::link_loss, seen.in_sight[0].end, 600},
                             {Kind::link_acquisition, seen.in_sight[1].start, 1200, true}};
    ground.link_windows = {{seen.in_sight[1].start + 1200, seen.in_sight[1].end - 1200}};
  }

  Mesh globe = ball(1000, 4);
  FlightModel model{RayCaster(globe), spinning_about_z(globe_spin_rad_s),
                    std::make_shared<PolyhedronField>(ball(1000, 2), 140)};
  NearField field{model, flight_epoch};
  SiteScenario ground{{.body = {.rotation = model.rotation},
                       .orbiter = Trajectory::fixed_at({0, 20'000, 20'000}),
                       .sun = Trajectory::fixed_at({astronomical_unit_m, 0, 0})}};
  Eigen::Vector3d site_m = nearest_surface(model.surface, {500, 700, 300}).position_m;
};

TEST(BounceLaw, ItsDensityIsThatOfItsDraws) {
  const BounceLaw law({0.6, 0, -0.8}, Eigen::Vector3d::UnitZ());
  internal::Random random(1);
  const Eigen::AlignedBox3d part(Eigen::Vector3d(0.1, -0.2, 0), Eigen::Vector3d(0.5, 0.3, 0.3));
  constexpr int draws = 200'000;
  double drawn = 0;
  double integral = 0;
  for (int k = 0; k < draws; ++k) {
    drawn += part.contains(law.draw(random)) ? 1.0 / draws : 0;
    const Eigen::Vector3d shares(random.uniform(), random.uniform(), random.uniform());
    integral += std::exp(law.log_density(part.min() + shares.cwiseProduct(part.sizes()))) *
                part.volume() / draws;
  }
  EXPECT_NEAR(integral, drawn, 0.004);
}

TEST_F(Globe, RisingsAndSettingsFindThePlace) {
  tell_of(site_m);
  const Location location = locate();
  EXPECT_GT(chance_within(location, site_m, 200), 0.9);
  EXPECT_LT((location.modes.at(0).peak_m - site_m).norm(), 150);
  for (const ExclusionMap::Facet& facet : map_exclusions(ground, model.surface).facets)
    EXPECT_TRUE(facet.excluded_by.any() || (facet.centre_m - site_m).norm() < 250);

  ground.roughness = 0.4;
  EXPECT_GT(locate().area_m2(0.95), 4 * location.area_m2(0.95));
}

TEST_F(Globe, AWrongEntryIsNamedAndDoesNotEmptyTheMap) {
  tell_of(site_m);
  ground.darkness = {
      {ground.horizon_events[1].time + 2 * hour_s, ground.horizon_events[1].time + 3 * hour_s}};
  const Location location = locate();
  EXPECT_GT(chance_within(location, site_m, 200), 0.9);
  EXPECT_GT(chance_wrong(location, "darkness"), 0.9);
  EXPECT_LT(chance_wrong(location, "sunset"), 0.1);
}

// With the Sun 30 degrees north, a place has light for arccos(-tan 30 tan latitude) / 180 of the
// day.
TEST_F(Globe, HoursOfLightGiveTheLatitude) {
  ground.sun = Trajectory::fixed_at(astronomical_unit_m * Eigen::Vector3d(std::sqrt(0.75), 0, 0.5));
  ground.daylight_hours = {{flight_epoch, 8 * hour_s, 0.2 * hour_s}};
  double mean_rad = 0;
  for (const Location::Facet& facet : locate().facets)
    mean_rad += facet.probability * std::asin(facet.centre_m.normalized().z());
  EXPECT_NEAR(degrees(mean_rad), degrees(std::atan(0.5 * std::sqrt(3))), 2);
}

TEST_F(Globe, RangesWithASharedBiasFindThePlaceAndNameAWrongOne) {
  ground.orbiter = Trajectory([](const Epoch& time) {
    return Trajectory::State{{0, 20'000, 20'000 - 0.6 * (time - flight_epoch)}};
  });
  for (int hour = 0; hour < 12; ++hour) {
    const Epoch time = flight_epoch + hour * hour_s;
    const double range_m =
        (model.rotation.body_from_j2000(time) * present(ground.orbiter).at(time).position_m -
         site_m)
            .norm();
    ground.ranges.push_back({time, range_m + 250 + (hour == 5 ? 900 : 0), 15, true});
  }
  ground.search_area = {site_m, 600};
  EXPECT_LT(chance_within(locate(), site_m, 130), 0.5);
  ground.range_bias_sigma_m = 200;
  const Location location = locate();
  EXPECT_GT(chance_within(location, site_m, 130), 0.95);
  EXPECT_GT(chance_wrong(location, "range at " + ground.ranges[5].time.iso(TimeScale::utc, 0)),
            0.9);
}

// The sampler against rejection from the prior, with hops by the integrator.
TEST_F(Globe, TheSampledPathsAreThoseThatRejectionKeeps) {
  const Eigen::Vector3d in_m_s = -0.5 * site_m.normalized() + Eigen::Vector3d(0, 0, 0.15);
  const std::vector<KnownContact> contacts{
      {.name = "a", .time = flight_epoch, .position_m = site_m, .velocity_in_m_s = in_m_s},
      {.name = "b", .time = flight_epoch + 2500, .tolerance_s = 900, .is_time_soft = true}};
  const Location location = locate(contacts);
  EXPECT_TRUE(location.agreement.holds());
  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  EXPECT_EQ(chance_within(locate(contacts), site_m, 300), chance_within(location, site_m, 300));
  const auto figures_of = [](const Eigen::Vector3d& out_m_s, const Eigen::Vector3d& end_m) {
    return Eigen::Array4d(3000 * out_m_s.norm(), end_m.x(), end_m.y(), end_m.z());
  };
  Eigen::Array4d sampled = Eigen::Array4d::Zero();
  for (const BounceHistory& path : location.paths)
    sampled += figures_of(path.contacts[0].velocity_out_m_s, path.contacts[1].place.position_m) /
               static_cast<double>(location.paths.size());

  const BounceLaw law(in_m_s, nearest_surface(model.surface, site_m).normal);
  internal::Random random(7);
  Eigen::Array4d kept = Eigen::Array4d::Zero();
  double total = 0;
  for (int k = 0; k < 4000; ++k) {
    const Flight hop = fly(model, {flight_epoch, site_m, law.draw(random)}, 4000);
    const double weight =
        hop.contact ? std::exp(-std::pow((hop.duration_s() - 2500) / 300, 2) / 2) : 0;
    kept += weight * figures_of(hop.start.velocity_m_s, hop.end.position_m);
    total += weight;
  }
  EXPECT_LT((sampled - kept / total).abs().maxCoeff(), 25)
      << sampled.transpose() << " against " << (kept / total).transpose();
}

TEST_F(Globe, ASightingInFlightFindsTheEndAndAWrongTimeIsNamed) {
  const Flight hop = fly(
      model, {flight_epoch, site_m, 0.14 * site_m.normalized() + Eigen::Vector3d(0, 0, 0.08)}, 1e5);
  std::vector<KnownContact> contacts{{.name = "a",
                                      .time = flight_epoch,
                                      .position_m = site_m,
                                      .velocity_in_m_s = -0.45 * site_m.normalized()},
                                     {.name = "b", .time = hop.end.time, .tolerance_s = 30}};
  std::vector<Fix> fixes;
  for (const double share : {0.4, 0.7}) {
    const GroundState seen = hop.at(flight_epoch + share * hop.duration_s());
    fixes.push_back(
        {.name = "glimpse", .time = seen.time, .origin_m = seen.position_m, .tolerance = 10});
  }
  const Location location = locate(contacts, fixes);
  EXPECT_GT(chance_within(location, hop.end.position_m, 200), 0.75);
  EXPECT_LT((present(location.likeliest).hops.at(0).end.position_m - hop.end.position_m).norm(),
            30);

  contacts[1].time = hop.end.time + 1500;
  const Location misled = locate(contacts, fixes);
  EXPECT_GT(chance_wrong(misled, "time of b"), 0.9);
  EXPECT_GT(chance_within(misled, hop.end.position_m, 200), 0.7);
}

TEST_F(Globe, AnImageIsOfUseOnlyWhileThePlaceIsLitAndInSight) {
  tell_of(site_m);
  for (const SearchChance& chance :
       search_chances(locate(), ground, model.surface, {flight_epoch, flight_epoch + 12 * hour_s},
                      {.range_sigma_m = 1, .times = 24})) {
    const Eigen::Vector3d up =
        model.rotation.body_from_j2000(chance.time).transpose() * site_m.normalized();
    const double lowest = std::min(up.x(), (up.y() + up.z()) / std::numbers::sqrt2);
    if (std::abs(lowest) < 0.25) continue;
    EXPECT_NEAR(chance.chance_in_image, lowest > 0 ? 1 : 0, 0.06);
    EXPECT_TRUE(lowest < 0 || chance.range_bits > 0.5);
  }
}

// On a spinning ball the slope is greatest at middle latitudes, and an orbiter in the north is
// never seen from the far south.
TEST_F(Globe, SitesAreRankedByTheirSlopeLightAndLinks) {
  const SiteRanking ranking = rank_sites(model, ground, {flight_epoch, flight_epoch + day_s},
                                         {.ellipse_m = 200, .arrival = {.most_flight_s = day_s}});
  for (const SiteRanking::Facet& facet : ranking.facets) {
    const Eigen::Vector3d up = facet.centre_m.normalized();
    const double share = globe_spin_rad_s * globe_spin_rad_s * 1000 / 140e-6;
    EXPECT_NEAR(facet.slope_rad,
                std::atan(share * std::abs(up.z()) * up.head<2>().norm() /
                          (1 - share * up.head<2>().squaredNorm())),
                0.04);
    EXPECT_NEAR(facet.daylight_share, 0.5, 0.03);
    EXPECT_NEAR(facet.roughness_rad, 0.2 / std::numbers::sqrt2, 0.03);
    EXPECT_TRUE(facet.is_reachable);
    EXPECT_TRUE(up.z() > -0.5 || facet.score == 0);
    EXPECT_TRUE(up.z() < 0.4 || facet.good_share == 1);
  }
  EXPECT_EQ(ranking.best.size(), 10U);
  // Nothing that falls from 28 km arrives at less than 0.52 m/s, less the ground's own speed.
  EXPECT_TRUE(
      rank_sites(model, ground, {flight_epoch, flight_epoch + day_s}, {.arrival = {day_s, 0.35}})
          .best.empty());
}

TEST_F(Globe, AReleaseReachesItsSiteWithinItsLimitsOrSaysWhichFails) {
  const Trajectory orbiter = Trajectory::fixed_at({6000, 0, 2000});
  const Interval window{flight_epoch, flight_epoch + 12 * hour_s};
  const ReleaseTrial best =
      present(find_release(model, orbiter, site_m, window, {.most_separation_m_s = 0.3}).best);
  EXPECT_LT(best.worst_share, 1);
  const Flight flown =
      fly(model,
          to_ground(model.rotation, best.flight.start.time, {{6000, 0, 2000}, best.separation_m_s}),
          day_s);
  EXPECT_LT((flown.end.position_m - site_m).norm(), 1);
  EXPECT_GT(-flown.end.velocity_m_s.normalized().dot(site_m.normalized()), std::cos(radians(30)));

  const ReleaseTrial hasty = present(find_release(model, orbiter, site_m, window,
                                                  {.arrival = {hour_s}, .most_separation_m_s = 0.3})
                                         .best);
  EXPECT_GT(hasty.worst_share, 1);
  EXPECT_FALSE(hasty.checks[3].holds());
}

// With 24 landings, the counts are within these nineteen times in twenty. bench/ flies more.
TEST(LocateCalibration, TheRegionsHoldRigidLandersOnRougherGround) {
  const LandingTrials trials({.seed = 4, .model_faces = 12'000, .roughness = 0.4});
  const NearField field(trials.model(), Epoch());
  std::vector<double> levels;
  for (std::uint64_t seed = 1; levels.size() < 24; ++seed) {
    const std::optional<LandingTrial> trial = trials.draw(seed);
    if (!trial || trial->contacts.size() > 3) continue;
    const Location location = locate_lander(trials.model(), trial->contacts, {}, trial->ground,
                                            {.particles = 200, .most_rounds = 1, .field = field});
    levels.push_back(level_of_truth(*trial, location, trials.model().surface));
  }
  const auto held_by = [&levels](double share) {
    return std::ranges::count_if(levels, [share](double level) { return level < share; });
  };
  EXPECT_THAT(held_by(0.5), testing::AllOf(testing::Ge(7), testing::Le(17)));
  EXPECT_GE(held_by(0.95), 20);
}

TEST_F(Globe, TheForecastWaitsForWarmthAndKnowsTheHiddenLobe) {
  ground.thermal = ThermalModel{150, 300, 2 * hour_s};
  const Eigen::Vector3d up = nearest_surface(model.surface, site_m).normal;
  ground.body_from_lander =
      (Eigen::Matrix3d() << up, up.unitOrthogonal(), up.cross(up.unitOrthogonal())).finished();
  const Epoch sunrise =
      forecast_contacts(ground, model.surface, site_m, {flight_epoch, flight_epoch + day_s})
          .daylight.at(1)
          .start;
  const Forecast forecast =
      forecast_contacts(ground, model.surface, site_m, {sunrise - hour_s, sunrise + 5 * hour_s});
  EXPECT_NEAR(forecast.warm.at(0).start - sunrise,
              2 * hour_s * std::log((300 - 150) / (300 - 228.15)), 40);
  EXPECT_NEAR(present(forecast.hidden_lobe_share), 0.5, 0.01);
}

}  // namespace
}  // namespace cometnav::test
