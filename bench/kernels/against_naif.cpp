// Every type of kernel, and those that the library writes, read by it and by NAIF's programs.
#include <random>

#include <fmt/format.h>

#include "cometnav/astro/kernel_files.hpp"

#include "astro/made_dynamic_frames.hpp"
#include "astro/made_orbits.hpp"
#include "astro/made_spins.hpp"
#include "kernels/naif_peer.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

using test::MadeSegment;

// Off the joints, where rough data jump and a rounding of the time decides the side.
constexpr SampleTimes whole_orbit{0.1, 4999.7, 2000};

// What NAIF's reader wants beside test::craft_frames, and frames that no axis makes easy.
constexpr const char* more_frames = R"(
SCLK_KERNEL_ID = @2000-01-01
SCLK01_N_FIELDS_5 = 2
SCLK01_OFFSETS_5 = ( 0 0 )
SCLK01_OUTPUT_DELIM_5 = 1
SCLK_PARTITION_START_5 = 0
SCLK_PARTITION_END_5 = 1e12
FRAME_-5000_CENTER = -5
FRAME_EYE = -5001
FRAME_-5001_CLASS_ID = -5001
FRAME_-5001_CENTER = -5
TKFRAME_EYE_AXES = ( 3 1 2 )
TKFRAME_EYE_ANGLES = ( -70 20 35 )
FRAME_EAR = -5002
FRAME_-5002_CLASS_ID = -5002
FRAME_-5002_CENTER = -5
FRAME_NOSE = -5003
FRAME_-5003_CLASS_ID = -5003
FRAME_-5003_CENTER = -5
TKFRAME_-5003_Q = ( 0.1 0.7 -0.5 0.5 )
BODY401_POLE_RA = ( 69.54 1 0.1 )
BODY401_POLE_DEC = ( 64.11 -2 0.2 )
BODY401_PM = ( 114.69 696.5 1e-8 )
BODY4_NUT_PREC_ANGLES = ( 10 3e4 200 -5e5 )
BODY401_NUT_PREC_RA = ( 2 0.1 )
BODY401_NUT_PREC_DEC = ( 3 0.2 )
BODY401_NUT_PREC_PM = ( 4 0.3 )
)";

// On smooth data a wrong window of interpolation gives the right answer. Counts, epochs and ticks
// are whole numbers here, so the others are the samples, and each moves by up to 0.1 %.
MadeSegment roughened(MadeSegment segment) {
  std::mt19937 generator(segment.data.size());
  std::uniform_real_distribution<double> factor(0.999, 1.001);
  for (double& word : segment.data) word *= word == std::round(word) ? 1 : factor(generator);
  return segment;
}

// NAIF's reader starts from the last record of summaries, and wants whole records.
std::filesystem::path write_daf(const std::filesystem::path& file, const char* kind,
                                const MadeSegment& segment) {
  std::string bytes = test::made_daf(kind, {roughened(segment)});
  test::place(bytes, 80, 2, std::endian::little);
  test::place(bytes, 84, static_cast<int>(bytes.size() / 8 + 1), std::endian::little);
  bytes.resize((bytes.size() / 1024 + 1) * 1024);
  std::ofstream(file, std::ios::binary) << bytes;
  return file;
}

void print_row(std::string_view name, const Disagreement& largest) {
  fmt::print("  {:<40}{:>10.1e}{:>10.1e}\n", name, largest.value, largest.rate);
}

void states(const test::Scratch& scratch) {
  print_title("States against spkdiff: the largest difference in m, and in m/s");
  for (const MadeSegment& segment : test::circles_of_every_type()) {
    print_row(fmt::format("SPK type {}", segment.integers[3]),
              compare_states({write_daf(scratch / "made.bsp", "DAF/SPK ", segment)}, whole_orbit));
  }
  std::vector<SpkSegment> segments(50, {-5, 10});
  for (int k = 0; k < 50; ++k) {
    for (int step = 0; step <= 1 + k; ++step) {
      const double t = 100 * (k + step / (1.0 + k));
      segments[k].states.push_back(
          {test::at_tdb(t), {1000 * test::circle_km(t), 1000 * test::circle_km(t, 1)}});
    }
  }
  write_spk(scratch / "written.bsp", segments, std::string(1500, 'c'));
  print_row("From write_spk, 50 segments", compare_states({scratch / "written.bsp"}, whole_orbit));
  print_row("The same, just outside its ends",
            compare_states({scratch / "written.bsp"}, {-5e-4, 5000 + 5e-4, 2}));
}

