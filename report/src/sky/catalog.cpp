#include "cometnav/jobs/catalog.hpp"

#include <fmt/format.h>

#include "html/plot.hpp"
#include "html/report.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

Html depth_plot(const CatalogResult& result) {
  std::vector<double> magnitudes;
  std::vector<double> counts;
  for (std::size_t k = 0; k < result.counts.size(); ++k) {
    if (result.counts[k] == 0) continue;
    magnitudes.push_back(static_cast<double>(k) / 2 - 1.75);
    counts.push_back(result.counts[k]);
  }
  return Plot({.label = "Magnitude"}, {.label = "Stars in half a magnitude", .log = true},
              {.width_px = 1100})
      .line(magnitudes, counts)
      .scatter(magnitudes, counts, {.colour = Colour::blue})
      .html();
}

}  // namespace

void write_report(const CatalogResult& result, const std::filesystem::path& folder) {
  if (!result.found()) return;
  std::vector<Row> rows;
  rows.reserve(result.files.size());
  for (const auto& [file, summary] : result.files) {
    rows.push_back({file.filename().string(), summary.format, std::to_string(summary.stars),
                    std::to_string(summary.with_proper_motion), std::to_string(summary.left_out),
                    fmt::format("{:.2f}", summary.epoch_yr), summary.magnitude_column});
  }
  Report(folder / "report.html", "Star index", fmt::format("{} stars", result.stars))
      .finish(section("Files", table({"File", "Format", "Stars", "With proper motion", "Left out",
                                      "Epoch", "Magnitude"},
                                     rows)) +
              section("Depth",
                      figure(depth_plot(result),
                             "Where the curve stops rising, the catalogue is no longer complete")));
}

}  // namespace cometnav::report
