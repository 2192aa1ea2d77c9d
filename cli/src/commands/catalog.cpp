#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "cometnav/imaging/catalogue_files.hpp"

#include "commands/commands.hpp"
#include "info/descriptions.hpp"
#include "report/plot.hpp"
#include "report/report.hpp"

namespace cometnav::cli {
namespace {

/// Stars in each half magnitude, from -2 on.
class MagnitudeCounts {
 public:
  void add(double magnitude) {
    ++counts_[static_cast<std::size_t>(std::clamp(2 * (magnitude + 2), 0.0, bins - 1.0))];
  }

  report::Html html() const {
    std::vector<double> magnitudes;
    std::vector<double> counts;
    for (std::size_t k = 0; k < bins; ++k) {
      if (counts_[k] == 0) continue;
      magnitudes.push_back(static_cast<double>(k) / 2 - 1.75);
      counts.push_back(counts_[k]);
    }
    return report::Plot({.label = "Magnitude"}, {.label = "Stars in half a magnitude", .log = true},
                        {.width_px = 1100})
        .line(magnitudes, counts)
        .scatter(magnitudes, counts, {.colour = report::Colour::blue})
        .html();
  }

 private:
  static constexpr std::size_t bins = 60;
  std::array<double, bins> counts_{};
};

Result run_catalog(const Arguments& arguments, Console& console) {
  const CatalogueOptions options{arguments.number("--epoch", 1800, 2200),
                                 arguments.text("--magnitude-column")};
  const double faintest = arguments.number("--faintest").value_or(INFINITY);
  const std::vector<std::filesystem::path> files = arguments.paths("FILE");
  const std::filesystem::path folder = arguments.out_folder();
  StarIndexWriter index(folder / "stars.idx");
  MagnitudeCounts counts;
  std::size_t taken = 0;
  const auto take = [&](const Star& star) {
    if (!(star.magnitude <= faintest)) return;
    index.add(star);
    counts.add(star.magnitude);
    ++taken;
  };
  Json described = Json::array();
  std::vector<report::Row> rows;
  Progress progress(console, "files", files.size());
  for (const std::filesystem::path& file : files) {
    const CatalogueSummary summary = read_catalogue(file, take, options);
    for (const std::string& warning : summary.warnings)
      console.warn(file.string() + ": " + warning);
    described.push_back({{"file", file.string()}});
    described.back().update(describe_catalogue(summary));
    rows.push_back({file.filename().string(), summary.format, std::to_string(summary.stars),
                    std::to_string(summary.with_proper_motion), std::to_string(summary.left_out),
                    fmt::format("{:.2f}", summary.epoch_yr), summary.magnitude_column});
    progress.advance();
  }
  Result result;
  if (taken == 0) {
    result.json = {{"stars", 0}, {"files", described}};
    result.no_result_reason = arguments.has("--faintest") ? "no star is as bright as --faintest"
                                                          : "the files hold no stars";
    return result;
  }
  const std::size_t stars = index.commit();
  report::Report(folder / "report.html", "Star index", fmt::format("{} stars", stars))
      .finish(
          report::section("Files", report::table({"File", "Format", "Stars", "With proper motion",
                                                  "Left out", "Epoch", "Magnitude"},
                                                 rows)) +
          report::section(
              "Depth",
              report::figure(counts.html(),
                             "Where the curve stops rising, the catalogue is no longer complete")));
  result.json = {
      {"stars", stars}, {"repeated", taken - stars}, {"index", (folder / "stars.idx").string()}};
  result.text = outline(result.json);
  result.json["files"] = std::move(described);
  return result;
}

}  // namespace

Command catalog_command() {
  return {.name = "catalog",
          .summary = "Make a sky index of star catalogues, such as Debian's astrometry-data-tycho2",
          .example = "cometnav catalog /usr/share/astrometry/index-tycho2-10.*.fits --out sky",
          .parameters =
              {positional("FILE", "Hipparcos, Tycho-2, PPMXL or Gaia, as text, VOTable or FITS")
                   .repeated(),
               option("--faintest", "MAGNITUDE", "Leave out fainter stars"),
               option("--epoch", "YEAR", "Of the positions, if the files do not state it"),
               option("--magnitude-column", "NAME", "(default: the nearest to the visual band)")},
          .writes = true,
          .run = run_catalog};
}

}  // namespace cometnav::cli
