// The commands that need a shape.
#include <fmt/format.h>

#include "cometnav/datasets/scene.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/landing.hpp"
#include "cometnav/internal/navcam_product.hpp"
#include "cometnav/landmarks/maplet.hpp"

#include "scaling/cases.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

namespace fs = std::filesystem;

constexpr int usual_faces = 14'500;

const GeneratedComet& usual_comet() {
  static const GeneratedComet comet({.model_faces = usual_faces});
  return comet;
}

// Whatever the mesh, the comet and its landing are the same.
fs::path body_of(const fs::path& folder, int faces = usual_faces) {
  const fs::path own = folder / fmt::format("body_{}", faces);
  if (fs::exists(own)) return own / "comet.yaml";
  fs::path file = usual_comet().write_body(own);
  generate_landing(file);
  const ShapeFile shape = read_body(file).required_shape();
  write_ply(shape.file, generated_comet_model({.model_faces = faces}), shape.metres_per_unit);
  return file;
}

std::string landing_on(const fs::path& folder, int faces = usual_faces) {
  return body_of(folder, faces).replace_filename("landing.yaml");
}

void write_window(const fs::path& label, Shot shot, int seed, float spot_dn = 0) {
  shot.camera = shot.camera.windowed(320, 320, 384, 384);
  Frame frame = usual_comet().photograph(shot);
  frame.readout = {320, 320};
  for (int k = 0; k < 4 * 81; ++k) {  // spots of four pixels, some of which fall on lit ground
    frame.pixels(96 + 24 * (k / 4 % 9) + k % 2, 96 + 24 * (k / 36) + k / 2 % 2) += spot_dn;
  }
  spoil_geometry(frame, {}, seed);
  write_navcam_product(frame, label);
}

