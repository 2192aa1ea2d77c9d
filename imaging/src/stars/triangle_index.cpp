#include "stars/triangle_index.hpp"

#include <numeric>

#include "cometnav/internal/rotation.hpp"

#include "catalogues/sky_grid.hpp"
#include "kernels/star_search.hpp"

namespace cometnav::imaging {
namespace {

constexpr std::size_t most_brighter_neighbours = 7;
constexpr std::size_t witnesses_a_star = 48;

/// The stars of a list by cell, each cell's in the list's order.
class StarNeighbours {
 public:
  StarNeighbours(std::span<const Star> stars, std::span<const Eigen::Vector3d> directions,
                 double cell_rad)
      : stars_(stars),
        directions_(directions),
        grid_(static_cast<std::size_t>(std::numbers::pi / cell_rad) + 1),
        starts_(grid_.cells() + 2),
        members_(stars.size()) {
    for (std::uint32_t k = 0; k < stars.size(); ++k) ++starts_[grid_.cell_of(place(k)) + 2];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (std::uint32_t k = 0; k < stars.size(); ++k)
      members_[starts_[grid_.cell_of(place(k)) + 1]++] = k;
  }

  /// Those before `end` in the list that are near a star; it stops once it has `enough`.
  void find(std::uint32_t star, double radius_rad, std::size_t end, std::size_t enough,
            std::vector<std::uint32_t>& found) const {
    found.clear();
    grid_.for_each_run(place(star), radius_rad, [&](std::size_t first_cell, std::size_t end_cell) {
      for (std::size_t cell = first_cell; cell < end_cell && found.size() < enough; ++cell) {
        for (std::uint32_t k = starts_[cell]; k < starts_[cell + 1] && members_[k] < end; ++k) {
          const double chord_squared = (directions_[members_[k]] - directions_[star]).squaredNorm();
          if (chord_squared < radius_rad * radius_rad) found.push_back(members_[k]);
        }
      }
    });
  }

 private:
  SkyPlace place(std::uint32_t star) const { return {stars_[star].ra_rad, stars_[star].dec_rad}; }

