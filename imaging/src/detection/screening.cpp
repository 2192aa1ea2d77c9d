// The filters that need one frame.
#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/detection.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/internal/text.hpp"

#include "detection/point_grid.hpp"
#include "detection/slot.hpp"

namespace cometnav {
namespace imaging {
namespace {

// A source that outshines the stars at its place by more than their colours can explain is
// something else in front of them.
constexpr double largest_colour_excess = 1.5;
constexpr double largest_artefact_excess = 3;

/// What the matched stars of a frame look like.
struct StarLook {
  double zero_point = 0;  ///< The magnitude of one DN.
  double narrow_width_px = 0;
  double stretch = 1;
  double peak_share = 1;  ///< Of the signal, in the brightest pixel.
};

StarLook look_of_stars(std::span<const Source> sources, std::vector<StarMatch> matches) {
  constexpr std::size_t enough = 200;
  const auto is_clean = [&](const StarMatch& match) { return !sources[match.source].saturated; };
  if (std::ranges::count_if(matches, is_clean) >= 3)
    std::erase_if(matches, [&](const StarMatch& match) { return !is_clean(match); });
  matches.resize(std::min(matches.size(), enough));
  const auto typical = [&](double share, const auto& measure) {
    std::vector<double> values;
    values.reserve(matches.size());
    for (const StarMatch& match : matches)
      values.push_back(measure(sources[match.source], match.star));
    return internal::quantile(values, share);
  };
  return {
      typical(0.5,
              [](const Source& seen, const Star& star) {
                return star.magnitude + 2.5 * std::log10(seen.signal_dn);
              }),
      typical(0.5, [](const Source& seen, const Star&) { return seen.narrow_width_px(); }),
      typical(0.5, [](const Source& seen, const Star&) { return seen.stretch; }),
      typical(0.8, [](const Source& seen, const Star&) { return seen.peak_dn / seen.signal_dn; })};
}

// Whatever came through the optics is at least as wide as a star. Each test allows for the noise.
bool is_cosmic_ray(const Source& source, const StarLook& stars) {
  if (source.saturated && source.pixels > 25) return false;
  const double noise = source.signal_sigma_dn / source.signal_dn;
  const double width = source.narrow_width_px() / stars.narrow_width_px;
  const double peak = source.peak_dn / (source.signal_dn * stars.peak_share);
  const bool streak = source.stretch > 2.5 * stars.stretch && width < 0.85 - 2 * noise;
  return width < 0.7 - 1.5 * noise || peak > 1.6 + 3 * noise || streak;
}

class CatalogueField {
 public:
  CatalogueField(const StarCatalogue& catalogue, const ScreenedFrame& frame, double faintest)
      : stars_(stars_in_view(catalogue, frame.view, faintest)), pixels_(pixels_of(stars_, frame)) {}

  double faintest_magnitude() const { return stars_.empty() ? -INFINITY : stars_.back().magnitude; }

  bool has_single_star(const ScreenedSource& seen, double radius_px) const {
    const auto bright_enough = [&](std::size_t k) {
      return stars_[k].magnitude < seen.magnitude + largest_colour_excess;
    };
    return pixels_.nearest(seen.source.pixel, radius_px, bright_enough).has_value();
  }

  /// Whether the stars around it, together, have their centre of light on it.
  bool has_multiple_stars(const ScreenedSource& seen, double radius_px, double reach_px) const {
    double total = 0;
    Eigen::Vector2d offset_px = Eigen::Vector2d::Zero();
    pixels_.visit_near(seen.source.pixel, reach_px, [&](std::size_t k, double /*squared*/) {
      const double share = std::pow(10, 0.4 * (seen.magnitude - stars_[k].magnitude));
      total += share;
      offset_px += share * (pixels_[k] - seen.source.pixel);
    });
    return total > std::pow(10, -0.4 * largest_colour_excess) &&
           offset_px.norm() < radius_px * total;
  }

 private:
  static std::vector<Star> stars_in_view(const StarCatalogue& catalogue, const SkyView& view,
                                         double faintest) {
    const Eigen::Vector2d size(view.camera.width, view.camera.height);
    const Eigen::Vector3d centre = view.astrometric_direction(size / 2);
    double radius_rad = 0;
    for (const Eigen::Vector2d& corner : {Eigen::Vector2d(0, 0), Eigen::Vector2d(size.x(), 0),
                                          Eigen::Vector2d(0, size.y()), size}) {
      radius_rad = std::max(radius_rad, std::acos(centre.dot(view.astrometric_direction(corner))));
    }
    return catalogue.cone(centre, 1.02 * radius_rad, faintest);
  }

  static std::vector<Eigen::Vector2d> pixels_of(const std::vector<Star>& stars,
                                                const ScreenedFrame& frame) {
    std::vector<Eigen::Vector2d> pixels;
    pixels.reserve(stars.size());
    for (const Star& star : stars) {
      const Eigen::Vector3d direction =
          astrometric_direction(star, frame.time, frame.view.observer);
      pixels.push_back(frame.view.pixel_of(direction).value_or(Eigen::Vector2d(NAN, NAN)));
    }
    return pixels;
  }

