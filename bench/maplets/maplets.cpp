// The cost of building and tracking maplets. Arguments: none for every part, or one of
//   build [BODY.yaml FRAME...]   scaling [FRAMES]   memory [FEW MANY]   tracking
//   noshape [FRAMES [BINNING]]
#include <ctime>
#include <map>

#include <fmt/format.h>
#include <tbb/global_control.h>

#include "cometnav/internal/navcam_product.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/shape/contact.hpp"

#include "finder/maplet_sightings.hpp"
#include "landmarks/inputs.hpp"
#include "landmarks/maplet_scene.hpp"
#include "limbs/limbs.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

using Words = std::vector<std::string>;

int count_or(const Words& words, std::size_t index, int otherwise) {
  if (index >= words.size()) return otherwise;
  const int count = std::atoi(words[index].c_str());
  if (count <= 0) throw InputError(fmt::format("expected a count, not '{}'", words[index]));
  return count;
}

MapletDatabase built(MapletJob job, const MapletOptions& options = {}) {
  MapletBuild build = build_maplets(std::move(job), options);
  if (!build.reason.empty()) throw InputError("no maplets: " + build.reason);
  return std::move(build.database);
}

double sightings_in(const MapletDatabase& database) {
  std::size_t count = 0;
  for (const Maplet& maplet : database.maplets) count += maplet.sightings.size();
  return static_cast<double>(count);
}

void time_program(const LandmarkInputs& inputs, std::string_view time_target) {
  const WorkFolder out;
  Words words{"maplets", "--body", inputs.body_file, "--out", out.path()};
  words.insert(words.end(), inputs.frames.begin(), inputs.frames.end());
  const ProgramCost cost = run_cometnav(words);
  const MapletDatabase database = read_maplets(out.path() / "maplets.fits");
  const std::string size =
      fmt::format("{} frames, {} maplets, {} sightings", database.frames.size(),
                  database.maplets.size(), sightings_in(database));
  print_figure(size + ": time", cost.seconds, "s", time_target);
  print_figure(size + ": memory", cost.peak_mb, "MB", "2000");
}

void measure_build(const Words& words) {
  const WorkFolder folder;
  const LandmarkInputs inputs = landmark_inputs(words, folder.path());
  print_title("Maplets: cometnav maplets");
  time_program(inputs, "300 for 47 frames on two cores");
}