  std::span<const Star> stars_;
  std::span<const Eigen::Vector3d> directions_;
  SkyGrid grid_;
  std::vector<std::uint32_t> starts_;
  std::vector<std::uint32_t> members_;
};

double handedness(const Eigen::Vector3d& a, const Eigen::Vector3d& b, const Eigen::Vector3d& c) {
  return (b - a).cross(c - a).dot(a);
}

}  // namespace

TriangleIndex::Triangle TriangleIndex::triangle_of(std::array<Eigen::Vector3d, 3> points,
                                                   const Corners& corners) {
  std::array<std::pair<double, std::uint32_t>, 3> sides;
  for (std::size_t k = 0; k < 3; ++k) {
    sides[k] = {(points[(k + 1) % 3] - points[(k + 2) % 3]).norm(), corners[k]};
  }
  std::ranges::sort(sides);
  const double longest = std::max(sides[2].first, 1e-12);
  return {{static_cast<float>(sides[1].first / longest),
           static_cast<float>(sides[0].first / longest), static_cast<float>(longest)},
          {sides[0].second, sides[1].second, sides[2].second}};
}

// The middle side is never under half the longest.
int TriangleIndex::bin_of(float share) {
  return std::clamp(static_cast<int>((2 * share - 1) * shape_bins), 0, shape_bins - 1);
}

TriangleIndex::TriangleIndex(const StarCatalogue& catalogue, double field_rad)
    : field_rad_(field_rad) {
  // Enough that the galactic poles, with half the mean density, still have their share.
  constexpr double stars_a_field = 30;
  const double fields = 4 * std::numbers::pi / (field_rad * field_rad);
  const std::vector<Star> stars = catalogue.brightest(
      Eigen::Vector3d::UnitZ(), std::numbers::pi, static_cast<std::size_t>(stars_a_field * fields));
  stars_.reserve(stars.size());
  for (const Star& star : stars)
    stars_.push_back(internal::direction_at(star.ra_rad, star.dec_rad));
  const StarNeighbours neighbours(stars, stars_, field_rad / 2);

  std::vector<bool> is_tested(stars.size());
  std::vector<std::uint32_t> near;
  for (std::uint32_t star = 0; star < stars.size(); ++star) {
    neighbours.find(star, field_rad / 2, star, most_brighter_neighbours + 1, near);
    if (near.size() > most_brighter_neighbours) continue;
    for (std::size_t b = 1; b < near.size(); ++b) {
      for (std::size_t a = 0; a < b; ++a) {
        const Triangle triangle =
            triangle_of({stars_[star], stars_[near[a]], stars_[near[b]]}, {star, near[a], near[b]});
        if (triangle.shape.shortest < 0.1 || triangle.shape.longest_rad < field_rad / 8) continue;
        triangles_.push_back(triangle);
        is_tested[triangle.corners[2]] = true;
      }
    }
  }
  sort_by_shape();

  witness_starts_.push_back(0);
  for (std::uint32_t star = 0; star < stars.size(); ++star) {
    if (is_tested[star]) {
      neighbours.find(star, 0.9 * field_rad, stars.size(), stars.size(), near);
      const auto end =
          near.begin() + static_cast<std::ptrdiff_t>(std::min(near.size(), witnesses_a_star));
      std::nth_element(near.begin(), end, near.end());
      std::sort(near.begin(), end);
      witnesses_.insert(witnesses_.end(), near.begin(), end);
    }
    witness_starts_.push_back(static_cast<std::uint32_t>(witnesses_.size()));
  }
}

void TriangleIndex::sort_by_shape() {
  std::ranges::sort(triangles_, {}, [](const Triangle& triangle) {
    return 2.0 * bin_of(triangle.shape.middle) + triangle.shape.shortest;
  });
  triangles_.shrink_to_fit();
  for (const Triangle& triangle : triangles_) ++bin_starts_[bin_of(triangle.shape.middle) + 1];
  std::partial_sum(bin_starts_.begin(), bin_starts_.end(), bin_starts_.begin());
}

std::optional<SkyGuess> TriangleIndex::try_triangle(const Corners& ranks, double zoom_tolerance,
                                                    GuessJudge& judge) const {
  const Camera& camera = judge.camera();
  std::array<Eigen::Vector3d, 3> rays;
  for (std::size_t k = 0; k < 3; ++k)
    rays[k] = camera.direction(judge.sources().pixels()[ranks[k]]);
  const auto [shape, order] =
      triangle_of({rays[0].normalized(), rays[1].normalized(), rays[2].normalized()}, {0, 1, 2});
  const double longest_px = shape.longest_rad / camera.pixel_angle_rad();
  if (shape.shortest < 0.09 || longest_px < 4 * match_reach_px) return std::nullopt;
  // Centroids, a lens's distortion, and the perspective of a field whose size is not known.
  const auto slack = static_cast<float>(0.7 / longest_px + 0.001 + 0.05 * field_rad_ * field_rad_);
  const double turn = handedness(rays[order[0]], rays[order[1]], rays[order[2]]);

  for (int bin = bin_of(shape.middle - slack); bin <= bin_of(shape.middle + slack); ++bin) {
    const auto end = triangles_.begin() + bin_starts_[bin + 1];
    auto found = std::ranges::lower_bound(
        triangles_.begin() + bin_starts_[bin], end, shape.shortest - slack, {},
        [](const Triangle& triangle) { return triangle.shape.shortest; });
    for (; found != end && found->shape.shortest <= shape.shortest + slack; ++found) {
      const double zoom = shape.longest_rad / found->shape.longest_rad;
      if (std::abs(found->shape.middle - shape.middle) > slack || zoom > zoom_tolerance ||
          zoom * zoom_tolerance < 1)
        continue;
      const auto [a, b, c] = found->corners;
      const bool flipped = turn * handedness(stars_[a], stars_[b], stars_[c]) < 0;
      const SkyGuess guess =
          guess_from_pair(rays[order[0]], rays[order[1]], stars_[a], stars_[b], flipped);
      const auto tested =
          std::span(witnesses_)
              .subspan(witness_starts_[c], witness_starts_[c + 1] - witness_starts_[c]);
      if (judge.accepts(guess, stars_, tested, ranks)) return guess;
    }
  }
  return std::nullopt;
}

std::optional<SkyGuess> TriangleIndex::search(std::uint32_t first_rank, std::uint32_t end_rank,
                                              double zoom_tolerance, GuessJudge& judge) const {
  const std::size_t end = std::min<std::size_t>(end_rank, judge.sources().pixels().size());
  for (std::uint32_t c = first_rank; c < end; ++c) {
    for (std::uint32_t b = 1; b < c; ++b) {
      for (std::uint32_t a = 0; a < b; ++a) {
        if (auto guess = try_triangle({a, b, c}, zoom_tolerance, judge)) return guess;
      }
    }
  }
  return std::nullopt;
}

}  // namespace cometnav::imaging
