// Time and memory of the lander's searches, through the program. Argument: none, or SCENARIO.yaml
// with contacts, a dispersion and link windows.
#include "cometnav/datasets/scene.hpp"
#include "cometnav/internal/landing.hpp"

#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

void measure_flights(const std::vector<std::string>& arguments) {
  const WorkFolder folder;
  const std::string scenario =
      arguments.empty()
          ? generate_landing(GeneratedComet().write_body(folder.path())).scenario_file.string()
          : arguments.front();
  print_title("Lander");
  const ProgramCost rebounds =
      run_cometnav({"lander", "rebound", scenario, "--out", folder.path()});
  print_figure("the rebound family", rebounds.seconds, "s", "60");
  print_figure("  peak memory", rebounds.peak_mb, "MB", "1000");
  const ProgramCost descents =
      run_cometnav({"lander", "descent", scenario, "--samples", "10000", "--out", folder.path()});
  print_figure("10,000 descents", descents.seconds, "s", "120");
  print_figure("  peak memory", descents.peak_mb, "MB", "1000");
  const ProgramCost map = run_cometnav({"lander", "exclusion", scenario, "--out", folder.path()});
  print_figure("the exclusion map", map.seconds, "s", "5");
  print_figure("  peak memory", map.peak_mb, "MB", "1000");
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_flights);
}