void pointing(const test::Scratch& scratch, const std::filesystem::path& frames) {
  for (const MadeSegment& segment : test::spins_of_every_type()) {
    const int type = segment.integers[2];
    if (segment.integers[3] == 0) continue;  // NAIF's programs give no rate where none is stored
    const KernelFiles files{frames, write_daf(scratch / "made.bc", "DAF/CK  ", segment)};
    for (const double from_s : {0, 2000}) {
      const SampleTimes instances{from_s, from_s + 1000, 101};
      const SampleTimes between{from_s + 0.1, from_s + 999.7, 801};
      print_row(fmt::format("CK type {}, from {} s", type, from_s),
                compare_rotations(files, "CRAFT", type == 1 ? instances : between));
    }
  }
  CkFrame rock{"ROCK", -1234, 10, {{}}};
  for (int t = 0; t <= 6000; t += 30) {
    const Eigen::Quaterniond q = test::craft_from_j2000(t);
    rock.segments[0].push_back({test::at_tdb(t), {q.matrix(), q * test::steady_spin_rad_s()}});
  }
  write_ck(scratch / "rock.bc", rock);
  print_row("From write_ck",
            compare_rotations({scratch / "rock.bc", scratch / "rock.tsc", scratch / "rock.tf"},
                              "ROCK", {-5e-4, 6000 + 5e-4, 801}));
}

void other_frames(const test::Scratch& scratch, const std::filesystem::path& frames) {
  // The orbit's kilometres serve as angles.
  for (const auto& [type, data] :
       {std::pair{2, test::chebyshev_circle(false)}, {3, test::generic_circle()}}) {
    const MadeSegment angles{test::start_et, test::start_et + 5000, {3000, 17, type}, data};
    print_row(fmt::format("Binary PCK type {}", type),
              compare_rotations({write_daf(scratch / "made.bpc", "DAF/PCK ", angles)}, "ITRF93",
                                whole_orbit));
  }
  const KernelFiles files{
      frames, write_daf(scratch / "made.bc", "DAF/CK  ", test::spins_of_every_type()[2])};
  for (const char* frame :
       {"EYE",        "EAR",    "NOSE",     "IAU_PHOBOS", "ECLIPJ2000", "B1950",
        "ECLIPB1950", "FK4",    "GALACTIC", "MARSIAU",    "DE-96",      "DE-102",
        "DE-108",     "DE-111", "DE-114",   "DE-118",     "DE-122",     "DE-125",
        "DE-130",     "DE-140", "DE-142",   "DE-143",     "DE-200",     "DE-202"})
    print_row(frame, compare_rotations(files, frame, {0, 1000, 101}));
}

void dynamic_frames(const test::Scratch& scratch) {
  KernelFiles files{scratch.write("dynamic.tf", test::dynamic_frames_kernel())};
  for (const MadeSegment& segment : test::craft_near_mars())
    files.push_back(write_daf(scratch / fmt::format("{}.bsp", files.size()), "DAF/SPK ", segment));
  for (const test::MadeDynamicFrame& frame : test::made_dynamic_frames) {
    print_row(fmt::format("Dynamic frame {}", frame.name),
              compare_rotations(files, frame.name, {0, 1000, 101}));
  }
}

void run(const std::vector<std::string>& /*arguments*/) {
  if (!has_naif_programs()) {
    print_title("Against NAIF's programs: left out, as spkdiff and frmdiff are not on the PATH");
    return;
  }
  const test::Scratch scratch;
  states(scratch);
  print_title("Rotations against frmdiff: the largest difference in rad, and in rad/s");
  const std::filesystem::path frames =
      scratch.write("craft.tf", fmt::format("KPL/FK\n{}{}", test::craft_frames, more_frames));
  pointing(scratch, frames);
  other_frames(scratch, frames);
  dynamic_frames(scratch);
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::run);
}
