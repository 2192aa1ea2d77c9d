#include "cometnav/imaging/star_solver.hpp"

#include <algorithm>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"

#include "kernels/attitude_fit.hpp"
#include "kernels/star_search.hpp"
#include "stars/accepted_pointing.hpp"
#include "stars/sky_search.hpp"

namespace cometnav {
namespace imaging {
namespace {

constexpr std::size_t fewest_sources_for_a_sky = 3;
constexpr std::size_t most_fitted_stars = 600;
constexpr int most_terms_of_one_frame = 17;

/// The sources that lie in the image, the brightest first.
struct RankedSources {
  RankedSources(std::span<const Source> given, int width, int height)
      : all(given), map(given.size()) {
    for (std::size_t k = 0; k < all.size(); ++k) {
      const Eigen::Array2d at = all[k].pixel.array() + 0.5;
      if ((at >= 0 && at <= Eigen::Array2d(width, height)).all() && !std::isnan(all[k].signal_dn))
        indices.push_back(k);
    }
    std::ranges::stable_sort(indices, std::greater(),
                             [&](std::size_t k) { return all[k].signal_dn; });
    for (const std::size_t k : indices) pixels.push_back(all[k].pixel);
    map.assign(pixels, width, height);
  }

  std::span<const Source> all;
  std::vector<std::size_t> indices;
  std::vector<Eigen::Vector2d> pixels;
  SourceMap map;
};

/// Matches and fits in turn, so that a better camera finds the stars in the corners.
class SkyRefinement {
 public:
  SkyRefinement(const StarCatalogue& catalogue, const Frame& frame, const RankedSources& sources,
                const StarAttitude& first)
      : sources_(sources), estimate_(first) {
    const Camera& camera = first.camera;
    const Eigen::Vector3d centre = camera.direction({camera.width / 2.0, camera.height / 2.0});
    const double radius_rad =
        0.55 * camera.pixel_angle_rad() * std::hypot(camera.width, camera.height);
    // Stars far beyond the number of sources were not seen, and could only be matched wrongly.
    const std::size_t count = std::min(3 * most_fitted_stars, 6 * sources.pixels.size() + 60);
    stars_ = catalogue.brightest(first.camera_from_j2000.transpose() * centre, radius_rad, count);
    for (const Star& star : stars_) apparent_.push_back(apparent_direction(star, frame));
    improve_guess(sources.map, apparent_, estimate_.camera, estimate_.camera_from_j2000);
  }

  const Camera& camera() const { return estimate_.camera; }

  bool run(const Camera& nominal, int least_terms, int most_terms) {
    AttitudeFitter fitter(most_fitted_stars);
    for (int round = 0; round < 8; ++round) {
      const std::vector<std::pair<std::size_t, std::size_t>> before = std::move(pairs_);
      // A polynomial through the stars of one part of the image would never find the rest.
      const bool is_early = round < 2;
      match(is_early ? most_fitted_stars / 6 : most_fitted_stars);
      if (round > 2 && pairs_ == before) break;
      sightings_.clear();
      for (const auto& [star, source] : pairs_)
        sightings_.emplace_back(apparent_[star], sources_.all[source]);
      if (!fitter.fit(sightings_, nominal, least_terms,
                      is_early ? std::min(most_terms, 2) : most_terms, estimate_))
        return false;
    }
    return true;
  }

  void report(StarSolution& solution) const {
    double squares = 0;
    double weights = 0;
    for (std::size_t k = 0; k < sightings_.size(); ++k) {
      if (!sightings_[k].used) continue;
      solution.matches.push_back(
          {pairs_[k].second, stars_[pairs_[k].first], sightings_[k].residual_px});
      squares += sightings_[k].residual_px.squaredNorm();
      weights += 2 / (sightings_[k].covariance_px2.trace() / 2 + std::pow(estimate_.floor_px, 2));
    }
    solution.solved = true;
    solution.rms_px = std::sqrt(squares / static_cast<double>(2 * solution.matches.size()));
    solution.error_floor_px = estimate_.floor_px;
    solution.camera_terms = estimate_.terms;
    solution.view.camera = estimate_.camera;
    solution.view.camera_from_j2000 = estimate_.camera_from_j2000;
    solution.view.attitude_covariance_rad2 = estimate_.covariance_rad2;
    // On average over the stars, each parameter of a fit adds this to a predicted value's variance.
    solution.view.camera_variance_px2 = estimate_.terms / weights;
  }

 private:
  void match(std::size_t most_stars) {
    std::vector<PredictedStar> predicted;
    std::vector<std::size_t> indices;
    for (std::size_t k = 0; k < stars_.size() && predicted.size() < most_stars; ++k) {
      const auto pixel = estimate_.camera.project(estimate_.camera_from_j2000 * apparent_[k]);
      if (!pixel || !sources_.map.in_image(*pixel)) continue;
      predicted.push_back({*pixel, stars_[k].magnitude});
      indices.push_back(k);
    }
    std::vector<StarPair> found(predicted.size());
    found.resize(match_uniquely(sources_.map, predicted, found));
    pairs_.clear();
    for (const StarPair& pair : found)
      pairs_.emplace_back(indices[pair.star], sources_.indices[pair.source_rank]);
  }

