// `descent` flies once and prints each frame. `descent N` flies N times with each kind of trouble,
// and prints how far the lander missed and whether the covariance held.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "descent/descent.hpp"

namespace {

constexpr double chi2_of_99_percent = 11.34;

bool print_flight(const descent::Flight& flight) {
  std::puts("height_m  status     error_m  sigma_m");
  for (const descent::Step& step : flight.steps) {
    std::printf("%8.1f  %-9s  %7.2f  %7.2f%s\n", step.height_m, name_of(step.status).data(),
                step.error_m, step.sigma_m, step.recovered ? "  recovered" : "");
  }
  std::printf("It lands %.2f m from the site.\n", flight.miss_m);
  return flight.miss_m < 5;
}

void print_trials(const cometnav::FlightMap& map, descent::Trouble trouble, std::size_t trials) {
  std::vector<double> misses_m;
  double chi2 = 0;
  double steps = 0;
  double within = 0;
  int recoveries = 0;
  for (std::size_t seed = 1; seed <= trials; ++seed) {
    const descent::Flight flight = fly(map, seed, trouble);
    misses_m.push_back(flight.miss_m);
    for (const descent::Step& step : flight.steps) {
      ++steps;
      chi2 += step.chi2;
      within += step.chi2 < chi2_of_99_percent ? 1 : 0;
      recoveries += step.recovered ? 1 : 0;
    }
  }
  std::ranges::sort(misses_m);
  std::printf("%-11s  %13.2f  %12.2f  %11.2f  %10.1f %%  %10d\n", name_of(trouble).data(),
              misses_m[trials / 2], misses_m.back(), std::sqrt(chi2 / (3 * steps)),
              100 * within / steps, recoveries);
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::byte> block = descent::surveyed_map();
  const std::optional<cometnav::FlightMap> map = cometnav::map_in_block(block);
  if (!map) return 2;
  if (argc == 1) return print_flight(fly(*map, 1, descent::Trouble::false_burn)) ? 0 : 1;

  const long trials = std::strtol(argv[1], nullptr, 10);
  if (argc > 2 || trials < 1) {
    std::fputs("Usage: descent [TRIALS]\n", stderr);
    return 2;
  }
  std::puts("trouble      median_miss_m  worst_miss_m  error/sigma  in 99 % bound  recoveries");
  for (int trouble = 0; trouble < descent::troubles; ++trouble)
    print_trials(*map, static_cast<descent::Trouble>(trouble), static_cast<std::size_t>(trials));
}
