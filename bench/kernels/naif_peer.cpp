#include "kernels/naif_peer.hpp"

#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include <fmt/format.h>

#include "astro/made_kernels.hpp"

namespace cometnav::bench {
namespace {

// The programs will not parse a time without these, though one in TDB does not depend on them.
constexpr const char* least_leap_seconds = R"(KPL/LSK
\begindata
DELTET/DELTA_T_A = 32.184
DELTET/K = 0
DELTET/EB = 0
DELTET/M = ( 0 0 )
DELTET/DELTA_AT = ( 10 @1972-JAN-1 )
)";

// The rows that a program dumps: ephemeris time, then `size - 1` values.
std::vector<Eigen::VectorXd> naif_rows(const std::string& program, const KernelFiles& files,
                                       const SampleTimes& times, Eigen::Index size) {
  const test::Scratch scratch;
  std::string kernels = fmt::format("'{}'", scratch.write("leap.tls", least_leap_seconds).string());
  for (const auto& file : files) kernels += fmt::format(" '{}'", file.string());
  const auto tdb = [](double t) {
    std::string text = test::at_tdb(t).iso(TimeScale::tdb, 6);
    std::ranges::replace(text, 'T', ' ');
    return text + " TDB";
  };
  const std::string command =
      fmt::format("{} -k {} -b {} -e {} -n {} -d 17 >'{}'", program, kernels, tdb(times.from_s),
                  tdb(times.to_s), times.count, (scratch / "dump").string());
  const int status = std::system(command.c_str());
  std::vector<Eigen::VectorXd> rows;
  std::ifstream dump(scratch / "dump");
  for (std::string line; std::getline(dump, line);) {
    std::istringstream words(line);
    Eigen::VectorXd row(size);
    for (double& value : row) words >> value;
    if (words) rows.push_back(row);
  }
  // Their rounding of the step can cost a row.
  if (status != 0 || std::ssize(rows) < times.count - 1)
    throw std::runtime_error(fmt::format("{} failed:\n{:.1500}", command, scratch.read("dump")));
  return rows;
}

void widen(Disagreement& largest, double value, double rate) {
  largest = {std::max(largest.value, value), std::max(largest.rate, rate)};
}

}  // namespace

bool has_naif_programs() {
  return std::system("command -v spkdiff >/dev/null && command -v frmdiff >/dev/null") == 0;
}

Disagreement compare_states(const KernelFiles& files, const SampleTimes& times) {
  const Trajectory path = Kernels(files).trajectory("-5", "SUN");
  Disagreement largest;
  for (const auto& row : naif_rows("spkdiff -t dump -b1 -5 -c1 10 -r1 J2000", files, times, 7)) {
    const Trajectory::State state = path.at(test::at_tdb(row(0) - test::start_et));
    widen(largest, (state.position_m - 1000 * row.segment<3>(1)).norm(),
          (state.velocity_m_s - 1000 * row.tail<3>()).norm());
  }
  return largest;
}

Disagreement compare_rotations(const KernelFiles& files, std::string_view frame,
                               const SampleTimes& times) {
  const BodyRotation rotation = Kernels(files).rotation(frame);
  const std::string program = fmt::format("frmdiff -t dumpm -a yes -m to -f1 J2000 -t1 {}", frame);
  Disagreement largest;
  for (const auto& row : naif_rows(program, files, times, 13)) {
    const BodyRotation::State state = rotation.at(test::at_tdb(row(0) - test::start_et));
    const Eigen::Matrix3d j2000_from_frame = row.segment<9>(1).reshaped(3, 3);
    widen(largest, Eigen::AngleAxisd(state.body_from_j2000 * j2000_from_frame).angle(),
          (state.angular_velocity_rad_s - row.tail<3>()).norm());
  }
  return largest;
}

}  // namespace cometnav::bench
