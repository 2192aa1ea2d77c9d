// Look-ups a second in kernels made here, and the cost of opening one of 1 GB.
#include <fstream>
#include <thread>

#include <fmt/format.h>
#include <unistd.h>

#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/astro/units.hpp"

#include "astro/made_kernels.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

using test::start_et;

constexpr double span_s = 360 * day_s;
constexpr int look_ups = 1'000'000;

// As a planet's in JPL's ephemerides: 13 terms for 16 days. The values do not matter to the speed.
test::MadeSegment planet_like(int target, int centre) {
  constexpr double length_s = 16 * day_s;
  constexpr int records = 23;
  test::Doubles data;
  for (int k = 0; k < records; ++k) {
    test::append(data, test::Doubles{start_et + (k + 0.5) * length_s, length_s / 2});
    for (int term = 0; term < 39; ++term) data.push_back(1e8 * std::pow(0.1, term % 13));
  }
  test::append(data, test::Doubles{start_et, length_s, 41, records});
  return {start_et, start_et + span_s, {target, centre, 1, 2}, data};
}

Kernels mission_kernels(const std::filesystem::path& folder) {
  std::ofstream(folder / "planets.bsp", std::ios::binary)
      << test::made_daf("DAF/SPK ", {planet_like(3, 0), planet_like(399, 3), planet_like(10, 0),
                                     planet_like(1000012, 10)});
  SpkSegment orbit{-226, 1000012};
  CkFrame frame{"COMET", -1000, 1000012, {{}}};
  const Epoch first = test::at_tdb(0);
  for (int step = 0; step <= span_s / 1800; ++step) {
    const Eigen::Matrix3d turn = Eigen::AngleAxisd(-0.18 * step, Eigen::Vector3d::UnitZ()).matrix();
    orbit.states.push_back({first + 1800.0 * step, {1e4 * turn.row(0), turn.row(1)}});
    frame.segments[0].push_back({first + 1800.0 * step, {turn, {0, 0, 1e-4}}});
  }
  write_spk(folder / "orbit.bsp", {&orbit, 1});
  write_ck(folder / "comet.bc", frame);
  return Kernels(std::array{folder / "planets.bsp", folder / "orbit.bsp", folder / "comet.bc",
                            folder / "comet.tsc", folder / "comet.tf"});
}

// The times jump about the whole span, so that no record is at hand from the look-up before.
void time_look_ups(std::string_view name, const std::function<double(const Epoch&)>& look_up) {
  const Epoch first = test::at_tdb(1);
  const auto work = [&] {
    double sum = 0;
    for (int k = 0; k < look_ups; ++k) {
      const double turns = k * std::numbers::phi;
      sum += look_up(first + (turns - std::floor(turns)) * (span_s - 2));
    }
    if (!std::isfinite(sum)) throw std::runtime_error("a look-up is not finite");
  };
  print_figure(fmt::format("{}, one thread", name), 1e-6 * look_ups / seconds_of(work, 3), "M/s",
               "1");
  const double pair_s = seconds_of(
      [&] {
        const std::jthread other(work);
        work();
      },
      3);
  print_figure(fmt::format("{}, two threads", name), 2e-6 * look_ups / pair_s, "M/s");
}

double resident_mb() {
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return 1e-6 * pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

// Type 8, with 22 million states that are holes in the file.
void time_large_kernel(const std::filesystem::path& file) {
  constexpr int states = 22'500'000;
  std::string head =
      test::made_daf("DAF/SPK ", {{start_et, start_et + states - 1, {-5, 10, 1, 8}, {}}});
  test::place(head, 1048 + 36, 384 + 6 * states + 4, std::endian::little);
  std::string tail;
  for (const double word : {start_et, 1.0, 7.0, 1.0 * states})
    test::place(tail, tail.size(), word, std::endian::little);
  (std::ofstream(file, std::ios::binary) << head).seekp(3072 + 48L * states) << tail;

  const double before_mb = resident_mb();
  std::optional<Trajectory> path;
  const double open_s = seconds_of([&] {
    path.emplace(Kernels({&file, 1}).trajectory("-5", "SUN")).at(test::at_tdb(1e7));
  });
  print_figure("Large kernel", 1e-9 * static_cast<double>(std::filesystem::file_size(file)), "GB");
  print_figure("Opening it, and one look-up", 1e3 * open_s, "ms");
  print_figure("Resident memory added", resident_mb() - before_mb, "MB");
}

void measure_kernels(const std::vector<std::string>& /*arguments*/) {
  const WorkFolder folder;
  print_title("SPICE kernels");
  time_large_kernel(folder.path() / "large.bsp");
  const Kernels kernels = mission_kernels(folder.path());
  const auto state = [&](const char* target, const char* observer) {
    return [path = kernels.trajectory(target, observer)](const Epoch& time) {
      return path.at(time).position_m.x();
    };
  };
  time_look_ups("One Chebyshev segment", state("EMB", "SSB"));
  time_look_ups("One Hermite segment", state("ROSETTA", "67P"));
  time_look_ups("Spacecraft from Earth, five segments", state("ROSETTA", "EARTH"));
  time_look_ups("A CK's rotation", [rotation = kernels.rotation("COMET")](const Epoch& time) {
    return rotation.body_from_j2000(time)(0, 0);
  });
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_kernels);
}
