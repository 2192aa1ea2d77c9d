// One self-contained HTML file, with no scripts and nothing fetched. The body waits on disk, so
// memory does not grow with it, and the summary, known last, still comes first.
//
//   Report page(folder / "report.html", "Landmarks", "47 frames");
//   page.append(section(name, figure(picture.html(), "As measured"), name));
//   page.finish(tiles({{"Frames", "47"}}) + figure(plot.html(), "Residuals"));
#pragma once

#include <filesystem>
#include <fstream>

#include "html/html.hpp"

namespace cometnav::report {

/// For one thread at a time. A failure to write throws InputError.
class Report {
 public:
  Report(std::filesystem::path file, std::string_view title, Html subtitle = {});

  void append(const Html& fragment);
  /// Writes the file, atomically. Without this call nothing is left on disk.
  void finish(const Html& summary = {});

 private:
  std::filesystem::path file_;
  Html title_;
  Html subtitle_;
  std::fstream spool_;
};

}  // namespace cometnav::report
