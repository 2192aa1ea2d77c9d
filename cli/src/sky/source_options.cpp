#include "sky/source_options.hpp"

#include <limits>

#include "program/frame_options.hpp"

namespace cometnav::cli {
namespace {

CentroidMethod stated_centroid_method(const Arguments& arguments) {
  const std::string name = arguments.text("--centroid");
  if (name == "gaussian-1d") return CentroidMethod::gaussian_1d;
  if (name == "moments") return CentroidMethod::moments;
  if (name.empty() || name == "gaussian-2d") return CentroidMethod::gaussian_2d;
  arguments.reject("--centroid", "gaussian-2d, moments or gaussian-1d");
}

}  // namespace

std::vector<Parameter> source_parameters() {
  std::vector<Parameter> cleaning = cleaning_parameters();
  std::erase_if(cleaning, [](const Parameter& one) { return one.name == "--keep-spikes"; });
  return cleaning +
         std::vector{
             option("--threshold-sigmas", "N",
                    "How far above the sky a source stands (default: 4.5)"),
             flag("--no-smoothing", "Apply the threshold to single pixels"),
             option("--background-cell-px", "N",
                    "The grid that the sky is measured on (default: 64)"),
             flag("--keep-blends", "Do not split clusters that have several peaks"),
             option("--centroid", "gaussian-2d|moments|gaussian-1d",
                    "The method (default gaussian-2d)"),
             flag("--centre-on-core",
                  "Locate a coma by its central condensation, as detect always does"),
             option("--aperture-px", "R", "Sum the signal within this radius (default: adaptive)"),
             option("--gain-e-per-dn", "G", "For shot noise (default: the camera's)"),
             option("--min-pixels", "N", "Drop smaller clusters"),
             option("--max-pixels", "N", "Drop larger clusters"),
             option("--min-width-px", "SIGMA", "Drop narrower sources as spikes (default: 0.2)"),
             option("--max-stretch", "RATIO", "Drop sources that are longer for their width"),
             option("--min-signal-dn", "DN", "Drop fainter sources"),
             flag("--drop-saturated", "Drop sources that have a saturated pixel")};
}

SourceOptions source_options(const Arguments& arguments) {
  constexpr int most = std::numeric_limits<int>::max();
  SourceOptions options{.centroid = stated_centroid_method(arguments),
                        .smooth = !arguments.has("--no-smoothing"),
                        .split_blends = !arguments.has("--keep-blends"),
                        .gain_e_per_dn = arguments.number("--gain-e-per-dn", 1e-9, 1e30),
                        .aperture_px = arguments.number("--aperture-px", 1, 32),
                        .centre_on_core = arguments.has("--centre-on-core"),
                        .keep_saturated = !arguments.has("--drop-saturated")};
  const auto take_number = [&](const char* name, double least, double& value) {
    value = arguments.number(name, least).value_or(value);
  };
  const auto take_integer = [&](const char* name, int least, int largest, int& value) {
    value = static_cast<int>(arguments.integer(name, least, largest).value_or(value));
  };
  take_number("--threshold-sigmas", 0.5, options.threshold_sigmas);
  take_number("--min-width-px", 0, options.min_width_px);
  take_number("--max-stretch", 1, options.max_stretch);
  take_number("--min-signal-dn", 0, options.min_signal_dn);
  take_integer("--background-cell-px", 8, 1024, options.background_cell_px);
  take_integer("--min-pixels", 1, most, options.min_pixels);
  take_integer("--max-pixels", options.min_pixels, most, options.max_pixels);
  validate(options);
  return options;
}

CleaningOptions star_cleaning_options(const Arguments& arguments) {
  Arguments::Values values{{"--keep-spikes", {"true"}}};
  for (const Parameter& parameter : frame_parameters() + cleaning_parameters()) {
    if (!values.contains(parameter.name)) values[parameter.name] = arguments.texts(parameter.name);
  }
  return cleaning_options(Arguments(std::move(values)));
}

}  // namespace cometnav::cli
