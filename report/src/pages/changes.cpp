#include "cometnav/jobs/changes.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/image.hpp"
#include "cometnav/internal/cut_out.hpp"
#include "cometnav/jobs/thumbnail.hpp"
#include "cometnav/landmarks/changes.hpp"

#include "html/picture.hpp"
#include "html/report.hpp"
#include "html/rows.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

constexpr std::size_t most_spots_shown = 12;

PictureOptions shown_as(const Frame& frame) {
  return {.flip_samples = frame.display.first_sample_at_right,
          .flip_lines = frame.display.first_line_at_bottom};
}

std::vector<Html> spot_figures(const Frame& after, const ChangeSummary& found, std::size_t index) {
  constexpr int half = 20;
  const Eigen::Vector2i corner = found.spots[index].pixel.cast<int>().array() - half;
  PictureOptions options = shown_as(after);
  options.white_percentile = 100;
  options.lossless = true;
  std::vector<Html> figures;
  for (const Image<float>* image : {&after.pixels, &found.expected}) {
    const Image<float> part = cut_out(*image, corner.x(), corner.y(), 2 * half + 1, 2 * half + 1);
    Picture picture = Picture::grey(part.pixels(), part.width(), part.height(), options);
    options.stretch = picture.stretch();
    figures.push_back(
        figure(picture.marker({half, half}, {}, Symbol::circle, 40).html(),
               ChangesResult::spot_name(index) + (figures.empty() ? ", after" : ", before")));
  }
  return figures;
}

}  // namespace

void write_report(const ChangesResult& result, const std::filesystem::path& folder) {
  if (!result.changes) return;
  const ChangeSummary& found = *result.changes;
  const Frame& after = result.after;
  Picture later = Picture::grey(after.pixels.pixels(), after.pixels.width(), after.pixels.height(),
                                shown_as(after));
  PictureOptions same = shown_as(after);
  same.stretch = later.stretch();
  const Picture earlier =
      Picture::grey(found.expected.pixels(), found.expected.width(), found.expected.height(), same);

  std::vector<Html> close_ups;
  for (std::size_t k = 0; k < found.spots.size(); ++k) {
    const NewSpot& spot = found.spots[k];
    later.marker(
        spot.pixel,
        {Colour::green, fmt::format("{}: {:.1f} sigmas", ChangesResult::spot_name(k), spot.sigmas)},
        Symbol::circle, 8);
    if (k < most_spots_shown)
      std::ranges::copy(spot_figures(after, found, k), std::back_inserter(close_ups));
  }

  Report page(folder / "report.html", "New bright spots", result.before.name + " to " + after.name);
  page.append(section(
      "The two frames",
      side_by_side(
          {figure(later.html(), "After, with the spots."),
           figure(earlier.html(),
                  "Before, carried into the same view and light. Black was not compared.")})));
  if (!close_ups.empty()) page.append(section("The most significant", in_rows_of(4, close_ups)));
  page.finish(tiles({{"Spots", fmt::format("{}", found.spots.size())},
                     {"Pixels compared", fmt::format("{}", found.pixels_compared)}}));
}

}  // namespace cometnav::report
