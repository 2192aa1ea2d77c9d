#include "cometnav/jobs/render.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "cometnav/imaging/fits_writer.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/monitored.hpp"

#include "frames/batch.hpp"
#include "photometry/response.hpp"
#include "render/orders.hpp"
#include "render/studio.hpp"

namespace cometnav::jobs {
namespace {

constexpr std::size_t most_rendered_pictures = 48;
constexpr double coarse_edge_px = 30;
constexpr double noticeable_saturated_share = 0.01;

Thumbnail picture_of_frame(const Frame& frame, const DisplayDirection& display) {
  return Thumbnail::grey(frame.pixels.pixels(), frame.width(), frame.height(),
                         {.white_percentile = 99.95,
                          .gamma = frame.detector.bias_dn ? 1.5 : 1,
                          .longest_side_px = 512,
                          .flip_samples = display.first_sample_at_right,
                          .flip_lines = display.first_line_at_bottom});
}

// A real frame's size, window and label are those to render; a row's cover and gain replace its
// own.
Frame frame_to_render(const RenderOrder& order, const std::optional<Frame>& real) {
  if (!real) return order.planned.value();
  Frame stated = *real;
  stated.stated_size = {real->width(), real->height()};
  stated.pixels = {};
  if (order.planned && !order.planned->filter.empty()) stated.filter = order.planned->filter;
  if (order.planned && !order.planned->gain.empty()) stated.gain = order.planned->gain;
  return stated;
}

void warn_of_renderings(const std::vector<RenderedFrame>& frames, Monitor& monitor) {
  const auto warn_if = [&](bool (*applies)(const SimulatedFrame&), std::string_view cause) {
    const auto count = std::ranges::count_if(frames, applies, &RenderedFrame::simulated);
    if (count == 0) return;
    monitor.warn(fmt::format("{} of {} frames, first {}: {}", count, frames.size(),
                             std::ranges::find_if(frames, applies, &RenderedFrame::simulated)->name,
                             cause));
  };
  warn_if([](const SimulatedFrame& each) { return each.is_underground; },
          "the camera is below the surface");
  warn_if([](const SimulatedFrame& each) { return each.lit_pixels + each.stars == 0; },
          "nothing lit is in the field");
  warn_if(
      [](const SimulatedFrame& each) {
        return static_cast<double>(each.saturated_pixels) >
                   noticeable_saturated_share * static_cast<double>(each.lit_pixels) &&
               each.lit_pixels > 0 && each.saturated_pixels > 10 * each.stars;
      },
      "over a hundredth of the lit pixels are saturated");
  warn_if([](const SimulatedFrame& each) { return each.edge_px > coarse_edge_px; },
          "a face of the shape spans over 30 pixels, so the ground looks smoother than it is");
}

RenderResult render_frames(const RenderJob& job, Monitor& monitor) {
  const FrameSupply supply(job.reading);
  const Studio studio(job, monitor);
  const std::vector<RenderOrder> orders = render_orders(job, supply, studio.terrain(), monitor);
  std::vector<std::filesystem::path> files;
  std::map<std::filesystem::path, std::size_t> index_of;
  for (const RenderOrder& order : orders) {
    files.push_back(order.real.empty() ? order.planned.value().file : order.real);
    index_of.emplace(files.back(), files.size() - 1);
  }
  const std::size_t picture_stride =
      (orders.size() + most_rendered_pictures - 1) / most_rendered_pictures;

  RenderResult result{.files = WorkFolder(job.work_folder)};
  FrameFiles names;
  const auto failures =
      for_each_frame(files, monitor, [&](const std::filesystem::path& file) -> FrameRest {
        const std::size_t index = index_of.at(file);
        const RenderOrder& order = orders[index];
        const std::optional<Frame> real =
            order.real.empty() ? std::nullopt : std::optional(supply.read(file));
        if (real) warn_about(*real, monitor);
        RenderedFrame rendered{.simulated = studio.take(frame_to_render(order, real), index)};
        Frame& frame = rendered.simulated.frame;
        rendered.name = frame.name;
        if (real) {
          rendered.comparison = compare_frames(*real, frame);
          if (!studio.is_calibrated(frame)) rendered.comparison->brightness_ratio.reset();
        }
        if (index % picture_stride == 0) {
          rendered.picture = picture_of_frame(frame, frame.display);
          if (real) rendered.real_picture = picture_of_frame(*real, frame.display);
        }
        std::string bytes = encode_fits(frame, "simulated by cometnav render");
        frame.stated_size = {frame.width(), frame.height()};
        frame.pixels = {};
        frame.mask = {};
        return [&, file, rendered = std::move(rendered), bytes = std::move(bytes)] {
          FrameVerdict verdict = claim_frame_name(names, rendered.name, file);
          if (verdict) return verdict;
          internal::write_atomically(result.files.path() / rendered.file_name(), bytes);
          result.frames.push_back(rendered);
          return verdict;
        };
      });
  warn_of_renderings(result.frames, monitor);
  if (result.frames.empty())
    result.no_result_reason = why_all_failed(failures, "no frame could be rendered");
  return result;
}

}  // namespace

Declaration declare(RenderJob& job) {
  const Options scene{
      {"body", &job.body, "YAML", "The body file, with its shape and rotation"},
      {"maplets", &job.maplets, "FITS", "Their relief and albedo replace the body's shape"},
      {"catalog", &job.catalog, "FILE", "A star catalogue or its index, to draw the stars"},
      {"photometry", &job.photometry, "YAML", "A fitted reflectance law (default: that of 67P)"},
      Option("absolute_magnitude", &job.absolute_magnitude, "H", "For a body that is a point")
          .within(-30, 50),
      Option("slope", &job.slope, "G", "Its slope parameter (default {})").within(-0.5, 1),
      Option("sun_distance_au", &job.sun_distance_au, "AU",
             "For rows with only the Sun's direction")
          .within(1e-3, 1e4),
      {"compare", &job.compare, "FRAME",
       "Real frames, or folders of them, to set beside the renderings"},
      {"truth", &job.truth, "FILE",
       "Take the frames from this trajectory; they state the table's"}};
  const Options detector{
      Option("zero_point_mag", &job.zero_point_mag, "MAG", "The magnitude that gives 1 DN/s")
          .within(-50, 100),
      Option("target_dn", &job.target_dn, "DN",
             "The level of a row with no exposure_s (default 3000)")
          .within(1, 1e9),
      Option("blur_px", &job.blur_px, "PX", "The sigma of the optics' blur (default: the camera's)")
          .within(0, 50),
      Option("seed", &job.seed, "N", "Of the noise (default {})").at_least(0),
      {"no_noise", &job.no_noise, "Leave the noise and the rounding out"}};
  return {"render",
          "Simulate the frames that a camera would take, and compare them with real ones",
          scene + options_of(job.reading) + options_of(job.response) + detector,
          {"*.fits"}};
}

RenderResult run(const RenderJob& job, Observer& observer) {
  return monitored(job, observer, render_frames);
}

}  // namespace cometnav::jobs
