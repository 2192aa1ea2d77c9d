#include "kernels/star_matching.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <numbers>
#include <numeric>

namespace cometnav::imaging {
namespace {

/// f(d) goes as 1 / (d^2 + core^2): every size of error from the core to the reach is as likely.
constexpr double match_core_px = 0.25;
constexpr double chance_of_missed_star = 0.4;

/// How much denser than over the whole image the brighter sources lie around each new one. Without
/// it, a patch of false sources on a nucleus would prove any sky that has stars there.
template <int Across>
class Crowding {
 public:
  double add(double across, double down, std::size_t brighter) {
    const auto tile = [](double share) {
      return std::min(static_cast<int>(share * Across), Across - 1);
    };
    const double neighbours = counts_[tile(down) * Across + tile(across)]++;
    return (neighbours - 1) * Across * Across / static_cast<double>(brighter + 1);
  }

 private:
  std::array<std::uint32_t, Across * Across> counts_{};
};

bool within_px(const Eigen::Vector2d& a, const Eigen::Vector2d& b, double distance_px) {
  return (a - b).squaredNorm() < distance_px * distance_px;
}

/// Another star would pull the centroid, or could be the source itself.
bool has_rival(std::span<const PredictedStar> stars, std::size_t index) {
  constexpr float harmless_magnitudes = 3;
  for (std::size_t other = 0; other < stars.size(); ++other) {
    if (stars[other].magnitude > stars[index].magnitude + harmless_magnitudes) break;
    // One in the very same place, as merged catalogues have, does neither.
    const double apart_px2 = (stars[other].pixel - stars[index].pixel).squaredNorm();
    if (apart_px2 > match_core_px * match_core_px &&
        4 * apart_px2 < match_reach_px * match_reach_px)
      return true;
  }
  return false;
}

}  // namespace

SourceMap::SourceMap(std::size_t most_sources)
    : entries_(most_sources), cell_starts_(cells_across * cells_across + 2) {}

int SourceMap::cell_of(double coordinate) const {
  return std::clamp(static_cast<int>(coordinate * cells_per_px_), 0, cells_across - 1);
}

void SourceMap::assign(std::span<const Eigen::Vector2d> pixels, int width, int height) {
  assert(pixels.size() <= entries_.size());
  pixels_ = pixels;
  width_ = width;
  height_ = height;
  cells_per_px_ = std::min(1 / match_reach_px, 1.0 * cells_across / std::max(width, height));
  const auto cell = [&](const Eigen::Vector2d& at) {
    return cell_of(at.y()) * cells_across + cell_of(at.x());
  };
  // Counted two places on, so that filling each cell moves its start to where it belongs.
  std::ranges::fill(cell_starts_, 0);
  for (const Eigen::Vector2d& pixel : pixels) ++cell_starts_[cell(pixel) + 2];
  std::partial_sum(cell_starts_.begin(), cell_starts_.end(), cell_starts_.begin());
  Crowding<6> coarse;
  Crowding<24> fine;
  for (std::uint32_t rank = 0; rank < pixels.size(); ++rank) {
    const Eigen::Vector2d& at = pixels[rank];
    const double across = std::max(at.x(), 0.0) / width;
    const double down = std::max(at.y(), 0.0) / height;
    const double crowding =
        std::max({1.0, coarse.add(across, down, rank), fine.add(across, down, rank)});
    entries_[cell_starts_[cell(at) + 1]++] = {
        static_cast<float>(at.x()), static_cast<float>(at.y()),
        static_cast<float>(1.0 * width * height / crowding), rank};
  }
}

SourceMap::Nearby SourceMap::near(const Eigen::Vector2d& pixel, std::size_t brighter_stars) const {
  constexpr double core_px2 = match_core_px * match_core_px;
  constexpr double reach_px2 = match_reach_px * match_reach_px;
  // w goes as 1 / (rank + place): a star's source is of about its own place or any later one.
  const auto place = static_cast<double>(brighter_stars + 1);
  const int left = cell_of(pixel.x() - match_reach_px);
  const int right = cell_of(pixel.x() + match_reach_px);
  const int last_row = cell_of(pixel.y() + match_reach_px);
  Nearby found;
  for (int row = cell_of(pixel.y() - match_reach_px); row <= last_row; ++row) {
    const std::uint32_t* starts = &cell_starts_[row * cells_across];
    for (std::uint32_t k = starts[left]; k < starts[right + 1]; ++k) {
      const Entry& source = entries_[k];
      const double miss_px2 = (pixel - Eigen::Vector2d(source.sample, source.line)).squaredNorm();
      if (miss_px2 > reach_px2) continue;
      const double term = source.area_px2 / ((source.rank + 1 + place) * (miss_px2 + core_px2));
      found.evidence += term;
      if (term > found.best) found = {found.evidence, term, source.rank};
    }
  }
  if (found.best == 0) return found;
  const double total = std::numbers::pi * std::log1p(reach_px2 / core_px2) *
                       std::log1p(static_cast<double>(pixels_.size()) / place);
  return {found.evidence / total, found.best / total, found.best_rank};
}

Camera SkyGuess::corrected(const Camera& assumed) const {
  const Eigen::Vector2d stretch(zoom, flipped ? -zoom : zoom);
  Camera camera = assumed;
  camera.pixel_from_plane *= stretch.asDiagonal();
  for (int i = 0; i <= camera.distortion.degree; ++i) {
    for (int j = 0; i + j <= camera.distortion.degree; ++j) {
      const double factor = std::pow(stretch.x(), i) * std::pow(stretch.y(), j);
      camera.distortion.x[i][j] *= factor / stretch.x();
      camera.distortion.y[i][j] *= factor / stretch.y();
    }
  }
  return camera;
}

double field_radius_rad(const Camera& camera) {
  double tangent = 0;
  for (const double sample : {-0.5, camera.width - 0.5}) {
    for (const double line : {-0.5, camera.height - 0.5}) {
      tangent = std::max(tangent, camera.direction({sample, line}).head<2>().norm());
    }
  }
  return std::atan(tangent);
}

GuessJudge::GuessJudge(const SourceMap& sources, double false_alarm_probability)
    : sources_(sources), log_limit_(std::log(false_alarm_probability)) {}

void GuessJudge::assume(const Camera& camera) {
  camera_ = camera;
  field_tangent_squared_ = std::pow(std::tan(field_radius_rad(camera)), 2);
}

bool GuessJudge::accepts(const SkyGuess& guess, std::span<const Eigen::Vector3d> stars,
                         std::span<const std::uint32_t> tested,
                         std::span<const std::uint32_t> anchors) {
  constexpr double hopeless_odds = 2e-3;  // seven stars missed
  constexpr double sum_of_reciprocals = 15.8;
  if (guesses_ == most_guesses) return false;
  ++guesses_;
  Eigen::Matrix3d assumed_from_j2000 = guess.camera_from_j2000;
  if (guess.flipped) assumed_from_j2000.row(1) *= -1;
  assumed_from_j2000.row(2) /= guess.zoom;

  std::array<Eigen::Vector2d, 32> taken;
  std::size_t count = 0;
  for (const std::uint32_t rank : anchors) taken[count++] = sources_.pixels()[rank];
  double odds = 1;
  double best_odds = 1;
  for (const std::uint32_t star : tested) {
    const Eigen::Vector3d seen = assumed_from_j2000 * stars[star];
    if (seen.head<2>().squaredNorm() > field_tangent_squared_ * seen.z() * seen.z()) continue;
    const std::optional<Eigen::Vector2d> pixel = camera_.project(seen);
    if (!pixel || !sources_.in_image(*pixel)) continue;
    // Stars that could share a source are not independent witnesses.
    const auto too_near = [&](const Eigen::Vector2d& other) {
      return within_px(*pixel, other, 2 * match_reach_px);
    };
    if (std::any_of(taken.begin(), taken.begin() + count, too_near)) continue;
    odds *=
        chance_of_missed_star + (1 - chance_of_missed_star) * sources_.near(*pixel, count).evidence;
    best_odds = std::max(best_odds, odds);
    taken[count++] = *pixel;
    if (odds < hopeless_odds || count == taken.size()) break;
  }
  const double chance = sum_of_reciprocals * static_cast<double>(guesses_) / best_odds;
  if (chance >= 1) return false;
  log_false_alarm_ = std::min(log_false_alarm_, std::log(chance));
  return std::log(chance) < log_limit_;
}

std::size_t match_uniquely(const SourceMap& sources, std::span<const PredictedStar> stars,
                           std::span<StarPair> pairs) {
  constexpr double least_evidence = 5;
  constexpr double least_share = 0.8;
  std::size_t count = 0;
  for (std::uint32_t star = 0; star < stars.size(); ++star) {
    const SourceMap::Nearby found = sources.near(stars[star].pixel, star);
    if (found.best < least_evidence || found.best < least_share * found.evidence) continue;
    const auto same_source = [&](const StarPair& pair) {
      return pair.source_rank == found.best_rank;
    };
    if (has_rival(stars, star) || std::ranges::any_of(pairs.first(count), same_source)) continue;
    pairs[count++] = {star, found.best_rank};
  }
  return count;
}

}  // namespace cometnav::imaging
