// Whether the regions of `lander locate` hold the lander as often as they say. Rigid landers of
// many builds come down on ground that is rougher than the mesh given. Arguments: the number of
// landings (200), and the roughness that is true (0.4) and that is assumed (the default).
#include "cometnav/lander/locate.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/internal/landing_trials.hpp"
#include "cometnav/internal/statistics.hpp"

#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

void print_coverage(const std::vector<double>& levels) {
  for (const double share : {0.5, 0.8, 0.95, 0.99}) {
    const auto held =
        std::ranges::count_if(levels, [share](double level) { return level < share; });
    print_figure(fmt::format("in the {:g} % region", 100 * share),
                 100 * static_cast<double>(held) / static_cast<double>(levels.size()), "%",
                 fmt::format("{:g}", 100 * share));
  }
}

void measure_calibration(const std::vector<std::string>& arguments) {
  const std::size_t wanted = arguments.empty() ? 200 : std::stoul(arguments[0]);
  const LandingTrials trials({.seed = 2,
                              .model_faces = 36'000,
                              .roughness = arguments.size() > 1 ? std::stod(arguments[1]) : 0.4});
  const NearField field(trials.model(), Epoch());
  std::vector<double> levels;
  std::vector<double> areas_km2;
  std::vector<double> agreed_levels;
  double accused = 0;
  for (std::uint64_t seed = 1; levels.size() < wanted; ++seed) {
    std::optional<LandingTrial> trial = trials.draw(seed);
    if (!trial) continue;
    if (arguments.size() > 2) trial->ground.roughness = std::stod(arguments[2]);
    const Location location = locate_lander(trials.model(), trial->contacts, {}, trial->ground,
                                            {.particles = 1000, .most_rounds = 2, .field = field});
    levels.push_back(level_of_truth(*trial, location, trials.model().surface));
    areas_km2.push_back(location.area_m2(0.95) / 1e6);
    if (location.agreement.holds()) agreed_levels.push_back(levels.back());
    accused +=
        std::ranges::any_of(location.entries,
                            [](const Location::Entry& entry) { return entry.chance_wrong > 0.5; })
            ? 1
            : 0;
  }
  const auto count = static_cast<double>(wanted);
  print_title(fmt::format("Locating {} landers", wanted));
  print_coverage(levels);
  print_figure("median area of the 95 % region", internal::median(areas_km2), "km2");
  print_figure("with runs that agree, at 1,000 particles and two rounds",
               100 * static_cast<double>(agreed_levels.size()) / count, "%");
  print_figure("with a right entry named as wrong", 100 * accused / count, "%");
  print_title("Of those whose runs agree");
  print_coverage(agreed_levels);
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_calibration);
}
