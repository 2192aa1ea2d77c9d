#include <algorithm>
#include <ostream>

#include <fmt/format.h>

#include "cometnav/internal/statistics.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/jobs/render.hpp"
#include "cometnav/jobs/summary.hpp"

#include "files/cells.hpp"
#include "files/table_files.hpp"

namespace cometnav::jobs {

void write_tables(const RenderResult& result, TableSink& tables) {
  std::ostream& stream = tables.open("frames");
  stream << "# cometnav rendered frames version 1\n"
            "frame,time_utc,exposure_s,peak_dn,lit_pixels,saturated_pixels,stars,smear_px,"
            "correlation,aligned_correlation,shift_sample_px,shift_line_px,brightness_ratio\n";
  for (const RenderedFrame& each : result.frames) {
    const SimulatedFrame& simulated = each.simulated;
    const std::optional<Epoch>& time = simulated.frame.time;
    stream << fmt::format("{},{},{},{:.6g},{},{},{},{:.4g},", internal::csv_cell(each.name),
                          time ? time->iso(TimeScale::utc) : "",
                          number_or_blank(simulated.frame.exposure_s), simulated.peak_dn,
                          simulated.lit_pixels, simulated.saturated_pixels, simulated.stars,
                          simulated.smear_px);
    const std::optional<FrameComparison>& likeness = each.comparison;
    stream << (likeness ? fmt::format("{:.5f},{:.5f},{:.2f},{:.2f},{}\n", likeness->correlation,
                                      likeness->aligned_correlation, likeness->shift_px.x(),
                                      likeness->shift_px.y(),
                                      number_or_blank(likeness->brightness_ratio))
                        : ",,,,\n");
  }
}

void write(const RenderResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
  for (const RenderedFrame& frame : result.frames) result.files.copy_to(folder, frame.file_name());
}

Summary summarise(const RenderResult& result, const std::filesystem::path& folder) {
  Summary summary;
  summary.json["frames"] = Json::array();
  std::vector<double> correlations;
  std::vector<double> aligned;
  std::vector<double> ratios;
  for (const RenderedFrame& each : result.frames) {
    Json json{{"frame", each.name},
              {"file", (folder / each.file_name()).string()},
              {"exposure_s", each.simulated.frame.exposure_s.value_or(0)},
              {"peak_dn", each.simulated.peak_dn},
              {"stars", each.simulated.stars}};
    if (const std::optional<FrameComparison>& likeness = each.comparison) {
      json.update({{"correlation", likeness->correlation},
                   {"aligned_correlation", likeness->aligned_correlation},
                   {"shift_px", json_of(likeness->shift_px)}});
      correlations.push_back(likeness->correlation);
      aligned.push_back(likeness->aligned_correlation);
      if (likeness->brightness_ratio)
        json["brightness_ratio"] = ratios.emplace_back(*likeness->brightness_ratio);
    }
    summary.json["frames"].push_back(json);
  }
  summary.text = fmt::format("Frames: {}, in {}\n", result.frames.size(), folder.string());
  if (!correlations.empty()) {
    summary.text += fmt::format(
        "Correlation with the real frames: median {:.3f}, least {:.3f}; once shifted, {:.3f} and "
        "{:.3f}\n",
        internal::median(correlations), std::ranges::min(correlations), internal::median(aligned),
        std::ranges::min(aligned));
  }
  if (!ratios.empty())
    summary.text +=
        fmt::format("Brightness, real over rendered: median {:.2f}\n", internal::median(ratios));
  summary.json["out"] = folder.string();
  summary.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
