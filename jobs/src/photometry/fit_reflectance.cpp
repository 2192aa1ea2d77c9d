#include "cometnav/jobs/fit_reflectance.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/body.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/landmarks/finder.hpp"
#include "cometnav/landmarks/pose.hpp"
#include "cometnav/landmarks/render.hpp"
#include "cometnav/landmarks/scene_photometry.hpp"
#include "cometnav/odcore/damped_solver.hpp"
#include "cometnav/photometry/exposure.hpp"
#include "cometnav/photometry/reflectance.hpp"

#include "frames/batch.hpp"
#include "photometry/response.hpp"

namespace cometnav::jobs {
namespace {

struct MeasuredFrames {
  std::vector<FramePhotometry> frames;
  std::string why_none;
};

// Aligns each frame on its landmarks, then measures it. A frame that fails is reported and left.
MeasuredFrames measure_frames(const FitReflectanceJob& job, const Body& body, Monitor& monitor) {
  const std::vector<std::filesystem::path> files = stated_frames(job.frames, job.reading);
  const BodyRotation& rotation = body.required_rotation();
  const FrameSupply reader(job.reading);
  const CleaningOptions cleaning = cleaning_options(job.cleaning, job.reading);
  const Terrain terrain(load_mesh(body, monitor, {.allow_open = true}));
  const LandmarkFinder finder(terrain);

  std::vector<FramePhotometry> measured;
  const auto measure = [&](const std::filesystem::path& file) -> FrameRest {
    Frame frame = reader.read(file);
    const auto failed = [&frame](const std::string& reason) -> FrameRest {
      return [failure = FrameFailure{frame.name, reason}] { return failure; };
    };
    View view = predicted_view(frame, rotation);
    const CameraResponse response = response_of_frame(job.response, frame, monitor);
    clean_frame(frame, cleaning);
    if (!job.trust_geometry) {
      const FinderSummary found = finder.find(frame, view);
      if (found.status != FinderStatus::matched) return failed(found.reason);
      view.pose = found.pose_on_shape;
    }
    const FramePhotometry bins = measure_photometry(terrain, frame, view, response);
    if (bins.empty()) return failed("too little terrain is well lit and unsaturated");
    return [&measured, bins] {
      measured.push_back(bins);
      return FrameVerdict();
    };
  };
  const std::vector<FrameFailure> failures = for_each_frame(files, monitor, measure);
  return {measured, why_all_failed(failures, "no frame could be measured")};
}

FitReflectanceResult fit_laws(const FitReflectanceJob& job, Monitor& monitor) {
  const Body body = read_body(job.body);
  FitReflectanceResult result{.body_name = body.name, .model = stated_photometry(job.photometry)};
  const auto [frames, why_none] = measure_frames(job, body, monitor);
  result.frames = frames.size();
  if (frames.empty()) {
    result.no_result_reason = why_none;
    return result;
  }
  for (const ReflectanceLaw law : reflectance_laws) {
    Reflectance start = result.model.reflectance.value_or(Reflectance{});
    start.law = law;
    result.fits.push_back(fit_reflectance(frames, start, job.fit_alpha0));
  }
  std::ranges::stable_sort(result.fits, {}, &ReflectanceFit::misfit);
  while (job.law != "best" && name_of(result.fits.at(result.saved).reflectance.law) != job.law)
    ++result.saved;
  const ReflectanceFit& saved = result.fits[result.saved];
  if (!saved.phase_curve_fitted)
    monitor.warn("the frames span under 10 degrees of phase, so beta0 and the asymmetry are held");
  if (saved.termination == Termination::converged) {
    result.model.reflectance = saved.reflectance;
  } else {
    result.no_result_reason =
        fmt::format("{}: {}", name_of(saved.reflectance.law), describe(saved.termination));
  }
  return result;
}

}  // namespace

Declaration declare(FitReflectanceJob& job) {
  const Options own{
      frames_option(job.frames, "Raw frames over a range of phase angles, or folders of them"),
      body_option(job.body),
      Option("law", &job.law, "modified_lunar|lambert|lommel_seeliger|hapke|best",
             "To save (default {})")
          .choice(),
      {"fit_alpha0", &job.fit_alpha0, "Fit the modified Lunar law's alpha0 too"},
      {"trust_geometry", &job.trust_geometry,
       "Use the frames' geometry as it is, without aligning on landmarks"},
      Option("photometry", &job.photometry, "YAML",
             "An earlier result: the start, and the values that are held")
          .updated()};
  return {"fit reflectance", "Fit reflectance laws to frames and a shape model, and compare them",
          own + options_of(job.response) + options_of(job.reading) + options_of(job.cleaning)};
}

FitReflectanceResult run(const FitReflectanceJob& job, Observer& observer) {
  return monitored(job, observer, fit_laws);
}

}  // namespace cometnav::jobs
