#include <gmock/gmock.h>
#include <tbb/task_arena.h>

#include "cometnav/internal/statistics.hpp"
#include "cometnav/shape/check.hpp"
#include "cometnav/shape/contact.hpp"

#include "landmarks/maplet_scene.hpp"
#include "limbs/level_surface.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using testing::HasSubstr;

// Frames are 256 pixels of 15 m, the model's edges are 75 m, and the true terrain's 25 m.
struct MapletBuildTest : testing::Test {
  test::SurveyFrames survey(int frames, std::uint64_t seed) const {
    return {comet, test::Survey{.frames = frames, .range_m = 44'000, .seed = seed}};
  }

  // Few frames and few maplets, where accuracy is not the matter.
  MapletBuild quick_build(MapletJob job) const {
    return build_maplets(std::move(job), {.cells = options.cells, .spacing = 1.2});
  }

  // About 2,000 faces of 200 m.
  Mesh rough_model() const {
    const RayCaster model(comet.model());
    DistanceGrid grid{{-2800, -2200, -2000}, 200, {29, 23, 21}, {}};
    for (int k = 0; k < grid.nodes.prod(); ++k) {
      grid.distances_m.push_back(static_cast<float>(height_above_m(model, grid.position_m(k))));
    }
    return level_surface(grid);
  }

  std::string bytes_of(const MapletDatabase& database) const {
    write_maplets(scratch / "bytes.fits", database);
    return scratch.read("bytes.fits");
  }

  // What this share lie within, of the vertices north of the equator, which the Sun lights well.
  double distance_from_truth_m(const Mesh& mesh, const Eigen::Affine3d& mesh_from_true,
                               double share = 0.5) const {
    const RayCaster truth(comet.model());
    const Eigen::Affine3d true_from_mesh = mesh_from_true.inverse();
    std::vector<double> distances_m;
    for (const Eigen::Vector3d& vertex_m : mesh.vertices_m) {
      if (vertex_m.z() < 0) continue;
      distances_m.push_back(std::abs(height_above_m(truth, true_from_mesh * vertex_m)));
    }
    return internal::quantile(distances_m, share);
  }

  // Covers the ground near a point with blotches, which are the same from every side.
  void resurface(test::SurveyFrames& later, const Eigen::Vector3d& centre_m,
                 double radius_m) const {
    const Terrain terrain(comet.model());
    const Shader blotches = [&](const SurfacePoint& point, std::span<float> values) {
      const bool inside = (point.position_m - centre_m).norm() < radius_m;
      internal::Random random(7);
      double value = 1200;
      for (int k = 0; inside && k < 12; ++k) {
        value += 150 * std::sin(random.normal_vector().dot(point.position_m) / 35 + k);
      }
      values[0] = inside ? 1 : 0;
      values[1] = inside ? static_cast<float>(value) : 0;
    };
    for (std::size_t k = 0; k < later.frames.size(); ++k) {
      const std::vector<Image<float>> layers = render_layers(terrain, later.truths[k], 2, blotches);
      const std::span<float> pixels = later.frames[k].pixels.pixels();
      for (std::size_t i = 0; i < pixels.size(); ++i) {
        pixels[i] = (1 - layers[0].pixels()[i]) * pixels[i] + layers[1].pixels()[i];
      }
    }
  }

  GeneratedComet comet{{.seed = 3, .model_faces = 10'000}};
  MapletOptions options{.cells = 32};
  test::Scratch scratch;
};

TEST_F(MapletBuildTest, BeatsTheMeshOnUnseenFramesAndKeepsTheBodyFrame) {
  const MapletBuild build = build_maplets(survey(24, 1).job(comet.model()), options);
  ASSERT_EQ(build.reason, "");
  EXPECT_TRUE(build.unused.empty());
  EXPECT_EQ(build.added, build.database.maplets.size());

  const test::SurveyFrames unseen = survey(16, 2);
  const auto maplets = test::triangulate(LandmarkFinder(build.database), unseen);
  const auto mesh = test::triangulate(LandmarkFinder(Terrain(comet.model())), unseen, 0);
  ASSERT_GE(maplets.true_m.size(), 40U);
  EXPECT_EQ(maplets.frames_matched, unseen.frames.size());
  EXPECT_LT(maplets.scatter_px, 0.3);
  EXPECT_LT(maplets.scatter_px, 0.7 * mesh.scatter_px);

  // Each of these is a third of a pixel at the ends of the body.
  const Eigen::Affine3d drift = test::stated_from_true(maplets);
  EXPECT_NEAR(std::cbrt(drift.linear().determinant()), 1, 0.0025);
  EXPECT_LT(Eigen::AngleAxisd(drift.rotation()).angle(), 0.0025);
  EXPECT_LT(drift.translation().norm(), 5);
}

TEST_F(MapletBuildTest, ARoughMeshIsStartEnough) {
  const Mesh rough = rough_model();
  const test::SurveyFrames frames = survey(24, 1);
  const MapletBuild build = build_maplets(frames.job(rough), options);
  ASSERT_EQ(build.reason, "");
  const auto points = test::triangulate(LandmarkFinder(build.database), frames);
  ASSERT_GE(points.true_m.size(), 60U);
  EXPECT_LT(points.scatter_px, 0.3);
  // The faces cut corners, so that by volume the mesh is 1.2 % too small. The build must not be.
  const Eigen::Affine3d frame = test::stated_from_true(points);
  EXPECT_NEAR(std::cbrt(frame.linear().determinant()), 1, 0.005);
  EXPECT_LT(distance_from_truth_m(build.database.surface, frame),
            0.5 * distance_from_truth_m(rough, frame));
}

TEST_F(MapletBuildTest, NeedsNoShapeForFramesOfTheWholeBody) {
  const test::SurveyFrames frames(comet, test::Survey{.frames = 30}, {.position_sigma_m = 300});
  const MapletBuild build = build_maplets(frames.job(std::nullopt), options);
  ASSERT_EQ(build.reason, "");
  const auto points = test::triangulate(LandmarkFinder(build.database), frames);
  ASSERT_GE(points.true_m.size(), 30U);
  EXPECT_LT(points.scatter_px, 0.3);
  EXPECT_TRUE(check_mesh(build.database.surface).closed());
  // The predictions alone place and scale this body frame.
  const Eigen::Affine3d frame = test::stated_from_true(points);
  EXPECT_NEAR(std::cbrt(frame.linear().determinant()), 1, 0.01);
  EXPECT_LT(frame.translation().norm(), 3 * 300 / std::sqrt(30));
  EXPECT_LT(distance_from_truth_m(build.database.surface, frame), 5);
  // The limbs leave much of the neck filled.
  EXPECT_LT(distance_from_truth_m(build.database.surface, frame, 0.9), 15);
}

TEST_F(MapletBuildTest, GivesTheSameBitsOnOneThreadAndAfterAnInterruption) {
  const test::SurveyFrames frames = survey(10, 1);
  const Mesh rough = rough_model();
  std::vector<std::filesystem::path> checkpoints;
  MapletJob job = frames.job(rough);
  job.on_checkpoint = [&](const MapletDatabase& unfinished) {
    checkpoints.push_back(scratch / (std::to_string(checkpoints.size()) + ".fits"));
    write_maplets(checkpoints.back(), unfinished);
  };
  const MapletBuild whole = tbb::task_arena(2).execute([&] { return quick_build(job); });
  ASSERT_EQ(whole.reason, "");
  const std::string bytes = bytes_of(whole.database);

  tbb::task_arena(1).execute(
      [&] { EXPECT_TRUE(bytes_of(quick_build(frames.job(rough)).database) == bytes); });
  ASSERT_GT(whole.rounds.front().cell_m, whole.rounds.back().cell_m);
  ASSERT_GE(checkpoints.size(), 3U);
  for (const std::size_t k : {std::size_t{0}, checkpoints.size() / 2, checkpoints.size() - 1}) {
    MapletJob resumed = frames.job(rough);
    resumed.start = read_maplets(checkpoints[k]);
    EXPECT_GT(resumed.start->progress.rounds_left, 0);
    const MapletBuild rest = quick_build(resumed);
    EXPECT_LT(rest.rounds.size(), whole.rounds.size());
    EXPECT_TRUE(bytes_of(rest.database) == bytes) << "from checkpoint " << k;
  }
}

TEST_F(MapletBuildTest, NewFramesExtendADatabaseAndOldLandmarksStay) {
  const MapletDatabase old = build_maplets(survey(8, 1).job(comet.model()), options).database;
  ASSERT_FALSE(old.maplets.empty());
  const test::SurveyFrames later = survey(16, 2);
  MapletJob job = later.job(std::nullopt);
  job.start = old;
  const MapletBuild build = build_maplets(job, options);
  ASSERT_EQ(build.reason, "");
  const MapletDatabase& database = build.database;
  EXPECT_EQ(database.frames.size(), old.frames.size() + later.frames.size());
  EXPECT_GT(build.added, 0U);
  EXPECT_EQ(database.maplets.size(), old.maplets.size() + build.added);
  EXPECT_LE(build.flagged, 1U);

  std::vector<double> moves_m;
  std::size_t seen_again = 0;
  for (const Maplet& before : old.maplets) {
    const auto after = std::ranges::find(database.maplets, before.id, &Maplet::id);
    ASSERT_NE(after, database.maplets.end()) << before.id;
    moves_m.push_back((after->origin_m - before.origin_m).norm());
    if (after->sightings.size() > before.sightings.size()) ++seen_again;
  }
  EXPECT_LT(internal::median(moves_m), 7);
  EXPECT_GT(seen_again, old.maplets.size() * 3 / 4);
  const auto points = test::triangulate(LandmarkFinder(database), later);
  EXPECT_LT(points.scatter_px, 0.3);
}

TEST_F(MapletBuildTest, FlagsMapletsWhoseTerrainChanged) {
  const MapletDatabase old = build_maplets(survey(16, 1).job(comet.model()), options).database;
  const Eigen::Vector3d centre_m(-900, 0, 1050);
  const double radius_m = 900;
  test::SurveyFrames later = survey(16, 2);
  resurface(later, centre_m, radius_m);
  MapletJob job = later.job(std::nullopt);
  job.start = old;
  const MapletBuild build = build_maplets(job, options);

  std::vector<bool> inside;
  std::vector<bool> outside;
  std::vector<LandmarkId> flagged;
  for (const Maplet& maplet : build.database.maplets) {
    if (maplet.id >= old.next_id) continue;
    const double beyond_m = (maplet.origin_m - centre_m).norm() - radius_m;
    if (beyond_m < -maplet.width_m() / 2) inside.push_back(maplet.changed);
    if (beyond_m > maplet.width_m() / 2) outside.push_back(maplet.changed);
    if (maplet.changed) flagged.push_back(maplet.id);
  }
  ASSERT_GE(inside.size(), 4U);
  EXPECT_GE(std::ranges::count(inside, true), std::ssize(inside) * 4 / 5);
  EXPECT_LE(std::ranges::count(outside, true), std::ssize(outside) / 20);
  EXPECT_EQ(build.flagged, flagged.size());
  options.misses_for_change = 17;  // more than there are frames
  EXPECT_EQ(build_maplets(job, options).flagged, 0U);

  const LandmarkFinder finder(build.database);
  for (const Sighting& sighting : finder.find(later.frames[0], later.truths[0]).sightings) {
    EXPECT_THAT(flagged, testing::Not(testing::Contains(sighting.observation.landmark)));
  }
}

TEST_F(MapletBuildTest, ObeysItsThresholds) {
  const test::SurveyFrames frames = survey(10, 1);
  options.spacing = 1.2;
  const auto sightings_with = [&](const auto& change) {
    MapletOptions changed = options;
    change(changed);
    std::vector<MapletSighting> all;
    const MapletBuild build = build_maplets(frames.job(comet.model()), changed);
    for (const Maplet& maplet : build.database.maplets)
      all.insert(all.end(), maplet.sightings.begin(), maplet.sightings.end());
    return all;
  };
  const auto usual = sightings_with([](MapletOptions&) {});
  const auto is_weak = [](const MapletSighting& sighting) { return sighting.correlation < 0.9; };
  ASSERT_TRUE(std::ranges::any_of(usual, is_weak));
  const auto strict =
      sightings_with([](MapletOptions& o) { o.finder.least_maplet_correlation = 0.9; });
  EXPECT_FALSE(strict.empty() || std::ranges::any_of(strict, is_weak));
  EXPECT_LT(sightings_with([](MapletOptions& o) { o.outlier_sigmas = 1; }).size(), usual.size());
  EXPECT_TRUE(sightings_with([](MapletOptions& o) { o.least_shaping_correlation = 1; }).empty());
  EXPECT_THROW(MapletOptions{.misses_for_change = 0}.validate(), InputError);
}

TEST_F(MapletBuildTest, ListsTheFramesThatItCannotUseAndGoesOn) {
  test::SurveyFrames frames = survey(13, 1);
  std::ranges::fill(frames.frames[2].pixels.pixels(), 0.0F);
  std::ranges::reverse(frames.frames[5].pixels.pixels());
  frames.frames[8].geometry.position_m.reset();
  MapletJob job = frames.job(comet.model());
  job.frames.emplace_back("lost.LBL");
  const MapletBuild build = quick_build(job);
  ASSERT_EQ(build.reason, "");
  EXPECT_EQ(build.database.frames.size(), 10U);

  std::map<std::filesystem::path, bool> bad_input;
  for (const UnusedFrame& unused : build.unused) {
    EXPECT_NE(unused.reason, "") << unused.file;
    bad_input[unused.file] = unused.bad_input;
  }
  const decltype(bad_input) expected{
      {job.frames[2], false}, {job.frames[5], false}, {job.frames[8], true}, {"lost.LBL", true}};
  EXPECT_EQ(bad_input, expected);
}

TEST_F(MapletBuildTest, SaysWhyTooFewFramesGiveNoMaplets) {
  const test::SurveyFrames frames = survey(2, 1);
  for (const std::optional<Mesh>& shape : {std::optional(comet.model()), std::optional<Mesh>()}) {
    const MapletBuild build = build_maplets(frames.job(shape), options);
    EXPECT_THAT(build.reason, HasSubstr("frames"));
    EXPECT_TRUE(build.database.maplets.empty());
  }
}

}  // namespace
}  // namespace cometnav
