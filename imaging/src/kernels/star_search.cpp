#include "kernels/star_search.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "cometnav/internal/rotation.hpp"

namespace cometnav::imaging {
namespace {

constexpr std::size_t most_guesses_a_search = 100'000;

constexpr auto stars_in_order = [] {
  std::array<std::uint32_t, PriorField::most_stars> indices{};
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}();

std::span<const std::uint32_t> all_of(const PriorField& field) {
  return std::span(stars_in_order).first(std::min(field.stars.size(), PriorField::most_stars));
}

/// Axes, as columns, that two unit vectors define and share equally.
Eigen::Matrix3d axes_of_pair(const Eigen::Vector3d& a, const Eigen::Vector3d& b) {
  const Eigen::Vector3d middle = (a + b).normalized();
  const Eigen::Vector3d along = (a - b).normalized();
  return (Eigen::Matrix3d() << middle, along, middle.cross(along)).finished();
}

struct SourcePair {
  std::array<std::uint32_t, 2> ranks;
  std::array<Eigen::Vector3d, 2> directions;
};

/// Tries one pair of sources on every pair of bright stars that is about as wide.
std::optional<SkyGuess> try_source_pair(const PriorField& field, const PairSearch& search,
                                        const SourcePair& pair, GuessJudge& judge) {
  constexpr std::size_t most_anchor_stars = 48;
  const auto& [first, second] = pair.directions;
  const double chord = (first.normalized() - second.normalized()).norm();
  const double least = std::pow(chord / search.zoom_tolerance, 2);
  const double most = std::pow(chord * search.zoom_tolerance, 2);
  for (std::size_t b = 1; b < std::min(field.stars.size(), most_anchor_stars); ++b) {
    for (std::size_t a = 0; a < b; ++a) {
      const double squared = (field.stars[a] - field.stars[b]).squaredNorm();
      if (squared < least || squared > most) continue;
      for (int way = 0; way < (search.may_flip ? 4 : 2); ++way) {
        const SkyGuess guess = guess_from_pair(first, second, field.stars[way % 2 == 0 ? a : b],
                                               field.stars[way % 2 == 0 ? b : a], way >= 2);
        if (judge.accepts(guess, field.stars, all_of(field), pair.ranks)) return guess;
      }
    }
  }
  return std::nullopt;
}

struct GuessScore {
  double log_odds = 0;
  std::array<StarPair, 16> matches;
  std::size_t count = 0;
};

GuessScore score_guess(const SourceMap& sources, std::span<const Eigen::Vector3d> stars,
                       const Camera& camera, const Eigen::Matrix3d& camera_from_j2000) {
  constexpr std::size_t most_scored = 80;
  GuessScore score;
  for (std::uint32_t star = 0, seen = 0;
       star < std::min(stars.size(), 4 * most_scored) && seen < most_scored; ++star) {
    const auto pixel = camera.project(camera_from_j2000 * stars[star]);
    if (!pixel || !sources.in_image(*pixel)) continue;
    const SourceMap::Nearby found = sources.near(*pixel, seen++);
    score.log_odds += std::log1p(found.evidence);
    if (found.best > 3 && score.count < score.matches.size())
      score.matches[score.count++] = {star, found.best_rank};
  }
  return score;
}

}  // namespace

SkyGuess guess_from_pair(const Eigen::Vector3d& first_source, const Eigen::Vector3d& second_source,
                         const Eigen::Vector3d& first_star, const Eigen::Vector3d& second_star,
                         bool flipped) {
  SkyGuess guess{.flipped = flipped};
  const auto seen = [&](const Eigen::Vector3d& source) {
    return Eigen::Vector3d(source.x(), flipped ? -source.y() : source.y(), guess.zoom).normalized();
  };
  const double chord = (first_star - second_star).norm();
  for (int pass = 0; pass < 3; ++pass) {  // the chord goes nearly as 1 / zoom
    guess.zoom *= (seen(first_source) - seen(second_source)).norm() / chord;
  }
  guess.camera_from_j2000 = axes_of_pair(seen(first_source), seen(second_source)) *
                            axes_of_pair(first_star, second_star).transpose();
  return guess;
}

std::optional<SkyGuess> search_shifts(const PriorField& field, double reach_px, GuessJudge& judge) {
  struct Anchor {
    Eigen::Vector3d direction;
    Eigen::Vector2d pixel;
  };
  const Camera& camera = judge.camera();
  const Eigen::Array2d last(camera.width - 1, camera.height - 1);
  std::array<Anchor, 16> anchors;
  std::size_t count = 0;
  for (const Eigen::Vector3d& star : field.stars) {
    const Eigen::Vector3d direction = field.camera_from_j2000 * star;
    const auto pixel = camera.project(direction);
    if (!pixel || (-pixel->array()).max(pixel->array() - last).maxCoeff() > reach_px / 2) continue;
    anchors[count++] = {direction, *pixel};
    if (count == anchors.size()) break;
  }
  const std::span<const Eigen::Vector2d> sources = judge.sources().pixels();
  const std::size_t stop = judge.guesses() + most_guesses_a_search;
  for (std::uint32_t rank = 0; rank < sources.size() && judge.guesses() < stop; ++rank) {
    for (const Anchor& anchor : std::span(anchors).first(count)) {
      if ((anchor.pixel - sources[rank]).squaredNorm() > reach_px * reach_px) continue;
      const Eigen::Vector3d source = camera.direction(sources[rank]).normalized();
      const Eigen::Vector3d axis = anchor.direction.cross(source);
      const double angle_rad = std::atan2(axis.norm(), anchor.direction.dot(source));
      const SkyGuess guess{internal::rotation_by(angle_rad * axis.normalized()) *
                           field.camera_from_j2000};
      if (judge.accepts(guess, field.stars, all_of(field), {&rank, 1})) return guess;
    }
  }
  return std::nullopt;
}

std::optional<SkyGuess> search_pairs(const PriorField& field, const PairSearch& search,
                                     GuessJudge& judge) {
  const Camera& camera = judge.camera();
  const double shortest_px = std::min(camera.width, camera.height) / 8.0;
  const std::span<const Eigen::Vector2d> sources = judge.sources().pixels();
  std::array<Eigen::Vector3d, 64> directions;
  const std::size_t count = std::min({search.sources, sources.size(), directions.size()});
  const std::size_t stop = judge.guesses() + most_guesses_a_search;
  for (std::uint32_t second = 0; second < count; ++second) {
    directions[second] = camera.direction(sources[second]);
    for (std::uint32_t first = 0; first < second && judge.guesses() < stop; ++first) {
      if ((sources[first] - sources[second]).norm() < shortest_px) continue;
      const SourcePair pair{{first, second}, {directions[first], directions[second]}};
      if (auto guess = try_source_pair(field, search, pair, judge)) return guess;
    }
  }
  return std::nullopt;
}

void improve_guess(const SourceMap& sources, std::span<const Eigen::Vector3d> stars, Camera& camera,
                   Eigen::Matrix3d& camera_from_j2000) {
  GuessScore best = score_guess(sources, stars, camera, camera_from_j2000);
  for (int round = 0; round < 6; ++round) {
    const GuessScore start = best;
    const Camera assumed = camera;
    for (std::size_t second = 1; second < start.count; ++second) {
      for (const StarPair& a : std::span(start.matches).first(second)) {
        const StarPair& b = start.matches[second];
        const SkyGuess guess = guess_from_pair(assumed.direction(sources.pixels()[a.source_rank]),
                                               assumed.direction(sources.pixels()[b.source_rank]),
                                               stars[a.star], stars[b.star], false);
        if (!(std::abs(guess.zoom - 1) < 0.2)) continue;
        const Camera trial = guess.corrected(assumed);
        const GuessScore score = score_guess(sources, stars, trial, guess.camera_from_j2000);
        if (score.log_odds <= best.log_odds) continue;
        best = score;
        camera = trial;
        camera_from_j2000 = guess.camera_from_j2000;
      }
    }
    if (best.log_odds < start.log_odds + 5) return;
  }
}

}  // namespace cometnav::imaging
