#include <set>
#include <tuple>

#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/internal/dsk.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

#include "spice/library.hpp"

namespace cometnav {
namespace spice {
namespace {

std::vector<Segment> segments_of_any_kind(const std::filesystem::path& file, KernelKind kind) {
  if (kind != KernelKind::dsk) return read_segments(file, kind);
  std::vector<Segment> segments;
  for (const internal::DskSegment& plates : internal::read_dsk(file)) {
    segments.push_back({plates.first_tdb_s, plates.last_tdb_s, plates.body, 0, plates.frame, 2});
  }
  return segments;
}

KernelSummary::Group summarise_group(std::span<const Segment> segments, KernelKind kind,
                                     const Library& library) {
  const Segment& one = segments.front();
  KernelSummary::Group group{.id = one.object,
                             .frame = library.frames.label(one.frame),
                             .type = one.type,
                             .segments = segments.size(),
                             .first = std::ranges::min(segments, {}, &Segment::first).first,
                             .last = std::ranges::max(segments, {}, &Segment::last).last};
  if (kind == KernelKind::spk) group.centre = library.bodies.label(one.centre);
  if (kind == KernelKind::spk || kind == KernelKind::dsk) {
    group.name = library.bodies.name_of(one.object);
  } else {
    group.name = library.frames.name_of_class_member(
        kind == KernelKind::ck ? FrameClass::ck : FrameClass::pck, one.object);
  }
  if (kind != KernelKind::ck) {
    group.coverage = coverage_of(segments);
  } else if (const int id = clock_id_of(library.pool, one.object); has_clock(library.pool, id)) {
    const Clock clock(library.pool, id);
    group.coverage = coverage_of(segments, &clock);
  }
  return group;
}

// The number in a name such as INS-226111_FOV_FRAME.
void note_id_after(std::string_view head, std::string_view name, std::set<int>& ids) {
  if (!name.starts_with(head)) return;
  name.remove_prefix(head.size());
  if (const auto id = as_id(name.substr(0, name.find('_')))) ids.insert(*id);
}

KernelSummary summarise_text(const std::filesystem::path& file) {
  Pool pool;
  pool.read(file);
  KernelSummary summary{
      .variables = pool.variables().size(),
      .leap_seconds = std::max<std::size_t>(pool.numbers("DELTET/DELTA_AT").size() / 2, 1) - 1};
  for (const std::filesystem::path& listed : pool.take_listed_files(file)) {
    summary.listed_files.push_back(locate_listed(listed, file));
  }
  summary.kind = summary.listed_files.empty() ? name_of(KernelKind::text) : "meta-kernel";
  std::set<int> clocks;
  std::set<int> instruments;
  std::set<int> bodies;
  for (const auto& [name, variable] : pool.variables()) {
    note_id_after("SCLK_DATA_TYPE_", name, clocks);
    note_id_after("INS", name, instruments);
    note_id_after("BODY", name, bodies);
    if (id_between(name, "FRAME_", "_NAME")) summary.frames.push_back(pool.word(name));
  }
  for (const int negated : clocks) summary.clocks.push_back(-negated);
  summary.instruments.assign(instruments.begin(), instruments.end());
  summary.bodies_with_constants.assign(bodies.begin(), bodies.end());
  return summary;
}

}  // namespace
}  // namespace spice

bool has_kernel_signature(const std::filesystem::path& file) {
  const std::string head = internal::read_head(file, 1 << 16);
  for (const char* start : {"DAF/", "DAS/", "NAIF/DA", "DAFETF", "DASETF"}) {
    if (head.starts_with(start)) return true;
  }
  const std::string text = internal::decode_text(head);
  if (internal::trim(text).starts_with("KPL/")) return true;
  const std::size_t marker = text.find("\\begindata");
  if (marker == std::string::npos) return false;
  const std::size_t line = text.rfind('\n', marker) + 1;
  return internal::trim(std::string_view(text).substr(line, marker - line)).empty();
}

std::vector<KernelSummary> summarise_kernels(std::span<const std::filesystem::path> files,
                                             std::span<const std::filesystem::path> beside) {
  std::vector<KernelSummary> summaries;
  std::optional<spice::Library> library;  // text kernels need none
  for (const std::filesystem::path& file : files) {
    const spice::KernelKind kind = spice::kind_of_kernel(file);
    if (kind == spice::KernelKind::text) {
      summaries.push_back(spice::summarise_text(file));
      continue;
    }
    std::map<std::tuple<int, int, int, int>, std::vector<spice::Segment>> groups;
    for (const spice::Segment& segment : spice::segments_of_any_kind(file, kind)) {
      groups[{segment.object, segment.centre, segment.frame, segment.type}].push_back(segment);
    }
    if (!library) library.emplace(beside);
    summaries.push_back({.kind = spice::name_of(kind)});
    for (const auto& [key, segments] : groups) {
      summaries.back().groups.push_back(spice::summarise_group(segments, kind, *library));
    }
  }
  return summaries;
}

KernelSummary summarise_kernel(const std::filesystem::path& file,
                               std::span<const std::filesystem::path> beside) {
  return summarise_kernels({&file, 1}, beside).front();
}

}  // namespace cometnav
