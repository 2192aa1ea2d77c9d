#include "landmarks/options.hpp"

#include "cometnav/photometry/photometry_model.hpp"

#include "program/frame_batch.hpp"
#include "program/frame_options.hpp"

namespace cometnav::cli {

FinderOptions finder_options(const Arguments& arguments) {
  FinderOptions options;
  if (arguments.has("--photometry")) {
    options.reflectance = read_photometry(arguments.path("--photometry")).law_to_render();
  }
  options.search_fields = arguments.number("--search-fields").value_or(options.search_fields);
  if (const auto sigma_deg = arguments.number("--pointing-sigma-deg")) {
    options.pointing_sigma_rad = radians(*sigma_deg);
  }
  options.gamma = arguments.number("--gamma");
  return options;
}

std::vector<Parameter> finder_parameters() {
  return {
      option("--photometry", "YAML", "A fitted reflectance law (default: that of 67P)"),
      option("--search-fields", "N", "How far off the prediction may be, in fields (default 0.7)"),
      option("--pointing-sigma-deg", "DEG", "How well the pointing is known (default 0.02)"),
      option("--gamma", "G",
             "The frames' tone curve; 1 is linear (default: fitted to each picture)")};
}

std::vector<Parameter> landmark_parameters() {
  const std::vector own{
      positional("FRAME", "Raw frames, or folders of them").repeated(),
      option("--body", "YAML", "The body file, with its shape and rotation").required(),
      option("--maplets", "FITS", "Track these maplets; their surface replaces the body's shape")};
  return own + finder_parameters() + frame_parameters() + cleaning_parameters();
}

LandmarkJob landmark_job(const Arguments& arguments) {
  return {.frames = stated_frames(arguments),
          .body_file = arguments.path("--body"),
          .maplets_file = arguments.path("--maplets"),
          .out_folder = arguments.out_folder(),
          .reader = frame_reader(arguments),
          .cleaning = cleaning_options(arguments),
          .finder = finder_options(arguments)};
}

}  // namespace cometnav::cli
