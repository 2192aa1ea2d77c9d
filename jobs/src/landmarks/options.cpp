#include "cometnav/astro/units.hpp"
#include "cometnav/jobs/landmarks.hpp"
#include "cometnav/landmarks/finder.hpp"
#include "cometnav/photometry/photometry_model.hpp"

#include "frames/reading.hpp"
#include "landmarks/measure.hpp"

namespace cometnav::jobs {

Options options_of(LandmarkFinding& finding) {
  return {{"photometry", &finding.photometry, "YAML",
           "A fitted reflectance law (default: that of 67P)"},
          {"search_fields", &finding.search_fields, "N",
           "How far off the prediction may be, in fields (default {})"},
          Option("pointing_sigma_deg", &finding.pointing_sigma_deg, "DEG",
                 "How well the pointing is known (default {})")
              .by_default(degrees(FinderOptions().pointing_sigma_rad)),
          {"gamma", &finding.gamma, "G",
           "The frames' tone curve; 1 is linear (default: fitted to each picture)"}};
}

FinderOptions finder_options(const LandmarkFinding& finding) {
  FinderOptions options{.search_fields = finding.search_fields, .gamma = finding.gamma};
  if (!finding.photometry.empty())
    options.reflectance = read_photometry(finding.photometry).law_to_render();
  if (finding.pointing_sigma_deg) options.pointing_sigma_rad = radians(*finding.pointing_sigma_deg);
  return options;
}

Options options_of(LandmarksJob& job) {
  const Options own{frames_option(job.frames, "Raw frames, or folders of them"),
                    body_option(job.body),
                    {"maplets", &job.maplets, "FITS",
                     "Track these maplets; their surface replaces the body's shape"}};
  return own + options_of(job.finding) + options_of(job.reading) + options_of(job.cleaning);
}

Declaration declare(LandmarksJob& job) {
  return {"landmarks", "Measure landmarks in raw frames", options_of(job)};
}

}  // namespace cometnav::jobs