void measure_scaling(const Words& words) {
  const int frames = count_or(words, 0, 12);
  const GeneratedComet comet({.model_faces = 40'000});
  print_title("Maplets: processor time against maplets times views, in frames of 512 x 512");
  for (const auto& [factor, spacing] : {std::pair{1, 1.0}, {2, 0.7}, {4, 0.5}}) {
    const test::SurveyFrames survey(
        comet, test::Survey{.frames = factor * frames, .binning = 2, .range_m = 40'000});
    const std::clock_t start = std::clock();
    const MapletDatabase database = built(survey.job(comet.model()), {.spacing = spacing});
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    print_figure(fmt::format("{} frames, {} maplets, {} sightings", database.frames.size(),
                             database.maplets.size(), sightings_in(database)),
                 seconds, "s");
    print_figure("  for each sighting", 1e3 * seconds / sightings_in(database), "ms", "no growth");
  }
}

void measure_memory(const Words& words) {
  const int few = count_or(words, 0, 50);
  const int many = count_or(words, 1, 500);
  const WorkFolder folder;
  const GeneratedComet comet;
  LandmarkInputs inputs{comet.write_body(folder.path())};
  for (const Shot& shot :
       test::survey_shots(comet, {.frames = few, .binning = 1, .range_m = 30'000})) {
    Frame frame = comet.photograph(shot);
    spoil_geometry(frame, {}, inputs.frames.size());
    inputs.frames.push_back(folder.path() / (frame.name + ".LBL"));
    write_navcam_product(frame, inputs.frames.back());
  }
  print_title(fmt::format(
      "Maplets: frames of 1024 x 1024; beyond {}, the same pixels come again under other names",
      few));
  time_program(inputs, {});
  for (int k = few; k < many; ++k) {
    inputs.frames.push_back(folder.path() / fmt::format("AGAIN_{}.LBL", k));
    std::filesystem::copy_file(inputs.frames[k % few], inputs.frames.back());
  }
  time_program(inputs, {});
}

void measure_tracking(const Words& /*words*/) {
  constexpr std::size_t wanted = 200;
  const GeneratedComet comet;
  std::vector<Shot> shots = orbit_sequence({.frames = 7, .interval_s = 1500});
  const Shot unseen = shots[3];
  shots.erase(shots.begin() + 3);
  const MapletDatabase database =
      built(test::SurveyFrames(comet, shots).job(comet.model()), {.spacing = 0.9});
  const Terrain terrain(database.surface);
  const Frame frame = test::predicted_frame(comet, unseen);
  View view = comet.true_view(unseen);
  view.pose.position_m += view.pose.camera_from_body.transpose() * Eigen::Vector3d(2, -1.5, 0);

  const tbb::global_control one_core(tbb::global_control::max_allowed_parallelism, 1);
  const Pyramid pyramid(frame.pixels.view(), frame.mask.view());
  std::vector<Maplet> maplets;
  for (const Maplet& maplet : database.maplets) {
    if (maplets.size() < wanted &&
        track_maplets({&maplet, 1}, terrain, pyramid, view, {}).tried > 0) {
      maplets.push_back(maplet);
    }
  }
  if (maplets.size() < wanted) throw InputError("the frame shows too few maplets");
  print_title(fmt::format("Maplets: tracking {} in a frame of 1024 x 1024 on one core", wanted));
  print_figure(
      "the frame's pyramid",
      1e3 * seconds_of([&] { const Pyramid again(frame.pixels.view(), frame.mask.view()); }, 9),
      "ms");
  for (const int search_cells : {0, 4}) {
    MapletPass pass;
    const double seconds = seconds_of(
        [&] { pass = track_maplets(maplets, terrain, pyramid, view, {}, {search_cells}); }, 9);
    print_figure(fmt::format("from a pixel off, with a search of {} cells: {} found", search_cells,
                             pass.found.size()),
                 1e3 * seconds, "ms", search_cells == 0 ? "50" : "");
  }
}

// The vertices that four frames or more show lit, within 70 degrees of the Sun and the camera.
std::vector<Eigen::Vector3d> well_seen(const Terrain& terrain, std::span<const View> views) {
  std::vector<Eigen::Vector3d> points_m;
  for (std::size_t k = 0; k < terrain.mesh().vertices_m.size(); k += 7) {
    const Eigen::Vector3d& point_m = terrain.mesh().vertices_m[k];
    const auto faces = [&](const Eigen::Vector3d& direction) {
      return terrain.vertex_normals()[k].dot(direction) > std::cos(radians(70)) &&
             !terrain.rays().blocked(point_m, direction);
    };
    const auto shows = [&](const View& view) {
      return faces(view.towards_sun) && faces((view.pose.position_m - point_m).normalized());
    };
    if (std::ranges::count_if(views, shows) >= 4) points_m.push_back(point_m);
  }
  return points_m;
}

void print_distances(std::string_view name, Mesh mesh, const Eigen::Affine3d& mesh_from_true,
                     std::span<const Eigen::Vector3d> truth_m) {
  const RayCaster surface(std::move(mesh));
  std::vector<double> distances_m;
  for (const Eigen::Vector3d& point_m : truth_m) {
    distances_m.push_back(std::abs(height_above_m(surface, mesh_from_true * point_m)));
  }
  print_figure(fmt::format("well seen ground from the {}: median", name),
               internal::median(distances_m), "m");
  print_figure("  nine tenths within", internal::quantile(distances_m, 0.9), "m");
}

void measure_without_shape(const Words& words) {
  const test::Survey plan{.frames = count_or(words, 0, 40), .binning = count_or(words, 1, 2)};
  const GeneratedComet comet;
  const test::SurveyFrames survey(comet, plan, {.position_sigma_m = 300});
  const Camera& camera = survey.truths.front().camera;
  print_title(fmt::format("Maplets from no shape: {} frames of {} pixels of {:.1f} m, 300 m off",
                          plan.frames, camera.width, plan.range_m * camera.pixel_angle_rad()));
  MapletDatabase database;
  print_figure("build", seconds_of([&] { database = built(survey.job(std::nullopt)); }), "s");
  print_figure("frames used", static_cast<double>(database.frames.size()), "");

  const test::Triangulation points = test::triangulate(LandmarkFinder(database), survey);
  if (points.true_m.size() < 3) throw InputError("too few landmarks were tracked");
  print_figure(fmt::format("landmarks tracked four times, of {}", database.maplets.size()),
               static_cast<double>(points.true_m.size()), "");
  print_figure("their scatter under the true poses", points.scatter_px, "px");
  const Eigen::Affine3d frame = test::stated_from_true(points);
  print_figure("body frame: shift", frame.translation().norm(), "m");
  print_figure("  turn", degrees(Eigen::AngleAxisd(frame.rotation()).angle()), "deg");
  print_figure("  error of scale", 100 * (std::cbrt(frame.linear().determinant()) - 1), "%");
  const std::vector<Eigen::Vector3d> truth = well_seen(Terrain(comet.model()), survey.truths);
  std::vector<Outline> outlines;
  for (const Frame& one : survey.frames) {
    outlines.push_back(outline_of(one, predicted_view(one, survey.rotation)));
  }
  print_distances("carved shape", carve_shape(outlines).mesh, frame, truth);
  print_distances("refined surface", database.surface, frame, truth);
}

void measure_maplets(const Words& words) {
  const std::map<std::string, void (*)(const Words&)> parts{{"build", measure_build},
                                                            {"memory", measure_memory},
                                                            {"noshape", measure_without_shape},
                                                            {"scaling", measure_scaling},
                                                            {"tracking", measure_tracking}};
  if (words.empty()) {
    for (const auto& [name, part] : parts) part({});
    return;
  }
  const auto part = parts.find(words.front());
  if (part == parts.end()) throw InputError("expected build, memory, noshape, scaling or tracking");
  part->second({words.begin() + 1, words.end()});
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_maplets);
}