std::vector<Shot> far_shots(int frames) {
  return orbit_sequence({.frames = frames, .range_m = 170'000, .interval_s = 5400});
}

CommandWords frames_of_body(const fs::path& folder, int frames) {
  CommandWords words{"--body", body_of(folder)};
  const std::vector<Shot> shots = far_shots(frames);
  for (int k = 0; k < frames; ++k) {
    words.push_back(folder / fmt::format("near_{}.LBL", k));
    if (!fs::exists(words.back())) write_window(words.back(), shots[k], k);
  }
  return words;
}

CommandWords frames_for_maplets(const fs::path& folder, int frames) {
  CommandWords words = frames_of_body(folder, frames);
  words.insert(words.end(), {"--cells", "24"});
  return words;
}

CommandWords frames_to_replay(const fs::path& folder, int frames) {
  if (!fs::exists(folder / "map")) {
    CommandWords build = frames_for_maplets(folder, 12);
    build.insert(build.begin(), {"maplets", "--out", folder / "map"});
    run_cometnav(build);
  }
  CommandWords words = frames_of_body(folder, frames);
  words.insert(words.end(), {"--maplets", folder / "map/maplets.fits"});
  return words;
}

// A COLMAP model in text, with fifty points in each image.
CommandWords poses_to_import(const fs::path& folder, int count) {
  std::string images;
  std::string points;
  for (int k = 1; k <= count; ++k) {
    images += fmt::format("{0} 1 0 0 0 {0} 0 20000 1 f{0}.png\n", k);
    for (int j = 0; j < 50; ++j) {
      images += fmt::format("{} 512 {} ", 512 + j / 2.0, 50 * k + j);
      points += fmt::format("{} {} 0 0 9 9 9 0.1 {} {}\n", 50 * k + j, j - k, k, j);
    }
    images.back() = '\n';
  }
  internal::write_atomically(folder / "colmap/cameras.txt",
                             "1 PINHOLE 1024 1024 10000 10000 512 512\n");
  internal::write_atomically(folder / "colmap/images.txt", images);
  internal::write_atomically(folder / "colmap/points3D.txt", points);
  return {folder / "colmap", "--unit", "m"};
}

CommandWords changed_pair(const fs::path& folder, int faces) {
  Shot shot = far_shots(1).front();
  write_window(folder / "before.LBL", shot, 1);
  shot.time = shot.time + 600;
  write_window(folder / "after.LBL", shot, 2, 900);
  return {folder / "before.LBL", folder / "after.LBL", "--body", body_of(folder, faces)};
}

// Flat ones on evenly spread faces; the more there are, the smaller.
MapletDatabase spread_maplets(int count) {
  const Mesh& mesh = usual_comet().model();
  MapletDatabase database{.body = "generated", .surface = mesh};
  database.frames.push_back({.name = "only", .view = {{.width = 8, .height = 8}}});
  for (int k = 0; k < count; ++k) {
    const std::size_t face = k * mesh.faces.size() / count;
    const Eigen::Vector3d up = mesh.area_vector_m2(face).normalized();
    Maplet maplet{.id = database.next_id++,
                  .origin_m = mesh.face_centre_m(face),
                  .cell_m = 400 / std::sqrt(count),
                  .heights_m = {25, 25},
                  .albedo = {24, 24, 1},
                  .sightings = std::vector<MapletSighting>(12 + k % 5)};
    maplet.maplet_from_body << up.unitOrthogonal().transpose(),
        up.cross(up.unitOrthogonal()).transpose(), up.transpose();
    database.maplets.push_back(std::move(maplet));
  }
  return database;
}

CommandWords database_to_thin(const fs::path& folder, int count) {
  write_maplets(folder / "spread.fits", spread_maplets(count));
  return {folder / "spread.fits", "--spacing-m", "20"};
}

CommandWords database_to_export(const fs::path& folder, int count) {
  return {database_to_thin(folder, count).front(), "--spc", "--edge-m", "30"};
}

CommandWords map_files(const fs::path& folder, int count) {
  const fs::path maps = folder / fmt::format("maps_{}", count);
  for (const Maplet& maplet : spread_maplets(count).maplets)
    write_spc_map(maps / fmt::format("{}.MAP", maplet.id), maplet);
  return {maps, "--body", body_of(folder)};
}

CommandWords points_around(const fs::path& folder, int count) {
  std::string text = "x_m,y_m,z_m\n";
  for (int k = 0; k < count; ++k)
    text += fmt::format("{},{},{}\n", 4000 * std::sin(k), 4000 * std::sin(1.7 * k),
                        4000 * std::cos(2.3 * k));
  internal::write_atomically(folder / "points.csv", text);
  return {"--body", body_of(folder), "--points", folder / "points.csv", "--model", "fast"};
}

// A landing, with an option that sets the size.
auto landing_with(
    const char* option, double (*value)(int) = [](int size) { return 1.0 * size; }) {
  return [=](const fs::path& folder, int size) {
    return CommandWords{landing_on(folder), option, fmt::format("{}", value(size))};
  };
}

}  // namespace

std::vector<ScalingCase> body_cases() {
  return {{"info", usual_faces, "faces",
           [](const fs::path& in, int faces) { return CommandWords{body_of(in, faces)}; }},
          {"landmarks", 12, "frames", frames_of_body},
          {"navigate", 12, "frames", frames_of_body},
          {"fit reflectance", 6, "frames", frames_of_body},
          {"maplets", 5, "frames", frames_for_maplets},
          {"replay", 12, "frames", frames_to_replay},
          {"poses import", 200, "images", poses_to_import},
          {"changes", usual_faces, "faces", changed_pair},
          {"thin-maplets", 500, "maplets", database_to_thin},
          {"export-maplets", 500, "maplets", database_to_export},
          {"import-maplets", 500, "maplets", map_files},
          {"gravity", 2000, "points", points_around},
          {"gravity", usual_faces, "faces",
           [](const fs::path& in, int faces) {
             return CommandWords{"--body", body_of(in, faces)};
           }},
          {"lander descent", 100, "samples", landing_with("--samples")},
          {"lander rebound", 30, "starts", landing_with("--starts")},
          {"lander exclusion", usual_faces, "faces",
           [](const fs::path& in, int faces) { return CommandWords{landing_on(in, faces)}; }},
          {"lander locate", 200, "particles", landing_with("--particles")},
          {"lander sites", usual_faces, "faces",
           [](const fs::path& in, int faces) { return CommandWords{landing_on(in, faces)}; }},
          {"lander contacts", 10, "samples a minute",
           landing_with("--step-s", [](int rate) { return 60.0 / rate; })},
          {"demo", 2, "frames", [](const fs::path&, int frames) {
             return CommandWords{"--frames", std::to_string(frames)};
           }}};
}

}  // namespace cometnav::bench
