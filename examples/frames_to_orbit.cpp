// From raw frames to an orbit, with no file in between: frames_to_orbit BODY.yaml FRAME...
#include <cstdio>

#include "cometnav/astro/error.hpp"
#include "cometnav/jobs/navigate.hpp"

struct Warnings : cometnav::jobs::Observer {
  void warning(const cometnav::jobs::Warning& warning) override {
    std::fprintf(stderr, "warning: %s\n", warning.message.c_str());
  }
};

int main(int argc, char** argv) try {
  if (argc < 3) throw cometnav::InputError("usage: frames_to_orbit BODY.yaml FRAME...");
  const cometnav::jobs::NavigateJob job{
      .landmarks = {.frames = {argv + 2, argv + argc}, .body = argv[1]}};
  Warnings warnings;
  const cometnav::jobs::NavigateResult result = run(job, warnings);
  if (!result.found() || !result.orbit) throw std::runtime_error(result.no_result_reason);

  std::puts("time_utc,x_m,y_m,z_m,sigma_m");
  for (const cometnav::OrbitPoint& point : result.orbit->solution.trajectory) {
    const Eigen::Vector3d& at = point.state.position_m;
    std::printf("%s,%.6f,%.6f,%.6f,%.6g\n", point.time.iso(cometnav::TimeScale::utc).c_str(),
                at.x(), at.y(), at.z(), std::sqrt(point.covariance.topLeftCorner<3, 3>().trace()));
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
