#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/ccsds.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

#include "commands/commands.hpp"
#include "info/messages.hpp"
#include "report/report.hpp"

namespace cometnav::cli {
namespace {

/// The input's name in the folder of --out, ending in .tdm, .oem or .aem, and then .xml if it is.
std::filesystem::path converted_path(const Arguments& arguments, std::string_view kind, bool xml) {
  std::filesystem::path name = arguments.path("FILE").filename();
  if (name.extension() == ".gz") name = name.stem();
  if (internal::names_xml(name) && name.stem().has_extension()) name = name.stem();
  return arguments.out_folder() /
         fmt::format("{}.{}{}", name.stem().string(), kind, xml ? ".xml" : "");
}

Result convert_tracking(const Arguments& arguments, bool xml, Console& console) {
  const std::optional<double> count_s = arguments.number("--count-s", 1e-3, 1e6);
  TrackingFile tracking = read_tracking(arguments.path("FILE"));
  for (const std::string& warning : tracking.warnings) console.warn(warning);
  for (TrackingSeries& series : tracking.series) {
    if (!count_s) break;
    series = compressed(series, *count_s);
    if (series.points.empty()) {
      console.warn(fmt::format("no count of {} s is complete from {} to {}", *count_s,
                               series.transmitter, series.receiver));
    }
  }
  Result result{describe_tracking(tracking)};
  if (result.json["points"] == 0 && tracking.weather.empty()) {
    result.no_result_reason = "the file has no data that can be used; the warnings say why";
    return result;
  }
  const std::filesystem::path file = converted_path(arguments, "tdm", xml);
  write_tdm(file, tracking);
  result.json["written"] = file.string();
  return result;
}

// Record for record, so that what the program has no use for is kept too.
Result convert_ephemeris(const Arguments& arguments, internal::CcsdsKind kind,
                         const std::string& syntax, Console& console) {
  if (arguments.has("--count-s")) throw InputError("--count-s is for tracking files only");
  Result result{describe_if_message(arguments.path("FILE"), console).value_or(Json::object())};
  internal::CcsdsMessage message = internal::read_ccsds(arguments.path("FILE"), kind);
  message.xml = syntax.empty() ? !message.xml : syntax == "xml";
  const std::filesystem::path file =
      converted_path(arguments, kind == internal::CcsdsKind::oem ? "oem" : "aem", message.xml);
  internal::write_atomically(file, internal::ccsds_text(message));
  result.json["written"] = file.string();
  return result;
}

report::Html table_of_objects(const Json& objects) {
  std::vector<std::string> keys;
  for (const Json& object : objects) {
    for (const auto& item : object.items()) {
      if (std::ranges::find(keys, item.key()) == keys.end()) keys.push_back(item.key());
    }
  }
  std::vector<report::Row> rows;
  for (const Json& object : objects) {
    report::Row& row = rows.emplace_back();
    for (const std::string& key : keys) {
      const Json cell = object.value(key, Json(""));
      row.emplace_back(cell.is_string() ? cell.get<std::string>() : cell.dump());
    }
  }
  for (std::string& key : keys) std::ranges::replace(key, '_', ' ');
  return report::table({keys.begin(), keys.end()}, rows);
}

Result run_convert(const Arguments& arguments, Console& console) {
  const std::string syntax = internal::lower_case(arguments.text("--to"));
  if (arguments.has("--to") && syntax != "kvn" && syntax != "xml")
    arguments.reject("--to", "kvn or xml");
  const std::filesystem::path file = arguments.path("FILE");
  const internal::CcsdsKind kind = internal::ccsds_kind(file).value_or(internal::CcsdsKind::tdm);
  const bool tracking = kind == internal::CcsdsKind::tdm;
  if (tracking && !is_tracking_file(file))
    throw InputError(file, "expected a CCSDS TDM, OEM or AEM, a DSN ODF or an IFMS Doppler table");
  Result result = tracking ? convert_tracking(arguments, syntax == "xml", console)
                           : convert_ephemeris(arguments, kind, syntax, console);
  if (!result.no_result_reason.empty()) return result;

  const std::filesystem::path written = result.json["written"].get<std::string>();
  const Json parts = result.json.value(tracking ? "series" : "segments", Json::array());
  report::Report page(arguments.out_folder() / "report.html", "Conversion",
                      file.filename().string() + " to " + written.filename().string());
  report::Html notices;
  for (const std::string& warning : console.warnings())
    notices += report::notice(report::Severity::warning, warning);
  page.append(report::section(tracking ? "Series" : "Segments", table_of_objects(parts)));
  page.finish(notices);
  std::size_t records = 0;
  for (const Json& part : parts) records += part["records"].get<std::size_t>();
  result.text = fmt::format("Records:  {}\nWritten:  {}\nReport:   {}\n", records, written.string(),
                            (arguments.out_folder() / "report.html").string());
  return result;
}

}  // namespace

Command convert_command() {
  return {
      .name = "convert",
      .summary = "Write a tracking file as a TDM, or an OEM or AEM in the other syntax",
      .example = "cometnav convert R32ICL1L02_D1X_142680307_00.TAB --count-s 60 --out tracking",
      .parameters = {positional("FILE", "A CCSDS TDM, OEM or AEM, a DSN ODF or an IFMS table"),
                     option("--to", "kvn|xml", "Default: kvn for tracking, else the other one"),
                     option("--count-s", "S", "Join Doppler counts, and thin the rest, to this")},
      .writes = true,
      .run = run_convert};
}

}  // namespace cometnav::cli
