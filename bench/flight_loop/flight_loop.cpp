// The flight loop's time, heap, stack and errors, on frames of 1024 x 1024 of the generated comet.
// Its maplets are built from other frames. No arguments.
#include "cometnav/onboard/flight_loop.hpp"

#include <algorithm>
#include <map>

#include <Eigen/Cholesky>
#include <fmt/format.h>
#include <pthread.h>

#include "cometnav/internal/statistics.hpp"

#include "flight_loop/raw_shots.hpp"
#include "landmarks/maplet_scene.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

// Runs it on a painted stack, and finds how much of the paint is gone. Thread-local data counts.
double stack_kb_of(std::function<void()> action) {
  constexpr unsigned char paint = 0xA5;
  std::vector<unsigned char> stack(std::size_t{4} << 20, paint);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstack(&attributes, stack.data(), stack.size());
  const auto call = [](void* function) -> void* {
    (*static_cast<std::function<void()>*>(function))();
    return nullptr;
  };
  pthread_t thread{};
  if (pthread_create(&thread, &attributes, call, &action) != 0) throw InputError("no thread");
  pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
  const auto deepest = std::ranges::find_if(stack, [](auto byte) { return byte != paint; });
  return static_cast<double>(stack.end() - deepest) / 1e3;
}

void fly(std::string_view title, FlightSetup setup, std::span<const RawShot> raws) {
  const Shot& first = raws.front().shot;
  setup.camera = first.camera;
  setup.time = first.time;
  setup.dynamics.sun = Trajectory::fixed_at(first.sun_position_m);
  setup.position_sigma_m = 2e-3 * first.position_m.norm();
  setup.state = {first.position_m.array() + setup.position_sigma_m,
                 first.velocity_m_s.array() + setup.velocity_sigma_m_s / 2};
  const double before_mb = heap_mb();
  FlightLoop loop = FlightLoop::create(setup).value();
  const double loop_mb = heap_mb() - before_mb;

  std::map<FlightStatus, int> counts;
  std::vector<double> times_ms;
  std::vector<double> errors_m;
  double chi2 = 0;
  const double stack_kb = stack_kb_of([&] {
    for (const RawShot& raw : raws) {
      times_ms.push_back(1e3 * seconds_of([&] {
                           loop.plan(raw.frame.time);
                           ++counts[loop.process(raw.frame).status];
                         }));
      const FlightEstimate& estimate = loop.estimate();
      const Eigen::Vector3d error_m = estimate.state.position_m - raw.shot.position_m;
      errors_m.push_back(error_m.norm());
      chi2 += error_m.dot(estimate.covariance.topLeftCorner<3, 3>().llt().solve(error_m));
    }
  });
  print_title(fmt::format("Flight loop: {}", title));
  for (const auto& [status, count] : counts)
    print_figure(fmt::format("frames with status {}", name_of(status)), count, "");
  print_figure("heap, all taken at set-up", loop_mb, "MB");
  print_figure("stack", stack_kb - stack_kb_of([] {}), "kB");
  print_figure("time a frame: median", internal::median(times_ms), "ms");
  print_figure("  worst", std::ranges::max(times_ms), "ms");
  print_figure("position error: median", internal::median(errors_m), "m");
  print_figure("  rms over its sigma", std::sqrt(chi2 / 3 / static_cast<double>(raws.size())), "");
}

void measure_flight_loop(const std::vector<std::string>& /*arguments*/) {
  const GeneratedComet comet;
  const SequenceOptions orbit{
      .frames = 40, .interval_s = 3600, .sunlight_m_s2 = 1e-8, .gas_m_s2 = 1e-8};
  std::vector<Shot> mapped;
  std::vector<Shot> flown;
  for (const Shot& shot : orbit_sequence(orbit))
    ((mapped.size() + flown.size()) % 5 % 2 == 1 ? mapped : flown).push_back(shot);
  // Maplets take their body frame from the shape, so the predictions may be rough.
  const MapletDatabase database =
      build_maplets(test::SurveyFrames(comet, mapped).job(comet.model()), {.spacing = 1}).database;
  std::vector<MapletGrid> grids;
  double maplets_mb = 0;
  for (const Maplet& maplet : database.maplets) {
    grids.push_back(grid_of(maplet));
    maplets_mb += 1e-6 * static_cast<double>(maplet.heights_m.pixels().size_bytes() +
                                             maplet.albedo.pixels().size_bytes());
  }

  const WorkFolder folder;
  FlightSetup setup{
      .dynamics = {.gm_m3_s2 = read_body(comet.write_body(folder.path())).required_gm_m3_s2(),
                   .rotation = comet.rotation()},
      .radius_m = 1650,
      .maplets = grids};
  std::vector<RawShot> raws = raw_shots(comet, flown);
  fly(fmt::format("30 km, {} maplets of {:.1f} MB", grids.size(), maplets_mb), setup, raws);

  // Every scout is searched for twice in vain, and then the centre of light.
  FlightSetup astray = setup;
  astray.dynamics.rotation = steady_rotation(flown[0].time, Eigen::Matrix3d::Identity(), 1e-4);
  fly("the same, with a wrong rotation", astray, raws);

  setup.maplets = {};
  for (const double range_km : {400, 20'000}) {
    const auto far = orbit_sequence({.frames = 10, .range_m = 1e3 * range_km, .interval_s = 3600});
    fly(fmt::format("{} km, no maplets", range_km), setup, raw_shots(comet, far));
  }
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_flight_loop);
}
