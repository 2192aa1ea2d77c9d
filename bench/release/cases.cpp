// One case of bench/release/run, named by the argument. The same source is built against this tree
// and against the release, so it may use only what both have. Each figure is a line: its kind,
// "cost" or "check", then its value and its name.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <map>
#include <random>

#include <fmt/format.h>
#include <sys/resource.h>

#include "cometnav/internal/orbit_study.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/odcore/orbit_solution.hpp"
#include "cometnav/onboard/flight_loop.hpp"

#include "flight_loop/raw_shots.hpp"
#include "landmarks/inputs.hpp"
#include "landmarks/maplet_scene.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

void cost(std::string_view name, double value) {
  fmt::print("cost\t{:.4g}\t{}\n", value, name);
}

void check(std::string_view name, double value) {
  fmt::print("check\t{:.4g}\t{}\n", value, name);
}

double peak_mb() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

void find_landmarks() {
  const GeneratedComet comet;
  const WorkFolder folder;
  const LandmarkInputs inputs = landmark_inputs({}, folder.path());
  const std::vector<Shot> shots = orbit_sequence({.frames = 12, .interval_s = 17 * 3600});
  const LandmarkFinder finder{Terrain(comet.model())};
  double seconds = 0;
  double count = 0;
  double squares_px2 = 0;
  for (std::size_t k = 0; k < shots.size(); ++k) {
    FinderSummary found;
    seconds += seconds_of(
        [&] {
          const Frame frame = read_and_clean(inputs.frames[k]);
          found = finder.find(frame, predicted_view(frame, comet.rotation()));
        },
        5);
    const View truth = comet.true_view(shots[k]);
    for (const Sighting& sighting : found.sightings) {
      const LandmarkObservation& seen = sighting.observation;
      const Eigen::Vector3d point_m = landmark_with(seen.landmark, finder.landmarks()).position_m;
      squares_px2 +=
          (truth.camera.project(truth.pose.to_camera(point_m)).value() - seen.pixel).squaredNorm();
      ++count;
    }
  }
  const auto frames = static_cast<double>(shots.size());
  cost("a frame, from its file to observations, ms", 1e3 * seconds / frames);
  check("observations in a frame", count / frames);
  check("their rms error, px", std::sqrt(squares_px2 / count));
}

struct LoopFigures {
  std::vector<double> times_ms;
  std::vector<double> errors_m;
  double heap_mb = 0;
  double used = 0;
};

// Each frame's time is the least of three flights, so that the worst is not a hiccup of the system.
LoopFigures fly_loop(const GeneratedComet& comet, FlightSetup setup, std::span<const Shot> shots) {
  const std::vector<RawShot> raws = raw_shots(comet, shots);
  const Shot& first = shots.front();
  setup.camera = first.camera;
  setup.time = first.time;
  setup.dynamics.sun = Trajectory::fixed_at(first.sun_position_m);
  setup.position_sigma_m = 2e-3 * first.position_m.norm();
  setup.state = {first.position_m.array() + setup.position_sigma_m,
                 first.velocity_m_s.array() + setup.velocity_sigma_m_s / 2};
  LoopFigures figures{std::vector<double>(shots.size(), INFINITY),
                      std::vector<double>(shots.size())};
  for (int flight = 0; flight < 3; ++flight) {
    const double before_mb = heap_mb();
    FlightLoop loop = FlightLoop::create(setup).value();
    figures.heap_mb = heap_mb() - before_mb;
    figures.used = 0;
    for (std::size_t k = 0; k < raws.size(); ++k) {
      FlightStatus status{};
      const double seconds = seconds_of([&] {
        loop.plan(raws[k].frame.time);
        status = loop.process(raws[k].frame).status;
      });
      figures.times_ms[k] = std::min(figures.times_ms[k], 1e3 * seconds);
      figures.errors_m[k] = (loop.estimate().state.position_m - shots[k].position_m).norm();
      figures.used +=
          status == FlightStatus::landmarks || status == FlightStatus::direction ? 1 : 0;
    }
  }
  return figures;
}

void run_flight_loop() {
  const GeneratedComet comet;
  std::vector<Shot> mapped;
  std::vector<Shot> flown;
  for (const Shot& shot :
       orbit_sequence({.frames = 40, .interval_s = 3600, .sunlight_m_s2 = 1e-8, .gas_m_s2 = 1e-8}))
    ((mapped.size() + flown.size()) % 5 % 2 == 1 ? mapped : flown).push_back(shot);
  const MapletDatabase database =
      build_maplets(test::SurveyFrames(comet, mapped).job(comet.model()), {.spacing = 1}).database;
  std::vector<MapletGrid> grids;
  grids.reserve(database.maplets.size());
  for (const Maplet& maplet : database.maplets) grids.push_back(grid_of(maplet));
  const WorkFolder folder;
  FlightSetup setup{
      .dynamics = {.gm_m3_s2 = read_body(comet.write_body(folder.path())).required_gm_m3_s2(),
                   .rotation = comet.rotation()},
      .radius_m = 1650,
      .maplets = grids};
  LoopFigures near = fly_loop(comet, setup, flown);
  // With a wrong rotation every search is in vain, which is the worst case.
  setup.dynamics.rotation = steady_rotation(flown[0].time, Eigen::Matrix3d::Identity(), 1e-4);
  const LoopFigures astray = fly_loop(comet, setup, flown);
  setup.maplets = {};
  const LoopFigures far =
      fly_loop(comet, setup, orbit_sequence({.frames = 10, .range_m = 2e7, .interval_s = 3600}));
  cost("the median frame, ms", internal::median(near.times_ms));
  cost("the worst frame, ms",
       std::max(std::ranges::max(near.times_ms), std::ranges::max(astray.times_ms)));
  check("heap, MB", near.heap_mb);
  check("median error of the position, m", internal::median(near.errors_m));
  check("frames used of ten at 20,000 km", far.used);
}

