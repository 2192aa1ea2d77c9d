#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"

#include "commands/commands.hpp"
#include "program/frame_options.hpp"
#include "sky/source_options.hpp"
#include "sources/outputs.hpp"

namespace cometnav::cli {
namespace {

Result run_sources(const Arguments& arguments, Console& console) {
  const SourceOptions options = source_options(arguments);
  const std::optional<double> zero_point = arguments.number("--zero-point", -100, 100);
  Frame frame = frame_reader(arguments).read(arguments.path("FRAME"));
  clean_frame(frame, star_cleaning_options(arguments));
  warn_about(frame, console);
  if (zero_point) {
    frame.detector.magnitude_curve = MagnitudeCurve{*zero_point};
    if (!(frame.exposure_s > 0))
      console.warn(frame.name + ": with no exposure there are no magnitudes");
  }
  const SourceList list = find_sources(frame, options);
  const std::filesystem::path out = arguments.out_folder();
  write_source_page(frame, list, out / "report.html");
  write_source_table(frame, list, out / "sources.csv");

  Result result;
  result.json = {{"frame", frame.name},       {"sources", list.sources.size()},
                 {"clusters", list.clusters}, {"background_dn", list.background_dn},
                 {"noise_dn", list.noise_dn}, {"out", out.string()}};
  for (const auto& [name, count] : named_rejections(list.removed))
    result.json["removed"][std::string(name)] = count;
  result.text = fmt::format(
      "Sources:    {} of {} clusters\nBackground: {:.5g} DN, noise {} DN\n"
      "Report:     {}\n",
      list.sources.size(), list.clusters, list.background_dn,
      internal::significant(list.noise_dn, 3), (out / "report.html").string());
  if (list.sources.empty()) {
    result.no_result_reason = list.clusters == 0 ? "nothing stands above the threshold"
                                                 : "the filters removed every cluster";
  }
  return result;
}

}  // namespace

Command sources_command() {
  return {
      .name = "sources",
      .summary = "List the stars and other points of light in a frame",
      .example = "cometnav sources lor_0449855930.fits --out sources",
      .parameters = std::vector{positional("FRAME", "A frame, raw or calibrated"),
                                option("--zero-point", "MAG",
                                       "The magnitude of 1 DN a second (default: the camera's)")} +
                    frame_parameters() + source_parameters(),
      .writes = true,
      .run = run_sources};
}

}  // namespace cometnav::cli
