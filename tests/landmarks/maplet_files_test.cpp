#include <random>

#include <Eigen/Geometry>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <zlib.h>

#include "cometnav/landmarks/maplet.hpp"

#include "support/scratch.hpp"

namespace cometnav {
namespace {

/// Every field holds something of its own.
MapletDatabase varied_database(int maplets = 3, int cells = 4) {
  std::mt19937 random(1);
  const auto any = [&] { return std::uniform_real_distribution(0.1, 2.0)(random); };
  const auto fill = [&](auto& matrix) {
    for (double& value : matrix.reshaped()) value = any();
  };
  const auto turn = [&] { return Eigen::Quaterniond(any(), any(), any(), any()).normalized(); };
  MapletDatabase database{.body = "67P/Чурюмов 100% ", .next_id = first_maplet_id + 2L * maplets};
  database.shape_sigma_m = 1.25;
  database.progress = {3, 1, first_maplet_id + 1, 2.5};
  for (const char* name : {"first", " it's %41", ""}) {
    MapletFrame& frame = database.frames.emplace_back();
    frame.name = name;
    frame.time = Epoch() + 4.6e8 + (database.frames.size() == 1 ? 1 - 1e-13 : any());
    Camera& camera = frame.view.camera;
    camera = {.width = 1024, .height = 512, .distortion = {.degree = 5}};
    camera.distortion.x[1][4] = any();
    camera.distortion.y[3][0] = any();
    fill(camera.principal_point_px);
    fill(camera.pixel_from_plane);
    frame.view.towards_sun = turn() * Eigen::Vector3d::UnitX();
    frame.view.pose = {turn().matrix(), {any(), any(), any()}};
    frame.first_pose = {turn().matrix(), {any(), any(), any()}};
    fill(frame.first_covariance);
    frame.gamma = 1 + any();
    camera.focal_length_relative_sigma = any() / 100;
  }
  for (int k = 0; k < maplets; ++k) {
    const int side = cells + 2 * (k % 2);
    Maplet maplet{.id = first_maplet_id + 2L * k,
                  .maplet_from_body = turn().matrix(),
                  .cell_m = any(),
                  .heights_m = {side + 1, side + 1},
                  .albedo = {side, side},
                  .correlation = any(),
                  .residual_px = any(),
                  .changed = k == 1};
    fill(maplet.origin_m);
    fill(maplet.covariance_m2);
    for (float& height_m : maplet.heights_m.pixels()) height_m = static_cast<float>(any() - 1);
    for (float& albedo : maplet.albedo.pixels()) albedo = static_cast<float>(any());
    maplet.heights_m(0, 1) = 1e-42F;  // subnormal
    for (std::size_t frame = k % 4; frame < 2; ++frame) {
      MapletSighting seen{frame, {any(), any()}, {}, any(), frame == 0};
      fill(seen.covariance_px2);
      maplet.sightings.push_back(seen);
    }
    database.maplets.push_back(std::move(maplet));
  }
  database.surface = {{{any(), 0, 0}, {0, any(), 0}, {0, 0, any()}}, {{0, 1, 2}, {2, 1, 0}}};
  database.datum = {{{any(), 1, 0}, {1, any(), 0}, {0, 1, any()}}, {{1, 2, 0}}};
  return database;
}

auto fields_of(const MapletFrame& frame) {
  const Camera& camera = frame.view.camera;
  return std::tie(frame.name, frame.time, camera.width, camera.height, camera.principal_point_px,
                  camera.pixel_from_plane, camera.distortion.degree, camera.distortion.x,
                  camera.distortion.y, frame.view.towards_sun, frame.view.pose.position_m,
                  frame.view.pose.camera_from_body, frame.first_pose.position_m,
                  frame.first_pose.camera_from_body, frame.first_covariance);
}

auto fields_of(const MapletSighting& seen) {
  return std::tie(seen.frame, seen.pixel, seen.covariance_px2, seen.correlation, seen.shaped);
}

auto fields_of(const Maplet& maplet) {
  return std::tie(maplet.id, maplet.origin_m, maplet.covariance_m2, maplet.maplet_from_body,
                  maplet.cell_m, maplet.correlation, maplet.residual_px, maplet.changed);
}

auto fields_of(const MapletDatabase& all) {
  return std::tie(all.body, all.next_id, all.progress.rounds_left, all.progress.first_new_frame,
                  all.progress.first_new_id, all.progress.cell_m, all.surface.vertices_m,
                  all.surface.faces, all.datum.vertices_m, all.datum.faces);
}

bool same_rows(const auto& a, const auto& b) {
  return std::ranges::equal(a, b, [](auto& x, auto& y) { return fields_of(x) == fields_of(y); });
}

TEST(MapletFile, KeepsEveryFieldExactly) {
  const test::Scratch scratch;
  const MapletDatabase written = varied_database(700);
  const auto file = scratch / "odd [1].fits";
  write_maplets(file, written);
  EXPECT_TRUE(is_maplet_file(file));
  const MapletDatabase read = read_maplets(file);
  EXPECT_TRUE(fields_of(read) == fields_of(written));
  EXPECT_TRUE(same_rows(read.frames, written.frames));
  ASSERT_TRUE(same_rows(read.maplets, written.maplets));
  for (std::size_t k = 0; k < read.maplets.size(); ++k) {
    const Maplet& maplet = written.maplets[k];
    EXPECT_TRUE(same_rows(read.maplets[k].sightings, maplet.sightings));
    EXPECT_TRUE(std::ranges::equal(read.maplets[k].heights_m.pixels(), maplet.heights_m.pixels()));
    EXPECT_TRUE(std::ranges::equal(read.maplets[k].albedo.pixels(), maplet.albedo.pixels()));
  }
  write_maplets(scratch / "again.fits", read);
  EXPECT_TRUE(scratch.read("again.fits") == scratch.read("odd [1].fits"));
}

TEST(MapletFile, MayBeEmptyOrGzipped) {
  const test::Scratch scratch;
  write_maplets(scratch / "empty.fits", {});
  EXPECT_TRUE(fields_of(read_maplets(scratch / "empty.fits")) == fields_of(MapletDatabase()));

  write_maplets(scratch / "m.fits", varied_database());
  const std::string bytes = scratch.read("m.fits");
  gzFile zipped = gzopen((scratch / "m.fits.gz").c_str(), "wb");
  gzfwrite(bytes.data(), 1, bytes.size(), zipped);
  gzclose(zipped);
  EXPECT_TRUE(same_rows(read_maplets(scratch / "m.fits.gz").maplets, varied_database().maplets));
}

TEST(MapletFile, OpensVersionOneAndWritesItWholeAsVersionTwo) {
  const test::Scratch scratch;
  const std::filesystem::path old_file = COMETNAV_FUZZ_CASES "/maplets/seed-one";
  ASSERT_THAT(test::stored_bytes(old_file), testing::ContainsRegex("VERSION = +1"));
  MapletDatabase database = read_maplets(old_file);
  ASSERT_FALSE(database.maplets.empty() || database.frames.empty());
  EXPECT_EQ(database.shape_sigma_m, 0);
  EXPECT_EQ(database.frames[0].gamma, 1);

  database.shape_sigma_m = 2.5;
  database.frames[0].gamma = 2.2;
  write_maplets(scratch / "new.fits", database);
  const MapletDatabase again = read_maplets(scratch / "new.fits");
  EXPECT_EQ(again.shape_sigma_m, 2.5);
  EXPECT_EQ(again.frames[0].gamma, 2.2);
  EXPECT_TRUE(std::ranges::equal(again.maplets[0].heights_m.pixels(),
                                 database.maplets[0].heights_m.pixels()));
}

TEST(MapletFile, RefusesDamageAnywhere) {
  const test::Scratch scratch;
  write_maplets(scratch / "m.fits", varied_database());
  const std::string bytes = scratch.read("m.fits");
  const auto refusal = [&](const std::string& damaged) {
    return test::error_of([&] { read_maplets(scratch.write("bad.fits", damaged)); });
  };
  for (std::size_t size = 0; size < bytes.size(); size += 720) {
    EXPECT_THAT(refusal(bytes.substr(0, size)), testing::HasSubstr("bad.fits")) << size;
  }
  for (std::size_t at = 0; at < bytes.size(); at += 131) {
    // Without its checksum's keyword, an HDU is whole all the same.
    if (bytes.compare(at / 80 * 80, 8, "CHECKSUM") == 0) continue;
    std::string damaged = bytes;
    damaged[at] ^= 1;
    EXPECT_THAT(refusal(damaged), testing::HasSubstr("bad.fits")) << at;
  }
  std::string later = bytes;
  later[later.find("VERSION =") + 29] = '3';
  EXPECT_THAT(refusal(later), testing::HasSubstr("found 3, expected 1 to 2: it needs a later"));
  EXPECT_THAT(refusal("id,x_m\n"), testing::HasSubstr("not a maplet database"));
  EXPECT_FALSE(is_maplet_file(scratch / "bad.fits"));
  EXPECT_FALSE(is_maplet_file(scratch / "none.fits"));
}

TEST(MapletFile, ChecksTheValuesOfAFileWithoutChecksums) {
  const test::Scratch scratch;
  MapletDatabase database = varied_database();
  database.maplets[2].cell_m = 2;
  database.maplets[2].albedo(0, 0) = 0;
  write_maplets(scratch / "m.fits", database);
  std::string bytes = scratch.read("m.fits");
  for (std::size_t at = 0; at < bytes.size(); at += 80) {
    if (bytes.compare(at, 8, "CHECKSUM") == 0 || bytes.compare(at, 7, "DATASUM") == 0) {
      bytes.replace(at, 8, "COMMENT ");
    }
  }
  EXPECT_EQ(read_maplets(scratch.write("plain.fits", bytes)).maplets.size(), 3);
  bytes[bytes.find(std::string("\x40\0\0\0\0\0\0\0", 8), bytes.find("'MAPLETS"))] = '\xc0';
  EXPECT_THAT(test::error_of([&] { read_maplets(scratch.write("plain.fits", bytes)); }),
              testing::HasSubstr("maplet 10000004: expected cells of"));
}

TEST(MapletFile, WritesNothingThatCannotBeRead) {
  const test::Scratch scratch;
  const auto file = scratch.write("m.fits", "earlier");
  const auto refused = [&](const char* cause, void (*spoil)(MapletDatabase&)) {
    MapletDatabase database = varied_database();
    spoil(database);
    EXPECT_THAT(test::error_of([&] { write_maplets(file, database); }), testing::HasSubstr(cause));
  };
  refused("finite heights", [](MapletDatabase& all) { all.maplets[0].heights_m(1, 1) = NAN; });
  refused("even number", [](MapletDatabase& all) { all.maplets[0].albedo = {3, 3}; });
  refused("one more height", [](MapletDatabase& all) { all.maplets[0].albedo = {8, 8}; });
  refused("rotation", [](MapletDatabase& all) { all.maplets[1].maplet_from_body *= -1; });
  refused("ids that rise", [](MapletDatabase& all) { all.maplets[1].id = first_maplet_id; });
  refused("frames that exist", [](MapletDatabase& all) { all.frames.resize(1); });
  refused("vertices that exist", [](MapletDatabase& all) { all.datum.faces[0][0] = 3; });
  refused("degree", [](MapletDatabase& all) { all.frames[0].view.camera.distortion.degree = 8; });
  EXPECT_EQ(scratch.read("m.fits"), "earlier");
}

}  // namespace
}  // namespace cometnav