void make_maplets() {
  const GeneratedComet comet({.model_faces = 40'000});
  const test::SurveyFrames survey(comet,
                                  test::Survey{.frames = 24, .binning = 2, .range_m = 40'000});
  MapletDatabase database;
  const double seconds = seconds_of(
      [&] { database = build_maplets(survey.job(comet.model()), {.spacing = 0.7}).database; });
  double sightings = 0;
  for (const Maplet& maplet : database.maplets)
    sightings += static_cast<double>(maplet.sightings.size());
  cost("for each sighting, ms", 1e3 * seconds / sightings);
  check("sightings", sightings);
  check("their scatter under the true poses, px",
        test::triangulate(LandmarkFinder(database), survey).scatter_px);
}

void fit_large_pointing() {
  OrbitStudyOptions options = multi_arc_study();
  options.solves_pointing = true;
  const OrbitStudy study = generate_orbit_study(options);
  OrbitSolution solution;
  cost("the whole fit, with its covariances, s",
       seconds_of([&] { solution = determine_orbit(study.run); }));
  if (!solution.found()) throw InputError(solution.reason);
  double squares_m2 = 0;
  double variances_m2 = 0;
  for (const OrbitPoint& point : solution.trajectory) {
    squares_m2 +=
        (point.state.position_m - study.true_spacecraft.at(point.time).position_m).squaredNorm();
    variances_m2 += point.covariance.diagonal().head<3>().sum();
  }
  const auto points = static_cast<double>(solution.trajectory.size());
  check("rms error of the position, m", std::sqrt(squares_m2 / points));
  check("its rms sigma, m", std::sqrt(variances_m2 / points));
  check("peak memory, MB", peak_mb());
}

// Positions every hour, good to 5 m, on a circle of 20 km about a point mass.
OrbitRun circular_run(double days) {
  constexpr double radius_m = 20'000;
  const Epoch start = Epoch() + 4.6e8;
  OrbitRun run{
      .dynamics = {.gm_m3_s2 = 666,
                   .rotation = steady_rotation(start, Eigen::Matrix3d::Identity(), 1.4e-4)}};
  const double rate_rad_s = std::sqrt(run.dynamics.gm_m3_s2 / std::pow(radius_m, 3));
  const Eigen::Vector3d first(radius_m, 0, 0);
  const Eigen::Vector3d second(0, 0.6 * radius_m, 0.8 * radius_m);
  std::mt19937_64 random(1);
  std::normal_distribution<double> noise_m(0, 5);
  MeasurementGroup& group = run.measurements.emplace_back(MeasurementGroup{"positions"});
  for (int hour = 0; hour <= 24 * days; ++hour) {
    const double angle_rad = rate_rad_s * 3600 * hour;
    Eigen::Vector3d position_m = std::cos(angle_rad) * first + std::sin(angle_rad) * second;
    for (double& coordinate : position_m) coordinate += noise_m(random);
    group.positions.push_back({start + 3600.0 * hour, position_m, Eigen::Vector3d::Constant(5)});
  }
  run.initial_state = InitialState{start, {first, rate_rad_s * second}};
  run.unknowns.position = {Role::solved, {1000}};
  run.unknowns.velocity = {Role::solved, {0.01}};
  return run;
}

void fit_with_process_noise(std::initializer_list<int> spans_days) {
  for (const int days : spans_days) {
    OrbitRun run = circular_run(days);
    run.unknowns.acceleration = {
        .role = Role::solved, .batches = Batches{{.correlation_s = day_s}, 6 * 3600, {}, {5e-9}}};
    OrbitSolution solution;
    cost(fmt::format("{} days, s", days), seconds_of([&] { solution = determine_orbit(run); }));
    if (!solution.found()) throw InputError(solution.reason);
    const OrbitPoint& middle = solution.trajectory[solution.trajectory.size() / 2];
    check("  the radius halfway, less the truth, m", middle.state.position_m.norm() - 20'000);
    check("  the position's sigma there, m",
          std::sqrt(middle.covariance.diagonal().head<3>().sum()));
    check("  peak memory, MB", peak_mb());
  }
}

void fit_harmonics() {
  OrbitRun run = circular_run(10);
  run.dynamics.harmonics.reference_radius_m = 2000;
  run.unknowns.harmonics = {.role = Role::solved, .degree = 50, .sigma = 0.01};
  // The orbit cannot fix so many terms, and would take many iterations to settle.
  run.max_iterations = 2;
  std::vector<std::chrono::steady_clock::time_point> ends;
  double last_cost = 0;
  determine_orbit(run, [&](int /*iteration*/, double sum) {
    ends.push_back(std::chrono::steady_clock::now());
    last_cost = sum;
  });
  cost("the second iteration, s", std::chrono::duration<double>(ends.at(1) - ends.at(0)).count());
  check("the sum of squares after it", last_cost);
}

void measure_case(const std::vector<std::string>& arguments) {
  const std::map<std::string, void (*)()> cases{
      {"landmarks", find_landmarks},
      {"loop", run_flight_loop},
      {"maplets", make_maplets},
      {"large-pointing", fit_large_pointing},
      {"process-noise",
       [] {
         fit_with_process_noise({36, 110});
       }},
      // The release would need gigabytes, so `run` leaves this out.
      {"process-noise-years",
       [] {
         fit_with_process_noise({365, 730});
       }},
      {"harmonics", fit_harmonics}};
  if (arguments.size() != 1 || !cases.contains(arguments.front()))
    throw InputError("expected the name of one case; bench/release/run lists them");
  cases.at(arguments.front())();
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_case);
}