  const RankedSources& sources_;
  StarAttitude estimate_;
  std::vector<Star> stars_;
  std::vector<Eigen::Vector3d> apparent_;
  std::vector<std::pair<std::size_t, std::size_t>> pairs_;  // star, source
  std::vector<StarSighting> sightings_;
};

std::string why_no_sky(const Frame& frame, const std::optional<Camera>& camera, bool searched_all,
                       std::size_t sources, const GuessJudge& judge) {
  const bool pointed = frame.geometry.camera_from_j2000 || frame.rough_boresight;
  if (!pointed && !searched_all) {
    return camera && !WholeSkySearch::covers(*camera)
               ? "it has no pointing, which a field under 1.5 or over 60 degrees needs"
               : "it has no pointing, and the whole sky was not to be searched";
  }
  return fmt::format(
      "no sky {} matches its {} sources: the best of {} guesses could be chance with a probability "
      "of {:.1g}. "
      "The catalogue must have 4 or more of its stars near a pointing, and about 8 without one",
      !searched_all ? "near its pointing"
      : camera      ? "at its scale"
                    : "of 2 to 20 degrees",
      sources, judge.guesses(), std::exp(judge.log_false_alarm()));
}

}  // namespace
}  // namespace imaging

struct StarSolver::Model {
  Model(StarCatalogue stars, const StarOptions& chosen)
      : catalogue(stars), options(chosen), whole_sky(std::move(stars)) {}

  StarSolution recognise(const Frame& frame, std::span<const Source> sources) const;

  StarCatalogue catalogue;
  StarOptions options;
  imaging::WholeSkySearch whole_sky;
};

StarSolver::StarSolver(StarCatalogue catalogue, const StarOptions& options)
    : model_(std::make_shared<const Model>(std::move(catalogue), options)) {
  if (const auto width = options.field_width_rad;
      width && !(*width > 1e-6 && *width <= radians(120))) {
    throw InputError(fmt::format("the field is {:.4g} degrees wide, expected above 0 and up to 120",
                                 degrees(*width)));
  }
  if (const auto sigma_px = options.accepted_sigma_px; sigma_px && !(*sigma_px > 0))
    throw InputError(fmt::format("a pointing's sigma is {} px, expected above 0", *sigma_px));
  if (!(options.false_alarm_probability > 0 && options.false_alarm_probability < 1)) {
    throw InputError(fmt::format("the false-alarm probability is {}, expected between 0 and 1",
                                 options.false_alarm_probability));
  }
}

const StarCatalogue& StarSolver::catalogue() const {
  return model_->catalogue;
}

StarSolution StarSolver::solve(const Frame& frame, std::span<const Source> sources) const {
  StarSolution solution = model_->recognise(frame, sources);
  const std::optional<double>& sigma_px = model_->options.accepted_sigma_px;
  if (solution.solved) return solution;
  if (frame.camera && frame.geometry.camera_from_j2000) {
    solution.reason += sigma_px ? ". No star confirms its own pointing"
                                : ". With fewer, its own pointing can be accepted";
  }
  if (!sigma_px) return solution;
  return imaging::accept_pointing(catalogue(), frame, sources, *sigma_px).value_or(solution);
}

StarSolution StarSolver::Model::recognise(const Frame& frame,
                                          std::span<const Source> sources) const {
  const int width = frame.camera ? frame.camera->width : frame.pixels.width();
  const int height = frame.camera ? frame.camera->height : frame.pixels.height();
  if (width <= 0 || height <= 0) return {.reason = "it has neither pixels nor a camera"};
  const imaging::RankedSources ranked(sources, width, height);
  if (ranked.pixels.size() < imaging::fewest_sources_for_a_sky) {
    return {.reason = fmt::format("it has {} sources, too few to recognise", ranked.pixels.size())};
  }
  std::optional<Camera> camera = frame.camera;
  if (!camera && options.field_width_rad)
    camera = imaging::plain_camera(width, height, *options.field_width_rad);

  StarSolution solution;
  imaging::GuessJudge judge(ranked.map, options.false_alarm_probability);
  std::optional<imaging::SkyGuess> guess;
  if (frame.geometry.camera_from_j2000 || frame.rough_boresight)
    guess = imaging::search_near_prior(catalogue, frame, camera, width, height, judge);
  if (!guess && options.lost_in_space && (!camera || imaging::WholeSkySearch::covers(*camera))) {
    solution.lost_in_space = true;
    guess = whole_sky.search(frame, camera, width, height, judge);
  }
  solution.log10_false_alarm = judge.log_false_alarm() / std::numbers::ln10;
  if (!guess) {
    solution.reason =
        imaging::why_no_sky(frame, camera, solution.lost_in_space, ranked.pixels.size(), judge);
    return solution;
  }

  imaging::SkyRefinement refinement(
      catalogue, frame, ranked, {guess->corrected(judge.camera()), guess->camera_from_j2000, 0.2});
  const Camera found = refinement.camera();
  const bool as_stated = frame.camera && !guess->flipped &&
                         std::abs(found.pixel_angle_rad() / frame.camera->pixel_angle_rad() - 1) <
                             (options.refine_camera ? 0.003 : 0.02);
  if (!refinement.run(as_stated ? *frame.camera : found, as_stated ? 0 : 1,
                      as_stated && !options.refine_camera ? 0 : imaging::most_terms_of_one_frame)) {
    solution.reason = "its sky was recognised, but fewer than 3 stars stand alone and agree";
    return solution;
  }
  solution.view.observer = observer_of(frame.geometry);
  refinement.report(solution);
  return solution;
}

}  // namespace cometnav
