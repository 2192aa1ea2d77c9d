// Time, memory and accuracy of the period job on the generated approach, and its periodogram
// beside astropy's. With an argument, the generated files are kept in that folder.
#include "cometnav/photometry/period.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <stdexcept>

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <tbb/global_control.h>
#include <unistd.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/approach.hpp"

#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

void measure_period_job(const ApproachCurve& approach, const std::filesystem::path& folder) {
  print_title(fmt::format("Period: the generated approach, {} samples", approach.samples.size()));
  for (const bool geometry : {false, true}) {
    approach.write(folder, geometry);
    std::vector<std::string> words{"period",       folder / "light_curve.csv",
                                   "--manoeuvres", folder / "manoeuvres.csv",
                                   "--out",        folder / "out"};
    if (geometry) {
      words.insert(words.end(), {"--pole-ra-deg", std::to_string(degrees(approach.pole_ra_rad)),
                                 "--pole-dec-deg", std::to_string(degrees(approach.pole_dec_rad))});
    }
    ProgramCost cost;
    const double seconds = seconds_of([&] { cost = run_cometnav(words); }, 3);
    print_figure(
        fmt::format("program, from CSV to report, {} geometry", geometry ? "with" : "without"),
        seconds, "s", "2");
    print_figure("  peak memory", cost.peak_mb, "MB", "200");
  }
}

void measure_accuracy(const char* name, const ApproachCurve& approach) {
  const PeriodSummary summary = find_period(approach.light_curve(), {.pole = approach.pole()});
  const double true_s = ApproachOptions{}.sidereal_period_s;
  print_figure(fmt::format("error of the sidereal period, {}", name),
               std::abs(summary.period_s() - true_s) / 3600, "h", "0.001");
  print_figure("  its stated sigma", summary.sigma_s / 3600, "h");
  print_figure("  error of the synodic period, if taken for it",
               std::abs(summary.synodic_period_s - true_s) / 3600, "h");
}

void run_python(std::vector<std::string> words) {
  words.insert(words.begin(), {"/usr/bin/python3", COMETNAV_ASTROPY_SCRIPT});
  std::vector<char*> argv(words.size() + 1);
  std::ranges::transform(words, argv.begin(), [](std::string& word) { return word.data(); });
  pid_t child = 0;
  int status = -1;
  if (posix_spawn(&child, argv[0], nullptr, nullptr, argv.data(), environ) == 0)
    waitpid(child, &status, 0);
  if (status != 0) throw std::runtime_error("astropy failed, or python3-astropy is not installed");
}

// The size of the program's own search of this curve: four harmonics, up to 1,000 turns.
void compare_with_astropy(const ApproachCurve& approach, const std::filesystem::path& folder) {
  constexpr int terms = 4;
  constexpr std::size_t stride = 209;
  const FrequencyGrid grid{
      .step_hz = 1 / (12 * approach.samples.back().time_s), .first = 24, .last = 12'000};
  std::array<std::vector<double>, 3> columns;
  for (const ApproachCurve::Sample& sample : approach.samples) {
    if (sample.cosmic_ray) continue;
    columns[0].push_back(sample.time_s);
    columns[1].push_back(std::log(sample.signal_dn * sample.observer_m.squaredNorm()));
    columns[2].push_back(std::hypot(0.01, sample.sigma_dn / sample.signal_dn));
  }
  std::ofstream out(folder / "samples", std::ios::binary);
  for (const auto& column : columns)
    out.write(reinterpret_cast<const char*>(column.data()), std::ssize(column) * 8);
  out.close();
  run_python({folder / "samples", fmt::format("{}", grid.frequency_hz(0)),
              fmt::format("{}", grid.step_hz), std::to_string(grid.size()), std::to_string(terms),
              std::to_string(stride), folder / "powers"});
  std::vector<double> peer(1 + grid.size() + (grid.size() + stride - 1) / stride);
  if (!std::ifstream(folder / "powers", std::ios::binary)
           .read(reinterpret_cast<char*>(peer.data()), std::ssize(peer) * 8)) {
    throw std::runtime_error("astropy's result is incomplete");
  }

  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  std::vector<double> own;
  const double own_s = seconds_of(
      [&] { own = harmonic_periodogram(columns[0], columns[1], columns[2], grid, terms); }, 5);
  double from_fast = 0;
  double from_exact = 0;
  for (std::size_t k = 0; k < own.size(); ++k) {
    from_fast = std::max(from_fast, std::abs(own[k] - peer[1 + k]));
    if (k % stride == 0)
      from_exact = std::max(from_exact, std::abs(own[k] - peer[1 + own.size() + k / stride]));
  }
  print_title(fmt::format("Periodogram: {} samples, {} frequencies, {} harmonics, one thread",
                          columns[0].size(), grid.size(), terms));
  print_figure("cometnav", own_s, "s");
  print_figure("astropy's LombScargle, fastchi2", peer[0], "s");
  print_figure("speed over astropy", peer[0] / own_s, "times", "20");
  print_figure("highest power", std::ranges::max(own), "");
  print_figure("  largest difference from fastchi2", from_fast, "", "0.01");
  print_figure(fmt::format("  from its exact method, at every {}th frequency", stride), from_exact,
               "", "0.0001");
  if (!(from_fast < 0.01 && from_exact < 1e-4))
    throw std::runtime_error("the periodograms disagree");
}

void measure_period(const std::vector<std::string>& arguments) {
  const WorkFolder folder;
  const ApproachCurve approach = generate_approach();
  measure_period_job(approach,
                     arguments.empty() ? folder.path() : std::filesystem::path(arguments[0]));
  measure_accuracy("phase 33 to 27 deg", generate_approach({.view = ApproachView::nearly_head_on}));
  measure_accuracy("phase 33 to 10 deg", approach);
  compare_with_astropy(approach, folder.path());
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_period);
}
