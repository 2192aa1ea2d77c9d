#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/summary.hpp"

#include "info/descriptions.hpp"

namespace cometnav::jobs {
namespace {

Json describe_segments(const KernelSummary::Group& group, Monitor& monitor) {
  constexpr std::size_t most_spans_shown = 20;
  Json json{{"id", group.id}};
  if (!group.name.empty()) json["name"] = group.name;
  if (!group.centre.empty()) json["centre"] = group.centre;
  json.update({{"frame", group.frame}, {"type", group.type}, {"segments", group.segments}});
  if (group.coverage.empty()) {
    json["ticks"] = {group.first, group.last};
    monitor.warn(
        fmt::format("for the times of {}, give its clock and frame with `kernel`", group.id));
    return json;
  }
  json["first_utc"] = group.coverage.front().first.iso(TimeScale::utc);
  json["last_utc"] = group.coverage.back().last.iso(TimeScale::utc);
  json["gaps"] = group.coverage.size() - 1;
  for (std::size_t i = 1; i < std::min(group.coverage.size(), most_spans_shown + 1); ++i) {
    json["first_gaps_utc"].push_back(group.coverage[i - 1].last.iso(TimeScale::utc) + " to " +
                                     group.coverage[i].first.iso(TimeScale::utc));
  }
  return json;
}

Json describe_summary(const KernelSummary& summary, Monitor& monitor) {
  Json json{{"kind", summary.kind}};
  for (const KernelSummary::Group& group : summary.groups) {
    json["objects"].push_back(describe_segments(group, monitor));
  }
  if (summary.variables > 0) json["variables"] = summary.variables;
  if (summary.leap_seconds > 0) json["leap_seconds"] = summary.leap_seconds;
  if (!summary.frames.empty()) json["frames"] = summary.frames;
  if (!summary.clocks.empty()) json["clocks"] = summary.clocks;
  if (!summary.instruments.empty()) json["instruments"] = summary.instruments;
  if (!summary.bodies_with_constants.empty()) json["bodies"] = summary.bodies_with_constants;
  return json;
}

}  // namespace

Json describe_kernel(const std::filesystem::path& file, std::vector<std::filesystem::path> beside,
                     Monitor& monitor) {
  const KernelSummary summary = summarise_kernel(file, beside);
  Json json = describe_summary(summary, monitor);
  if (summary.kind == "DSK")
    json["shape"] = describe_mesh({.file = file, .metres_per_unit = 1000}, true, monitor);
  // Names and clocks are in the text kernels, so only those are loaded.
  for (const std::filesystem::path& one : summary.listed_files) {
    if (summarise_kernel(one).kind == "text kernel") beside.push_back(one);
  }
  const std::vector<KernelSummary> listed = summarise_kernels(summary.listed_files, beside);
  for (std::size_t k = 0; k < listed.size(); ++k) {
    Json entry{{"file", summary.listed_files[k].string()}};
    entry.update(describe_summary(listed[k], monitor));
    json["files"].push_back(std::move(entry));
  }
  return json;
}

}  // namespace cometnav::jobs
