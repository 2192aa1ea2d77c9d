#include "cometnav/astro/units.hpp"
#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/jobs/landmarks.hpp"
#include "cometnav/landmarks/finder.hpp"
#include "cometnav/photometry/photometry_model.hpp"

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
           "The frames' tone curve; 1 is linear (default: fitted to each picture)"},
          Option("patch_radius_px", &finding.patch_radius_px, "PX",
                 "Half the side of a landmark's patch (default {})")
              .within(8, 64),
          Option("most_landmarks", &finding.most_landmarks, "N",
                 "Of the mesh, to try in one frame (default {})")
              .within(20, 100'000),
          Option("least_patch_correlation", &finding.least_patch_correlation, "R",
                 "Of a patch with its prediction (default {})")
              .within(0, 1),
          Option("least_maplet_correlation", &finding.least_maplet_correlation, "R",
                 "Of a maplet with its prediction (default {})")
              .within(0, 1),
          Option("least_frame_correlation", &finding.least_frame_correlation, "R",
                 "Of a whole frame with its prediction (default {})")
              .within(0, 1),
          Option("least_inlier_share", &finding.least_inlier_share, "SHARE",
                 "Of the landmarks tried, that must agree on a pose (default {})")
              .within(0, 1),
          Option("pointing_gate_sigmas", &finding.pointing_gate_sigmas, "N",
                 "Set aside a pointing that is further off (default {})")
              .within(1, 1000)};
}

FinderOptions finder_options(const LandmarkFinding& finding) {
  FinderOptions options{.search_fields = finding.search_fields,
                        .gamma = finding.gamma,
                        .patch_radius_px = finding.patch_radius_px,
                        .most_landmarks = finding.most_landmarks,
                        .least_patch_correlation = finding.least_patch_correlation,
                        .least_maplet_correlation = finding.least_maplet_correlation,
                        .least_frame_correlation = finding.least_frame_correlation,
                        .least_inlier_share = finding.least_inlier_share,
                        .pointing_gate_sigmas = finding.pointing_gate_sigmas};
  if (!finding.photometry.empty())
    options.reflectance = read_photometry(finding.photometry).law_to_render();
  if (finding.pointing_sigma_deg) options.pointing_sigma_rad = radians(*finding.pointing_sigma_deg);
  return options;
}

FinderOptions finder_options(const LandmarkFinding& finding, const Body& body) {
  FinderOptions options = finder_options(finding);
  if (body.shape) {
    options.shape_sigma_m = body.shape->sigma_m;
    options.origin_sigma_m = body.shape->origin_sigma_m.value_or(0);
  }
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
  return {"landmarks", "Measure landmarks in raw frames",
          options_of(job) +
              Options{{"lost", &job.lost, "Search for each pose, with no position or pointing"}}};
}

}  // namespace cometnav::jobs
