#include <sstream>
#include <stdexcept>
#include <vector>

#include "cometnav/astro/aem.hpp"
#include "cometnav/astro/earth_orientation.hpp"
#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/astro/oem.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/foreign_formats.hpp"
#include "cometnav/internal/input_warnings.hpp"
#include "cometnav/internal/text.hpp"

#include "fuzz/entry_points.hpp"
#include "support/scratch.hpp"

namespace cometnav::test::entry {
namespace {

// Within the tables and kernels of the seeds.
Epoch seed_time() {
  return Epoch::from_seconds_since_j2000(464'572'900, TimeScale::tdb);
}

// A look-up may be refused; the next is still tried.
void look_up_over(const Epoch& first, const Epoch& last, const auto& model) {
  for (const double share : {0.0, 0.37, 1.0, 1.5})
    error_of([&] { model.at(first + share * (last - first)); });
}

void look_up_group(const Kernels& kernels, const KernelSummary::Group& group) {
  const CoveredSpan span =
      group.coverage.empty() ? CoveredSpan{seed_time(), seed_time()} : group.coverage.front();
  const std::string id = std::to_string(group.id);
  error_of([&] { look_up_over(span.first, span.last, kernels.rotation(group.name)); });
  error_of([&] { look_up_over(span.first, span.last, kernels.trajectory(id, group.centre)); });
  error_of([&] { look_up_over(span.first, span.last, kernels.trajectory(id, "0", "GALACTIC")); });
}

}  // namespace

void text(File file) {
  const std::string decoded = internal::read_text(file, 1 << 20);
  internal::foreign_format_refusal(file);
  internal::starts_as_text(file);
  if (!internal::is_utf8(decoded) || !internal::is_utf8(internal::quoted_excerpt(decoded)))
    throw std::logic_error("decoded text is not UTF-8");
  for (const std::string_view word : internal::split_words(decoded)) {
    internal::parse_number(word);
    internal::csv_cell(word);
  }
}

void table(File file) {
  internal::input_warnings(file);
  const Table cells = Table::read(file);
  for (std::size_t row = 0; row < std::min<std::size_t>(cells.rows(), 3); ++row) {
    for (std::size_t k = 0; k < std::min<std::size_t>(cells.column_names().size(), 4); ++k) {
      error_of(
          [&] { k == 0 ? void(cells.epoch(row, k, TimeScale::utc)) : void(cells.number(row, k)); });
    }
    error_of([&] { cells.find_vector(row, ""); });
  }
}

void epoch(File file) {
  const Epoch time = Epoch::parse(internal::read_bytes(file, 1 << 16), TimeScale::utc);
  time.julian_date(TimeScale::tt);
  const std::string printed = time.iso(TimeScale::utc, 9);
  const bool has_four_digit_year = printed[0] != '-' && printed[4] == '-';
  if (has_four_digit_year && std::abs(Epoch::parse(printed, TimeScale::utc) - time) > 1e-6)
    throw std::logic_error(printed + " does not read back");
}

void body(File file) {
  if (const Body read = read_body(file); read.rotation)
    look_up_over(seed_time(), seed_time() + 60, *read.rotation);
}

void rotation(File file) {
  look_up_over(seed_time(), seed_time() + 60, BodyRotation::from_table(file));
}

void track(File file) {
  const Track read = read_track(file);
  if (read.spacecraft) look_up_over(read.first, read.last, *read.spacecraft);
  if (read.sun) look_up_over(read.first, read.last, *read.sun);
}

void earth_orientation(File file) {
  if (has_iers_signature(file)) summarise_earth_orientation(file);
  look_up_over(seed_time(), seed_time() + 60, read_earth_rotation(file));
}

void kernel(File file) {
  const std::filesystem::path folder = file.parent_path();
  std::vector<std::filesystem::path> files{folder / "frames.tf"};
  const KernelSummary summary = summarise_kernel(file, files);
  if (summary.groups.empty()) files = {folder / "craft.bc"};
  files.push_back(file);
  const Kernels kernels(files);
  for (const KernelSummary::Group& group : summary.groups) look_up_group(kernels, group);
  for (const std::string& name : summary.frames)
    error_of([&] { kernels.rotation(name).at(seed_time()); });
  for (const int id : summary.bodies_with_constants)
    error_of([&] { kernels.rotation(id == 499 ? "IAU_MARS" : "IAU_SUN").at(seed_time()); });
  if (summary.kind == "SPK") error_of([&] { track(file); });
}

void dynamic_frames(File file) {
  const Kernels kernels(std::vector{file.parent_path() / "near_mars.bsp", file});
  const std::vector<std::string> frames = summarise_kernel(file).frames;
  for (std::size_t k = 0; k < std::min<std::size_t>(frames.size(), 12); ++k)
    error_of([&] { kernels.rotation(frames[k]).at(seed_time()); });
}

void oem(File file) {
  const OemMessage message = read_oem(file);
  error_of([&] {
    const Track read = track_of(message, file);
    if (read.spacecraft) look_up_over(read.first, read.last, *read.spacecraft);
  });
  std::ostringstream written;
  error_of([&] { write_oem(message, written, CcsdsSyntax::xml); });
}

void aem(File file) {
  const AemMessage message = read_aem(file);
  const auto& attitudes = message.segments.at(0).attitudes;
  error_of([&] {
    look_up_over(attitudes.at(0).time, attitudes.back().time, rotation_of(message, file));
  });
  std::ostringstream written;
  error_of([&] { write_aem(message, written); });
}

}  // namespace cometnav::test::entry
