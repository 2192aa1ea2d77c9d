#include "spice/library.hpp"

#include <erfa.h>
#include <erfam.h>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/files.hpp"

namespace cometnav::spice {
namespace {

// UTC always comes from ERFA. An older kernel that lacks later leap seconds does no harm; one that
// has a leap second which ERFA lacks would put every later time a second off.
void check_leap_seconds(std::span<const double> table, const std::filesystem::path& file) {
  for (std::size_t i = 0; i + 1 < table.size(); i += 2) {
    int year = 0;
    int month = 0;
    int day = 0;
    double fraction = 0;
    double known_s = 0;
    eraJd2cal(ERFA_DJ00, table[i + 1] / day_s, &year, &month, &day, &fraction);
    eraDat(year, month, day, 0, &known_s);
    if (known_s == table[i]) continue;
    throw InputError(
        file, "DELTET/DELTA_AT",
        fmt::format("found TAI - UTC = {} s from {}-{:02}-{:02}, but the ERFA library, which gives "
                    "cometnav its UTC, has {} s; update ERFA, or leave this kernel out if your "
                    "times are all earlier",
                    table[i], year, month, day, known_s));
  }
}

// Returns the files that it lists, if it is a meta-kernel.
std::vector<std::filesystem::path> load_kernel(Library& library,
                                               const std::filesystem::path& file) {
  const KernelKind kind = kind_of_kernel(file);
  if (kind == KernelKind::spk) library.spk.add(read_segments(file, kind));
  if (kind == KernelKind::ck) library.ck.add(read_segments(file, kind));
  if (kind == KernelKind::pck) library.pck.add(read_segments(file, kind));
  if (kind != KernelKind::text) return {};
  library.pool.read(file);
  check_leap_seconds(library.pool.numbers("DELTET/DELTA_AT"), file);
  return library.pool.take_listed_files(file);
}

// Some kernels claim all of time; the calendar has the years 1 to 9999.
Epoch calendar_epoch(double seconds, TimeScale scale) {
  return Epoch::from_seconds_since_j2000(std::clamp(seconds, -6.3e10, 2.52e11), scale);
}

}  // namespace

void SegmentIndex::add(std::vector<Segment> segments) {
  for (Segment& segment : segments) segments_[segment.object].push_back(std::move(segment));
}

std::span<const Segment> SegmentIndex::of(int object) const {
  const auto found = segments_.find(object);
  if (found == segments_.end()) return {};
  return found->second;
}

const Segment* SegmentIndex::covering(int object, const Instant& tdb_s) const {
  const std::span<const Segment> segments = of(object);
  for (const double margin_s : {0.0, end_margin_s}) {
    for (std::size_t left = segments.size(); left > 0; --left) {
      const Segment* segment = &segments[left - 1];
      if (tdb_s.within(segment->first, segment->last, margin_s)) return segment;
    }
  }
  return nullptr;
}

Library::Library(std::span<const std::filesystem::path> files) {
  for (const std::filesystem::path& file : files) {
    for (const std::filesystem::path& listed : load_kernel(*this, file)) {
      if (load_kernel(*this, locate_listed(listed, file)).empty()) continue;
      throw InputError(file, "lists " + listed.string() + ", which is itself a meta-kernel");
    }
  }
  bodies = BodyNames(pool);
  frames = FrameTable(pool, bodies);
}

std::filesystem::path locate_listed(const std::filesystem::path& listed,
                                    const std::filesystem::path& meta_kernel) {
  for (const std::filesystem::path& place : {listed, meta_kernel.parent_path() / listed}) {
    if (const auto found = internal::find_file(place)) return *found;
  }
  throw InputError(meta_kernel, "KERNELS_TO_LOAD",
                   listed.string() + " is not there, from the working folder or from this file's");
}

std::vector<CoveredSpan> coverage_of(std::span<const Segment> segments, const Clock* clock) {
  std::vector<std::pair<double, double>> pieces;
  for (const Segment& segment : segments) {
    if (clock == nullptr) {
      pieces.emplace_back(segment.first, segment.last);
      continue;
    }
    for (const auto& [first, last] : ck_intervals(segment)) {
      pieces.emplace_back(clock->seconds_at(first), clock->seconds_at(last));
    }
  }
  std::sort(pieces.begin(), pieces.end());
  const TimeScale scale = clock != nullptr ? clock->scale() : TimeScale::tdb;
  std::vector<CoveredSpan> spans;
  for (std::size_t i = 0; i < pieces.size();) {
    auto [first, last] = pieces[i];
    while (++i < pieces.size() && pieces[i].first <= last + end_margin_s) {
      last = std::max(last, pieces[i].second);
    }
    spans.push_back({calendar_epoch(first, scale), calendar_epoch(last, scale)});
  }
  return spans;
}

std::string describe_coverage(std::span<const CoveredSpan> spans, const Epoch& time) {
  if (spans.empty()) return "no time";
  std::size_t first = 0;
  while (first + 2 < spans.size() && spans[first + 1].last < time) ++first;
  std::string text;
  for (std::size_t i = first; i < std::min(first + 2, spans.size()); ++i) {
    text += fmt::format("{}{} to {}", i > first ? " and " : "", spans[i].first.iso(TimeScale::utc),
                        spans[i].last.iso(TimeScale::utc));
  }
  return text + (spans.size() > 2 ? fmt::format(" UTC, among {} spans", spans.size()) : " UTC");
}

}  // namespace cometnav::spice
