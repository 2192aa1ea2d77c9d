#include "cometnav/imaging/sources.hpp"

#include <fmt/format.h>

#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/detector.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/source_finder.hpp"
#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/source_figures.hpp"
#include "cometnav/internal/source_finding.hpp"
#include "cometnav/jobs/sources.hpp"
#include "cometnav/jobs/summary.hpp"

#include "files/table_files.hpp"

namespace cometnav::jobs {
namespace {

SourcesResult extract_sources(const SourcesJob& job, Monitor& monitor) {
  const SourceOptions options = source_options(job.sky.sources);
  SourcesResult result{.frame = FrameSupply(job.sky.reading).read(job.frame)};
  Frame& frame = result.frame;
  clean_frame(frame, star_cleaning_options(job.sky));
  warn_about(frame, monitor);
  if (job.zero_point) {
    frame.detector.magnitude_curve = MagnitudeCurve{*job.zero_point};
    if (!(frame.exposure_s > 0))
      monitor.warn(frame.name + ": with no exposure there are no magnitudes");
  }
  result.list = find_sources(frame, options);
  if (result.list.sources.empty()) {
    result.no_result_reason = result.list.clusters == 0 ? "nothing stands above the threshold"
                                                        : "the filters removed every cluster";
  }
  return result;
}

}  // namespace

std::vector<std::pair<std::string_view, std::size_t>> named_rejections(
    const SourceRejections& removed) {
  return {{"size", removed.size},
          {"saturated", removed.saturated},
          {"over_limit", removed.over_limit},
          {"faint", removed.faint},
          {"narrow", removed.narrow},
          {"stretched", removed.stretched}};
}

std::string magnitude_cell(const Source& source, const Frame& frame) {
  const std::optional<double> magnitude = source_magnitude(source, frame);
  return magnitude ? fmt::format("{:.3f}", *magnitude) : "";
}

Declaration declare(SourcesJob& job) {
  const Options own{
      Option("frame", &job.frame, "", "A frame, raw or calibrated").positional("FRAME").required(),
      Option("zero_point", &job.zero_point, "MAG",
             "The magnitude of 1 DN a second (default: the camera's)")
          .within(-100, 100)};
  return {"sources", "List the stars and other points of light in a frame",
          own + options_of(job.sky)};
}

SourcesResult run(const SourcesJob& job, Observer& observer) {
  return monitored(job, observer, extract_sources);
}

void write_tables(const SourcesResult& result, TableSink& tables) {
  const Frame& frame = result.frame;
  std::ostream& table = tables.open("sources");
  table << "# cometnav sources version 1\n"
           "sample,line,signal,sigma_sample,sigma_line,correlation_sample_line,sigma_signal,"
           "signal_dn_s,magnitude,peak_dn,pixels,width_px,stretch,saturated,blended,on_edge\n";
  const double exposure_s = frame.exposure_s.value_or(0);
  for (const Source& source : result.list.sources) {
    const Eigen::Vector2d sigma = source.covariance_px2.diagonal().cwiseSqrt();
    table << fmt::format(
        "{:.4f},{:.4f},{:.7g},{:.4f},{:.4f},{:.3f},{:.4g},{},{},{:.6g},{},{:.3f},{:.2f},{:d},{:d},{"
        ":d}\n",
        source.pixel.x(), source.pixel.y(), source.signal_dn, sigma.x(), sigma.y(),
        source.covariance_px2(0, 1) / sigma.prod(), source.signal_sigma_dn,
        exposure_s > 0 ? fmt::format("{:.7g}", source.signal_dn / exposure_s) : "",
        magnitude_cell(source, frame), source.peak_dn, source.pixels, source.width_px,
        source.stretch, source.saturated, source.blended, source.on_edge);
  }
}

void write(const SourcesResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
}

Summary summarise(const SourcesResult& result, const std::filesystem::path& folder) {
  const SourceList& list = result.list;
  Summary summary;
  summary.json = {{"frame", result.frame.name}, {"sources", list.sources.size()},
                  {"clusters", list.clusters},  {"background_dn", list.background_dn},
                  {"noise_dn", list.noise_dn},  {"out", folder.string()}};
  for (const auto& [name, count] : named_rejections(list.removed))
    summary.json["removed"][std::string(name)] = count;
  summary.text = fmt::format(
      "Sources:    {} of {} clusters\nBackground: {:.5g} DN, noise {} DN\n"
      "Report:     {}\n",
      list.sources.size(), list.clusters, list.background_dn,
      internal::significant(list.noise_dn, 3), (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
