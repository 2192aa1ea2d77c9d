#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "cometnav/jobs/exposure.hpp"

#include "html/picture.hpp"
#include "html/rows.hpp"

namespace cometnav::report {

/// Empty if there are none.
inline Html scenes_section(std::span<const jobs::ScenePicture> scenes,
                           const std::function<std::string(std::size_t)>& caption_of_row) {
  std::vector<Html> figures;
  for (const auto& [row, picture] : scenes)
    figures.push_back(figure(Picture(picture).html(), caption_of_row(row)));
  if (figures.empty()) return {};
  return section(
      "Scenes",
      paragraph("Each shows the field, or the part of it around the body, stretched on its own.") +
          in_rows_of(4, figures));
}

}  // namespace cometnav::report
