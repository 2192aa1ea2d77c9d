#include "cometnav/jobs/convert.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/ccsds.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/odcore/tracking_data.hpp"

#include "info/descriptions.hpp"

namespace cometnav::jobs {
namespace {

// The input's name, ending in .tdm, .oem or .aem, and then .xml if it is.
std::string converted_name(const std::filesystem::path& file, std::string_view kind, bool xml) {
  std::filesystem::path name = file.filename();
  if (name.extension() == ".gz") name = name.stem();
  if (internal::names_xml(name) && name.stem().has_extension()) name = name.stem();
  return fmt::format("{}.{}{}", name.stem().string(), kind, xml ? ".xml" : "");
}

ConvertResult convert_tracking(const ConvertJob& job, Monitor& monitor) {
  if (!is_tracking_file(job.file))
    throw InputError(job.file,
                     "expected a CCSDS TDM, OEM or AEM, a DSN ODF or an IFMS Doppler table");
  ConvertResult result{.source = job.file,
                       .name = converted_name(job.file, "tdm", job.to == "xml")};
  TrackingFile& tracking = result.tracking.emplace(read_tracking(job.file));
  for (const std::string& warning : tracking.warnings) monitor.warn(warning);
  for (TrackingSeries& series : tracking.series) {
    if (!job.count_s) break;
    series = compressed(series, *job.count_s);
    if (series.points.empty()) {
      monitor.warn(fmt::format("no count of {} s is complete from {} to {}", *job.count_s,
                               series.transmitter, series.receiver));
    }
  }
  result.description = describe_tracking(tracking);
  if (result.description["points"] == 0 && tracking.weather.empty())
    result.no_result_reason = "the file has no data that can be used; the warnings say why";
  return result;
}

// Record for record, so that what the program has no use for is kept too.
ConvertResult convert_ephemeris(const ConvertJob& job, internal::CcsdsKind kind, Monitor& monitor) {
  if (job.count_s) throw InputError("`count_s` is for tracking files only");
  ConvertResult result{
      .source = job.file,
      .description = describe_if_message(job.file, monitor).value_or(Json::object())};
  internal::CcsdsMessage message = internal::read_ccsds(job.file, kind);
  message.xml = job.to.empty() ? !message.xml : job.to == "xml";
  result.name =
      converted_name(job.file, kind == internal::CcsdsKind::oem ? "oem" : "aem", message.xml);
  result.message = internal::ccsds_text(message);
  return result;
}

ConvertResult convert_message(const ConvertJob& job, Monitor& monitor) {
  const internal::CcsdsKind kind =
      internal::ccsds_kind(job.file).value_or(internal::CcsdsKind::tdm);
  return kind == internal::CcsdsKind::tdm ? convert_tracking(job, monitor)
                                          : convert_ephemeris(job, kind, monitor);
}

}  // namespace

Declaration declare(ConvertJob& job) {
  return {
      "convert",
      "Write a tracking file as a TDM, or an OEM or AEM in the other syntax",
      {Option("file", &job.file, "", "A CCSDS TDM, OEM or AEM, a DSN ODF or an IFMS table")
           .positional("FILE")
           .required(),
       Option("to", &job.to, "kvn|xml", "Default: kvn for tracking, else the other one").choice(),
       Option("count_s", &job.count_s, "S", "Join Doppler counts, and thin the rest, to this")
           .within(1e-3, 1e6)}};
}

ConvertResult run(const ConvertJob& job, Observer& observer) {
  return monitored(job, observer, convert_message);
}

void write(const ConvertResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  if (!result.found()) return;
  const std::filesystem::path file = folder / result.name;
  result.tracking ? write_tdm(file, *result.tracking)
                  : internal::write_atomically(file, result.message);
}

Summary summarise(const ConvertResult& result, const std::filesystem::path& folder) {
  Summary summary{result.description};
  if (!result.found()) return summary;
  const std::string written = folder / result.name;
  summary.json["written"] = written;
  std::size_t records = 0;
  for (const Json& part : result.parts()) records += part["records"].get<std::size_t>();
  summary.text = fmt::format("Records:  {}\nWritten:  {}\nReport:   {}\n", records, written,
                             (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
