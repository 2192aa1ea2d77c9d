#include "cometnav/internal/source_finding.hpp"

#include <limits>

#include <fmt/format.h>

#include "cometnav/internal/frame_reading.hpp"

#include "core/refusal.hpp"

namespace cometnav::jobs {
namespace {

CentroidMethod centroid_method(const std::string& name) {
  if (name == "gaussian-1d") return CentroidMethod::gaussian_1d;
  return name == "moments" ? CentroidMethod::moments : CentroidMethod::gaussian_2d;
}

}  // namespace

Options options_of(SourceFinding& finding) {
  constexpr int most = std::numeric_limits<int>::max();
  return {
      Option("threshold_sigmas", &finding.threshold_sigmas, "N",
             "How far above the sky a source stands (default: {})")
          .at_least(0.5),
      {"no_smoothing", &finding.no_smoothing, "Apply the threshold to single pixels"},
      Option("background_cell_px", &finding.background_cell_px, "N",
             "The grid that the sky is measured on (default: {})")
          .within(8, 1024),
      {"keep_blends", &finding.keep_blends, "Do not split clusters that have several peaks"},
      Option("centroid", &finding.centroid, "gaussian-2d|moments|gaussian-1d",
             "The method (default {})")
          .choice(),
      {"centre_on_core", &finding.centre_on_core,
       "Locate a coma by its central condensation, as detect always does"},
      Option("aperture_px", &finding.aperture_px, "R",
             "Sum the signal within this radius (default: adaptive)")
          .within(1, 32),
      Option("gain_e_per_dn", &finding.gain_e_per_dn, "G", "For shot noise (default: the camera's)")
          .within(1e-9, 1e30),
      Option("min_pixels", &finding.min_pixels, "N", "Drop smaller clusters").within(1, most),
      Option("max_pixels", &finding.max_pixels, "N", "Drop larger clusters").within(1, most),
      Option("min_width_px", &finding.min_width_px, "SIGMA",
             "Drop narrower sources as spikes (default: {})")
          .at_least(0),
      Option("max_stretch", &finding.max_stretch, "RATIO",
             "Drop sources that are longer for their width")
          .at_least(1),
      Option("min_signal_dn", &finding.min_signal_dn, "DN", "Drop fainter sources").at_least(0),
      {"drop_saturated", &finding.drop_saturated, "Drop sources that have a saturated pixel"}};
}

Options options_of(SkyReading& sky) {
  Options cleaning = options_of(sky.cleaning);
  std::erase_if(cleaning, [](const Option& option) { return option.name() == "keep_spikes"; });
  return options_of(sky.reading) + cleaning + options_of(sky.sources);
}

SourceOptions source_options(const SourceFinding& finding) {
  const SourceOptions usual;
  const SourceOptions options{.centroid = centroid_method(finding.centroid),
                              .threshold_sigmas = finding.threshold_sigmas,
                              .smooth = !finding.no_smoothing,
                              .background_cell_px = finding.background_cell_px,
                              .split_blends = !finding.keep_blends,
                              .gain_e_per_dn = finding.gain_e_per_dn,
                              .aperture_px = finding.aperture_px,
                              .centre_on_core = finding.centre_on_core,
                              .min_pixels = finding.min_pixels.value_or(usual.min_pixels),
                              .max_pixels = finding.max_pixels.value_or(usual.max_pixels),
                              .min_width_px = finding.min_width_px,
                              .max_stretch = finding.max_stretch.value_or(usual.max_stretch),
                              .min_signal_dn = finding.min_signal_dn.value_or(usual.min_signal_dn),
                              .keep_saturated = !finding.drop_saturated};
  if (options.max_pixels < options.min_pixels) {
    reject_option(
        "max_pixels", std::to_string(options.max_pixels),
        fmt::format("a whole number from {} to {}", options.min_pixels, usual.max_pixels));
  }
  validate(options);
  return options;
}

CleaningOptions star_cleaning_options(const SkyReading& sky) {
  CleaningOptions options = cleaning_options(sky.cleaning, sky.reading);
  options.repair_spikes = false;
  return options;
}

}  // namespace cometnav::jobs
