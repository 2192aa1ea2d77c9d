#include <algorithm>

#include <gtest/gtest.h>

#include "cometnav/astro/error.hpp"

#include "datasets/planted_comets.hpp"

namespace cometnav {
namespace {

constexpr SourceOptions slot_sources{.centre_on_core = true};

std::size_t count_with_fate(const planted::SlotSearch& search, SourceFate fate) {
  return search.frames[0].count_fates()[static_cast<std::size_t>(fate)];
}

TEST(Detection, FindsTenCometsAmongSeventyThousandClusters) {
  const planted::CometSlot slot({});
  const planted::SlotSearch search =
      slot.search({.faintest_magnitude = 11.5}, {.threshold_sigmas = 2, .smooth = false});
  EXPECT_GT(search.clusters_a_frame, 70'000);
  const planted::CometSlot::Score score = slot.score(search.detection.candidates);
  EXPECT_EQ(score.found, 10);
  EXPECT_LE(score.false_candidates, 2);
  EXPECT_EQ(std::ranges::count_if(search.detection.candidates, &Candidate::moves), 5);
  EXPECT_GT(count_with_fate(search, SourceFate::multiple_stars), 0);
}

TEST(Detection, LinksByMotionAndParallaxWhereTheCatalogueIsShallow) {
  const planted::CometSlot slot({.exposure_s = 1,
                                 .catalogue_magnitude = 8.5,
                                 .brightest_comet = 9,
                                 .faintest_comet = 10,
                                 .comets = 3,
                                 .comets_at_rest = 0,
                                 .parallax_px = 6});
  const planted::SlotSearch search =
      slot.search({.nearest_m = slot.distance_m() / 3}, slot_sources);
  ASSERT_EQ(search.detection.candidates.size(), 3);
  EXPECT_EQ(slot.score(search.detection.candidates).found, 3);
  EXPECT_NEAR(search.detection.candidates[0].distance_m.value_or(0) / slot.distance_m(), 1, 0.05);
  EXPECT_GT(count_with_fate(search, SourceFate::uncatalogued_star), 500);
}

TEST(Detection, KeepsACometThatThePointingFollows) {
  const planted::CometSlot slot({.exposure_s = 1,
                                 .catalogue_magnitude = 8.5,
                                 .brightest_comet = 9.5,
                                 .faintest_comet = 10,
                                 .comets = 1,
                                 .comets_at_rest = 0,
                                 .dither_px = 0,
                                 .follow_last = true});
  const Detection detection = slot.search({.faintest_magnitude = 11}, slot_sources).detection;
  EXPECT_EQ(slot.score(std::span(detection.candidates)
                           .first(std::min<std::size_t>(1, detection.candidates.size())))
                .found,
            1);
  EXPECT_LE(detection.candidates.size(), 3);
}

TEST(Detection, LearnsArtefactsThatASlotOfFixedPointingCannotTell) {
  const DetectionOptions deep{.faintest_magnitude = 12.3, .max_candidates = 1000};
  DetectionOptions taught = deep;
  taught.artefacts =
      planted::CometSlot({.comets = 0}).search(deep, slot_sources).detection.new_artefacts;
  const planted::CometSlot fixed({.dither_px = 0});
  const planted::SlotSearch search = fixed.search(taught, slot_sources);
  const int untaught =
      fixed.score(fixed.search(deep, slot_sources).detection.candidates).false_candidates;
  EXPECT_GT(count_with_fate(search, SourceFate::known_artefact), 50);
  EXPECT_EQ(fixed.score(search.detection.candidates).found, 10);
  EXPECT_LT(2 * fixed.score(search.detection.candidates).false_candidates, untaught);
}

TEST(Detection, LooksOnlyInsideTheCone) {
  const planted::CometSlot slot({.exposure_s = 1, .brightest_comet = 9, .faintest_comet = 10});
  const SearchCone cone{slot.shot(0).planted[0].direction, 1e-3};
  const Detection detection = slot.search({.cone = cone, .faintest_magnitude = 11}).detection;
  ASSERT_EQ(detection.candidates.size(), 1);
  EXPECT_NEAR(detection.candidates[0].magnitude, slot.shot(0).planted[0].magnitude, 0.15);
  EXPECT_THROW(detect_candidates({}, {.link_radius_px = 0}), InputError);
}

}  // namespace
}  // namespace cometnav
