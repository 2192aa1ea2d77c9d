#include "cometnav/imaging/frame.hpp"

#include <algorithm>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/direction.hpp"
#include "cometnav/imaging/image.hpp"
#include "cometnav/imaging/sky.hpp"
#include "cometnav/imaging/source_finder.hpp"
#include "cometnav/imaging/sources.hpp"
#include "cometnav/imaging/star_catalogue.hpp"
#include "cometnav/imaging/star_solver.hpp"
#include "cometnav/internal/cut_out.hpp"
#include "cometnav/internal/star_matching.hpp"
#include "cometnav/jobs/direction.hpp"
#include "cometnav/jobs/thumbnail.hpp"
#include "cometnav/landmarks/body_match.hpp"
#include "cometnav/landmarks/render.hpp"

#include "direction/setup.hpp"

namespace cometnav::jobs {
namespace {

constexpr double smallest_matched_px = 8;
constexpr double widest_point_px = 2.5;
constexpr double detected_within_px = 3;
constexpr std::size_t most_pictures = 300;

void take_view(const DirectionSetup& setup, const Frame& frame, std::span<const Source> sources,
               DirectionOutcome& outcome) {
  std::string unsolved;
  if (setup.stars) {
    const StarSolution solution = setup.stars->solve(frame, sources);
    outcome.view = solution.view;
    outcome.stars = solution.solved ? solution.matches.size() : 0;
    if (const auto doubt = doubt_about(solution)) outcome.warnings.push_back(*doubt);
    if (solution.solved) return;
    unsolved = solution.reason;
  }
  const FrameGeometry& geometry = frame.geometry;
  if (setup.stars && !(frame.camera && geometry.camera_from_j2000))
    throw InputError(frame.file, "it has no pointing, and its stars give none: " + unsolved);
  require_metadata(frame, {.position = false, .sun = false});
  outcome.view = {.camera = *frame.camera, .camera_from_j2000 = *geometry.camera_from_j2000};
  if (geometry.barycentric_velocity_m_s) {
    outcome.view.observer = {geometry.barycentric_position_m.value_or(Eigen::Vector3d::Zero()),
                             *geometry.barycentric_velocity_m_s};
  }
}

TargetSearch search_in(const DirectionSetup& setup, const Frame& frame,
                       const DirectionOutcome& outcome) {
  const SkyView& view = outcome.view;
  TargetSearch search{.search_px = setup.search_rad / view.camera.pixel_angle_rad(),
                      .radius_m = setup.radius_m};
  const Eigen::Vector2d nowhere = Eigen::Vector2d::Constant(-1e9);
  if (const auto detected = setup.detected.find(frame.name); detected != setup.detected.end()) {
    search.expected_px = view.pixel_of(detected->second).value_or(nowhere);
    if (outcome.stars > 0) search.search_px = detected_within_px;
    return search;
  }
  if (frame.geometry.position_m)
    search.expected_px = view.pixel_of(-frame.geometry.position_m->normalized()).value_or(nowhere);
  if (outcome.stars == 0 || search.expected_px == nowhere) return search;

  const Eigen::Vector2d middle = Eigen::Vector2d(view.camera.width, view.camera.height) / 2;
  const double radius_rad =
      1.1 * (search.expected_px ? setup.search_rad : middle.norm() * view.camera.pixel_angle_rad());
  for (const Star& star : setup.stars->catalogue().cone(
           view.astrometric_direction(search.expected_px.value_or(middle)), radius_rad)) {
    if (const auto pixel = view.pixel_of(astrometric_direction(star, frame.time, view.observer)))
      search.stars_px.push_back(*pixel);
  }
  return search;
}

// A body that the frame's edge cuts has no centre of light, but its shape can still be matched.
void match_shape(const KnownShape& shape, const Frame& frame, DirectionOutcome& outcome) {
  TargetSighting& target = outcome.target;
  if (target.light_px.isZero(0)) return;
  const BodyMatch match =
      match_body(shape.terrain, predicted_view(frame, shape.rotation), frame, target.light_px);
  if (match.matched) {
    target.method = TargetMethod::shape;
    target.reason.clear();
    target.pixel = match.pixel;
    target.covariance_px2 = match.covariance_px2;
  } else if (target.found()) {
    outcome.warnings.push_back("using the centre of light, since " + match.reason);
  } else {
    target.reason += ", and " + match.reason;
  }
}

void take_picture(const Frame& frame, DirectionOutcome& outcome) {
  const TargetSighting& target = outcome.target;
  const int half = static_cast<int>(12 + target.diameter_px);
  const Eigen::Vector2i middle = target.pixel.array().round().cast<int>();
  const Eigen::Vector2i corner = middle.array() - half;
  const Image<float> pixels =
      cut_out(frame.pixels, corner.x(), corner.y(), 2 * half + 1, 2 * half + 1);
  outcome.picture = Thumbnail::grey(pixels.pixels(), pixels.width(), pixels.height(),
                                    {.white_percentile = 99.9,
                                     .gamma = 1.6,
                                     .longest_side_px = 300,
                                     .flip_samples = frame.display.first_sample_at_right,
                                     .flip_lines = frame.display.first_line_at_bottom,
                                     .lossless = half < 50});
  outcome.picture_corner_px = corner.cast<double>();
}

bool is_extended(std::span<const Source> sources, const TargetSighting& target) {
  return std::any_of(sources.begin(), sources.end(), [&](const Source& source) {
    return source.pixel == target.light_px && source.width_px > widest_point_px;
  });
}

void measure(const DirectionSetup& setup, Frame& frame, DirectionOutcome& outcome) {
  require_metadata(frame, {.camera = false, .pointing = false, .position = false, .sun = false});
  if (setup.supply_observer) setup.supply_observer(frame);
  outcome.time = *frame.time;
  outcome.camera = frame.instrument;
  outcome.band = frame.instrument + (frame.filter.empty() ? "" : " " + frame.filter) +
                 (frame.gain.empty() ? "" : " " + frame.gain);
  outcome.exposure_s = frame.exposure_s;
  outcome.geometry = frame.geometry;

  clean_frame(frame, setup.cleaning);
  const std::vector<Source> sources = find_sources(frame, setup.sources).sources;
  take_view(setup, frame, sources, outcome);
  frame.camera = outcome.view.camera;
  frame.geometry.camera_from_j2000 = outcome.view.camera_from_j2000;

  const bool is_large = apparent_diameter_px(frame, setup.radius_m) >= smallest_matched_px;
  if (is_large)
    clean_frame(frame, {.remove_smear = false});  // the stars are measured: now the spikes can go
  outcome.target = find_target(frame, sources, search_in(setup, frame, outcome));
  if (outcome.target.diameter_px == 0 && is_extended(sources, outcome.target))
    outcome.warnings.emplace_back(
        "the comet is resolved, but taken as a point: give `radius_m` or `body`, and its range");
  if (is_large && setup.shape) match_shape(*setup.shape, frame, outcome);
  if (outcome.target.found() && setup.frames.size() <= most_pictures &&
      outcome.target.diameter_px < 2000)
    take_picture(frame, outcome);
  outcome.warnings.insert(outcome.warnings.end(), frame.warnings.begin(), frame.warnings.end());
}

}  // namespace

DirectionOutcome measure_direction_frame(const DirectionSetup& setup,
                                         const std::filesystem::path& file) {
  DirectionOutcome outcome{.file = file, .name = file.stem().string()};
  try {
    Frame frame = setup.reader.read(file);
    outcome.name = frame.name;
    measure(setup, frame, outcome);
  } catch (const std::exception& error) {  // whatever it is, the other frames go on
    outcome.bad_input = true;
    outcome.stars = 0;
    outcome.target = {.reason = error.what()};
  }
  return outcome;
}

}  // namespace cometnav::jobs
