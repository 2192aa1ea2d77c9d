#include <algorithm>
#include <numbers>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/tdb_table.hpp"

#include "spice/end_padding.hpp"
#include "spice/frames.hpp"

namespace cometnav {
namespace {

// The clock runs from 1873 to 2190.
constexpr double clock_zero_tdb_s = -4e9;
constexpr double clock_length_s = 1e10;
constexpr double ticks_a_second = 65'536;
constexpr std::size_t attitude_window = 4;

std::string clock_kernel(int id) {
  return fmt::format(R"(KPL/SCLK

The clock of a CK that cometnav wrote. It counts seconds of TDB.

\begindata
SCLK_KERNEL_ID = ( @2000-01-01/12:00:00 )
SCLK_DATA_TYPE_{0} = ( 1 )
SCLK01_TIME_SYSTEM_{0} = ( 1 )
SCLK01_N_FIELDS_{0} = ( 2 )
SCLK01_MODULI_{0} = ( {1:.1f} {2:.1f} )
SCLK01_OFFSETS_{0} = ( 0 0 )
SCLK01_OUTPUT_DELIM_{0} = ( 1 )
SCLK_PARTITION_START_{0} = ( 0 )
SCLK_PARTITION_END_{0} = ( {3:.1f} )
SCLK01_COEFFICIENTS_{0} = ( 0 {4:.1f} 1 )
\begintext
)",
                     -id, clock_length_s, ticks_a_second, clock_length_s * ticks_a_second - 1,
                     clock_zero_tdb_s);
}

std::string frame_kernel(const CkFrame& frame) {
  return fmt::format(R"(KPL/FK

The frame of a CK that cometnav wrote.

\begindata
FRAME_{0} = {1}
FRAME_{1}_NAME = '{0}'
FRAME_{1}_CLASS = 3
FRAME_{1}_CLASS_ID = {1}
FRAME_{1}_CENTER = {2}
CK_{1}_SCLK = {1}
CK_{1}_SPK = {2}
\begintext
)",
                     spice::canonical_name(frame.name), frame.id, frame.centre);
}

// Subtype 0: each quaternion with its rate, -(0, spin) q / 2, for Hermite through four of them.
spice::HermiteSamples<4> attitude_samples(std::span<const TimedRotation> attitudes, int id,
                                          const internal::TdbTable& tdb,
                                          const std::filesystem::path& file) {
  if (attitudes.size() < 2) throw InputError(file, "a segment needs two or more attitudes");
  std::vector<double> data;
  std::vector<double> ticks;
  Eigen::Quaterniond previous = Eigen::Quaterniond::Identity();
  for (const auto& [time, state] : attitudes) {
    const double tick = (tdb.reading(time) - (Epoch() + clock_zero_tdb_s)) * ticks_a_second;
    const double step_s = ticks.empty() ? 0 : (tick - ticks.back()) / ticks_a_second;
    const Eigen::Vector3d& spin = state.angular_velocity_rad_s;
    if (tick < ticks_a_second || tick >= (clock_length_s - 1) * ticks_a_second ||
        (!ticks.empty() && step_s <= 0)) {
      throw InputError(file, "the times must rise, and lie in the years 1874 to 2189");
    }
    if (!state.body_from_j2000.isUnitary(1e-6) || !spin.allFinite()) {
      throw InputError(file, "an attitude is not a rotation with a finite spin");
    }
    if (spin.norm() * step_s > std::numbers::pi / 2) {
      throw InputError(file,
                       fmt::format("found attitudes {:.0f} s apart, over a quarter turn", step_s));
    }
    Eigen::Quaterniond q(state.body_from_j2000);
    if (q.dot(previous) < 0) q.coeffs() *= -1;
    previous = q;
    const Eigen::Quaterniond rate =
        Eigen::Quaterniond(0, -spin.x() / 2, -spin.y() / 2, -spin.z() / 2) * q;
    data.insert(data.end(), {q.w(), q.x(), q.y(), q.z(), rate.w(), rate.x(), rate.y(), rate.z()});
    ticks.push_back(tick);
  }
  return {id, std::move(ticks), std::move(data)};
}

spice::NewSegment type_5_segment(spice::HermiteSamples<4> samples) {
  const std::vector<double>& ticks = samples.epochs;
  std::vector<double> data = std::move(samples.packets);
  spice::append_with_directory(data, ticks);
  data.insert(data.end(), {ticks.front(), 1 / ticks_a_second, 0, attitude_window, 1,
                           static_cast<double>(ticks.size())});
  return {ticks.front(), ticks.back(), {samples.object, spice::j2000_id, 5, 1}, std::move(data)};
}

}  // namespace

void write_ck(const std::filesystem::path& file, const CkFrame& frame, std::string_view comment) {
  const bool is_plain = std::ranges::all_of(frame.name, [](char c) {
    return c > ' ' && c <= '~' && std::string_view("'=,()").find(c) == std::string_view::npos;
  });
  if (frame.name.empty() || frame.name.size() > 26 || !is_plain || frame.id >= 0) {
    throw InputError(file,
                     "a CK's frame needs an id below zero and a name of 1 to 26 characters, "
                     "with no blanks, quotes, commas, brackets or equals signs");
  }
  if (frame.segments.empty()) throw InputError(file, "a CK needs one segment or more");
  const internal::TdbTable tdb;
  std::vector<spice::HermiteSamples<4>> samples;
  samples.reserve(frame.segments.size());
  for (const auto& attitudes : frame.segments) {
    samples.push_back(attitude_samples(attitudes, frame.id, tdb, file));
  }
  spice::pad_free_ends(samples, 1 / ticks_a_second, spice::Window::clipped, attitude_window);
  std::vector<spice::NewSegment> segments;
  segments.reserve(samples.size());
  for (auto& stretch : samples) segments.push_back(type_5_segment(std::move(stretch)));
  internal::AtomicFile pointing(file);
  internal::AtomicFile clock(std::filesystem::path(file).replace_extension(".tsc"));
  internal::AtomicFile definition(std::filesystem::path(file).replace_extension(".tf"));
  pointing.stream() << spice::daf_bytes(spice::KernelKind::ck, segments, comment);
  clock.stream() << clock_kernel(frame.id);
  definition.stream() << frame_kernel(frame);
  for (internal::AtomicFile* each : {&pointing, &clock, &definition}) each->finish();
  for (internal::AtomicFile* each : {&pointing, &clock, &definition}) each->commit();
}

}  // namespace cometnav
