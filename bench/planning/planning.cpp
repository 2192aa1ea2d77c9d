// The time and the memory of rendering, planning and covariance analysis on the generated comet,
// for a week of 500 frames and for four times that span.
#include <fstream>

#include <fmt/format.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/datasets/scene.hpp"

#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

void print_cost(std::string_view name, const ProgramCost& cost, std::string_view target = {}) {
  print_figure(name, cost.seconds, "s", target);
  print_figure("  its memory", cost.peak_mb, "MB", "under 1000");
}

void measure_planning(const std::vector<std::string>& /*arguments*/) {
  const WorkFolder work;
  const auto at = [&work](const char* name) { return (work.path() / name).string(); };
  const std::string body = GeneratedComet().write_body(work.path());
  std::ofstream(at("sun.csv"))
      << "time_utc,sun_x_m,sun_y_m,sun_z_m\n2014-01-01,4.5e11,0,0\n2015-01-01,4.5e11,0,0\n";
  const std::string model =
      "body: comet.yaml\nspacecraft: rosetta\nsun: {table: sun.csv}\n"
      "initial_state: {time_utc: 2014-09-01, position_m: [9000, 50000, 0], velocity_m_s: [0, 0, "
      "0.082], sigma_m: 10, sigma_m_s: 2.0e-5}\n";
  std::ofstream(at("ahead.yaml")) << model;
  std::ofstream(at("schedule.yaml")) << model
                                     << "schedules: [{measurements: [{type: frames, camera: "
                                        "navcam, table: plan/schedule.csv}]}]\n";
  std::ofstream(at("burns.yaml"))
      << model
      << "targeting:\n  manoeuvres: [{time_utc: 2014-09-02, latest_utc: 2014-09-03}, {time_utc: "
         "2014-09-05}]\n"
         "  goals: [{time_utc: 2014-09-08, latitude_deg: 20, longitude_deg: 40, height_m: 3000}]\n";

  for (const int weeks : {4, 1}) {
    print_title(fmt::format("{} frames in {} days", 500 * weeks, 7 * weeks));
    print_cost("propagate", run_cometnav({"propagate", at("ahead.yaml"), "--predict-h",
                                          std::to_string(168 * weeks), "--out", at("ahead")}));
    print_cost("plan",
               run_cometnav({"plan", at("ahead/trajectory.csv"), "--body", body, "--slots",
                             std::to_string(500 * weeks), "--most-tiles", "1", "--most-phase-deg",
                             "180", "--out", at("plan")}),
               weeks == 1 ? "30" : "");
    print_figure("  its frames", static_cast<double>(Table::read(at("plan/schedule.csv")).rows()),
                 "");
    print_cost("covariance",
               run_cometnav({"covariance", at("schedule.yaml"), "--out", at("forecast")}),
               weeks == 1 ? "10" : "");
  }

  print_title("Frames of 1024 pixels, and a targeting");
  for (const int frames : {1, 50}) {
    run_cometnav({"plan", at("ahead/trajectory.csv"), "--body", body, "--slots",
                  std::to_string(frames), "--most-tiles", "1", "--out", at("plan")});
    ProgramCost cost = run_cometnav({"render", "--geometry", at("plan/schedule.csv"), "--camera",
                                     "navcam", "--body", body, "--out", at("frames")});
    cost.seconds /= frames;
    print_cost(frames == 1 ? "render, the whole command for one" : "render, for each of 50", cost,
               frames == 1 ? "" : "0.2");
  }
  print_cost("target, two burns to a place over the ground",
             run_cometnav({"target", at("burns.yaml"), "--out", at("burns")}));
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_planning);
}