  std::vector<Star> stars_;
  PointGrid pixels_;
};

PointGrid artefacts_on(const ScreenedFrame& frame, const std::vector<Artefact>& artefacts) {
  std::vector<Eigen::Vector2d> pixels;
  pixels.reserve(artefacts.size());
  for (const Artefact& artefact : artefacts) {
    const bool applies =
        artefact.camera.empty() || internal::equal_ignoring_case(artefact.camera, frame.instrument);
    pixels.push_back(applies ? artefact.pixel : Eigen::Vector2d(NAN, NAN));
  }
  return PointGrid(std::move(pixels));
}

class FrameScreen {
 public:
  FrameScreen(const ScreenedFrame& frame, const StarLook& look, const StarCatalogue& catalogue,
              const DetectionOptions& options)
      : frame_(frame),
        look_(look),
        options_(options),
        field_(catalogue, frame, faintest_magnitude() + 2 * largest_colour_excess),
        artefacts_(artefacts_on(frame, options.artefacts)) {}

  const CatalogueField& field() const { return field_; }

  SourceFate fate_of(const ScreenedSource& seen) const {
    const Source& source = seen.source;
    if (is_outside_cone(source)) return SourceFate::outside_cone;
    if (is_cosmic_ray(source, look_)) return SourceFate::cosmic_ray;
    if (seen.magnitude > options_.faintest_magnitude.value_or(INFINITY))
      return SourceFate::too_faint;
    const double sigma_px =
        std::hypot(std::sqrt(source.covariance_px2.trace() / 2), frame_.error_floor_px);
    const double cut_px = source.saturated || source.on_edge ? source.width_px : 0;
    const double radius_px =
        std::max({options_.match_radius_px, std::min(3.5 * sigma_px, 3.0), cut_px});
    if (field_.has_single_star(seen, radius_px)) return SourceFate::single_star;
    // A long source may be made of stars that lie farther apart, and its centroid anywhere between.
    const double length_px = source.stretch > 1.5 * look_.stretch ? source.width_px : 0;
    for (const double widths : {0, 1, 2}) {
      if (field_.has_multiple_stars(seen, std::max(radius_px, length_px),
                                    options_.blend_radius_px + widths * source.width_px))
        return SourceFate::multiple_stars;
    }
    return is_known_artefact(source) ? SourceFate::known_artefact : SourceFate::unconfirmed;
  }

 private:
  double faintest_magnitude() const {
    double faintest = -INFINITY;
    for (const ScreenedSource& seen : frame_.sources)
      faintest = std::max<double>(faintest, seen.magnitude);
    return std::min(faintest, options_.faintest_magnitude.value_or(faintest));
  }

  bool is_outside_cone(const Source& source) const {
    return options_.cone &&
           frame_.view.astrometric_direction(source.pixel).dot(options_.cone->centre.normalized()) <
               std::cos(options_.cone->half_angle_rad);
  }

  bool is_known_artefact(const Source& source) const {
    const auto explains = [&](std::size_t k) {
      const double known_dn = options_.artefacts[k].signal_dn_s * frame_.exposure_s;
      return known_dn == 0 || source.signal_dn < largest_artefact_excess * known_dn;
    };
    return artefacts_
        .nearest(detector_pixel(frame_, source), options_.match_radius_px * frame_.readout.binning,
                 explains)
        .has_value();
  }

  const ScreenedFrame& frame_;
  StarLook look_;
  const DetectionOptions& options_;
  CatalogueField field_;
  PointGrid artefacts_;
};

}  // namespace
}  // namespace imaging

ScreenedFrame screen_frame(const Frame& frame, std::span<const Source> sources,
                           const StarSolution& stars, const StarCatalogue& catalogue,
                           const DetectionOptions& options) {
  validate(options);
  if (!frame.time || !stars.solved || stars.matches.empty())
    throw InputError(frame.file, "detection needs the frame's time, and its attitude from stars");
  const imaging::StarLook look = imaging::look_of_stars(sources, stars.matches);
  ScreenedFrame screened{
      .name = frame.name,
      .instrument = frame.instrument,
      .time = *frame.time,
      .exposure_s = frame.exposure_s.value_or(0) > 0 ? frame.exposure_s.value_or(1) : 1,
      .readout = frame.readout.value_or(Readout{}),
      .view = stars.view,
      .error_floor_px = stars.error_floor_px,
      .star_width_px = look.narrow_width_px};
  screened.sources.reserve(sources.size());
  for (const Source& source : sources) {
    screened.sources.push_back(
        {source, static_cast<float>(look.zero_point - 2.5 * std::log10(source.signal_dn))});
  }
  const imaging::FrameScreen screen(screened, look, catalogue, options);
  for (ScreenedSource& seen : screened.sources) seen.fate = screen.fate_of(seen);
  screened.faintest_star_magnitude = screen.field().faintest_magnitude();
  return screened;
}

}  // namespace cometnav
