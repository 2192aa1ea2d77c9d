#include "cometnav/landmarks/changes.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/internal/files.hpp"
#include "cometnav/landmarks/finder.hpp"
#include "cometnav/photometry/photometry_model.hpp"

#include "commands/commands.hpp"
#include "program/cut_out.hpp"
#include "program/frame_options.hpp"
#include "program/shapes.hpp"
#include "report/picture.hpp"
#include "report/report.hpp"
#include "report/rows.hpp"

namespace cometnav::cli {
namespace {

constexpr std::size_t most_spots_shown = 12;

std::string spot_name(std::size_t index) {
  return fmt::format("spot {}", index + 1);
}

report::PictureOptions shown_as(const Frame& frame) {
  return {.flip_samples = frame.display.first_sample_at_right,
          .flip_lines = frame.display.first_line_at_bottom};
}

std::vector<report::Html> spot_figures(const Frame& after, const ChangeSummary& found,
                                       std::size_t index) {
  constexpr int half = 20;
  const Eigen::Vector2i corner = found.spots[index].pixel.cast<int>().array() - half;
  report::PictureOptions options = shown_as(after);
  options.white_percentile = 100;
  options.lossless = true;
  std::vector<report::Html> figures;
  for (const Image<float>* image : {&after.pixels, &found.expected}) {
    const Image<float> part = cut_out(*image, corner.x(), corner.y(), 2 * half + 1, 2 * half + 1);
    report::Picture picture =
        report::Picture::grey(part.pixels(), part.width(), part.height(), options);
    options.stretch = picture.stretch();
    figures.push_back(
        report::figure(picture.marker({half, half}, {}, report::Symbol::circle, 40).html(),
                       spot_name(index) + (figures.empty() ? ", after" : ", before")));
  }
  return figures;
}

void write_change_files(const std::filesystem::path& folder, const Frame& before,
                        const Frame& after, const ChangeSummary& found) {
  internal::AtomicFile table(folder / "spots.csv");
  table.stream() << "# cometnav spots version 1\nname,x_m,y_m,z_m,sample,line,excess_dn,sigmas\n";
  report::Picture later = report::Picture::grey(after.pixels.pixels(), after.pixels.width(),
                                                after.pixels.height(), shown_as(after));
  report::PictureOptions same = shown_as(after);
  same.stretch = later.stretch();
  const report::Picture earlier = report::Picture::grey(
      found.expected.pixels(), found.expected.width(), found.expected.height(), same);

  std::vector<report::Html> close_ups;
  for (std::size_t k = 0; k < found.spots.size(); ++k) {
    const auto& [pixel, position_m, excess_dn, sigmas] = found.spots[k];
    table.stream() << fmt::format("{},{:.2f},{:.2f},{:.2f},{:.0f},{:.0f},{:.1f},{:.1f}\n",
                                  spot_name(k), position_m.x(), position_m.y(), position_m.z(),
                                  pixel.x(), pixel.y(), excess_dn, sigmas);
    later.marker(pixel,
                 {report::Colour::green, fmt::format("{}: {:.1f} sigmas", spot_name(k), sigmas)},
                 report::Symbol::circle, 8);
    if (k < most_spots_shown)
      std::ranges::copy(spot_figures(after, found, k), std::back_inserter(close_ups));
  }

  report::Report page(folder / "report.html", "New bright spots",
                      before.name + " to " + after.name);
  page.append(report::section(
      "The two frames",
      report::side_by_side(
          {report::figure(later.html(), "After, with the spots."),
           report::figure(
               earlier.html(),
               "Before, carried into the same view and light. Black was not compared.")})));
  if (!close_ups.empty())
    page.append(report::section("The most significant", report::in_rows_of(4, close_ups)));
  page.finish(report::tiles({{"Spots", fmt::format("{}", found.spots.size())},
                             {"Pixels compared", fmt::format("{}", found.pixels_compared)}}));
  table.commit();
}

Result run_changes(const Arguments& arguments, Console& console) {
  ChangeOptions options;
  options.least_sigmas = arguments.number("--sigmas", 1).value_or(options.least_sigmas);
  if (arguments.has("--photometry"))
    options.reflectance = read_photometry(arguments.path("--photometry")).law_to_render();
  const Body body = read_body(arguments.path("--body"));
  const FrameReader reader = frame_reader(arguments);
  const CleaningOptions cleaning = cleaning_options(arguments);
  std::array frames{reader.read(arguments.path("BEFORE")), reader.read(arguments.path("AFTER"))};
  const Terrain terrain(load_mesh(body, console, {.allow_open = true}));
  const LandmarkFinder finder(terrain, {.reflectance = options.reflectance});

  std::vector<View> views;
  for (Frame& frame : frames) {
    View& view = views.emplace_back(predicted_view(frame, body.required_rotation()));
    clean_frame(frame, cleaning);
    warn_about(frame, console);
    const FinderSummary fitted = finder.find(frame, view);
    if (fitted.status != FinderStatus::matched)
      return {.no_result_reason = frame.name + ": " + fitted.reason};
    view.pose = fitted.pose;
  }
  const ChangeSummary found =
      find_new_spots(terrain, frames[0], views[0], frames[1], views[1], options);
  const std::filesystem::path folder = arguments.out_folder();
  write_change_files(folder, frames[0], frames[1], found);

  Result result{.json = {{"pixels_compared", found.pixels_compared},
                         {"spots", Json::array()},
                         {"out", folder.string()}}};
  for (const NewSpot& spot : found.spots)
    result.json["spots"].push_back({{"position_m", json_of(spot.position_m)},
                                    {"pixel", json_of(spot.pixel)},
                                    {"sigmas", spot.sigmas}});
  result.text =
      fmt::format("New spots:      {} in {} pixels compared\nReport:         {}\n",
                  found.spots.size(), found.pixels_compared, (folder / "report.html").string());
  if (found.spots.empty())
    result.no_result_reason =
        found.pixels_compared == 0 ? "the frames share no lit terrain" : "no new spot stands out";
  return result;
}

}  // namespace

Command changes_command() {
  const std::vector own{
      positional("BEFORE", "The earlier frame of the site"), positional("AFTER", "The later frame"),
      option("--body", "YAML", "The body file, with its shape and rotation").required(),
      option("--photometry", "YAML", "A fitted reflectance law (default: that of 67P)"),
      option("--sigmas", "N", "How far a spot must stand out (default 6)")};
  return {.name = "changes",
          .summary = "Find new bright spots between two frames of a site, such as a lander",
          .example = "cometnav changes before.IMG after.IMG --body 67p.yaml --out spots",
          .parameters = own + frame_parameters() + cleaning_parameters(),
          .writes = true,
          .run = run_changes};
}

}  // namespace cometnav::cli
