#include "cometnav/imaging/star_catalogue.hpp"

#include <numeric>
#include <tuple>
#include <utility>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/catalogue_files.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/rotation.hpp"

#include "catalogues/layers.hpp"

namespace cometnav {
namespace imaging {
namespace {

/// A total order, so that no result depends on how the stars were stored.
bool is_brighter(const Star& a, const Star& b) {
  return std::tie(a.magnitude, a.id, a.dec_rad, a.ra_rad) <
         std::tie(b.magnitude, b.id, b.dec_rad, b.ra_rad);
}

StarLayers lay_out(std::vector<Star> stars) {
  struct Storage {
    std::array<std::vector<Star>, magnitude_layers> stars;
    std::array<std::vector<std::uint64_t>, magnitude_layers> cell_starts;
  };
  const auto storage = std::make_shared<Storage>();
  for (const Star& given : stars) {
    const Star star = checked_star(given);
    storage->stars[layer_of(star.magnitude)].push_back(star);
  }
  stars = std::vector<Star>();
  StarLayers result{.storage = storage};
  for (std::size_t layer = 0; layer < magnitude_layers; ++layer) {
    const SkyGrid grid(zones_for(storage->stars[layer].size()));
    std::vector<std::uint64_t>& starts = storage->cell_starts[layer];
    starts.resize(grid.cells() + 1);
    sort_into_cells(grid, storage->stars[layer], starts);
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    result.layers.push_back({grid, storage->stars[layer], starts});
  }
  return result;
}

void keep_brightest(std::vector<Star>& stars, std::size_t count) {
  if (stars.size() <= count) return;
  std::ranges::nth_element(stars, stars.begin() + static_cast<std::ptrdiff_t>(count), is_brighter);
  stars.resize(count);
}

std::vector<Star> search_layers(const StarLayers& all, const Eigen::Vector3d& direction,
                                double radius_rad, double faintest, std::size_t count) {
  std::vector<Star> found;
  if (!direction.allFinite() || !(radius_rad >= 0) || std::isnan(faintest)) return found;
  const SkyPlace centre = place_of(direction);
  const auto haversine = [](double angle_rad) { return std::pow(std::sin(angle_rad / 2), 2); };
  const double limit = haversine(radius_rad);
  const double cos_dec = std::cos(centre.dec_rad);
  const auto is_inside = [&](const Star& star) {
    const double north = star.dec_rad - centre.dec_rad;
    if (!(star.magnitude <= faintest && std::abs(north) <= radius_rad &&
          std::isfinite(star.ra_rad)))
      return false;
    return radius_rad >= std::numbers::pi ||
           haversine(north) +
                   cos_dec * std::cos(star.dec_rad) * haversine(star.ra_rad - centre.ra_rad) <=
               limit;
  };
  for (std::size_t index = 0; index <= layer_of(faintest) && found.size() < count; ++index) {
    const StarLayer& layer = all.layers[index];
    layer.grid.for_each_run(centre, radius_rad, [&](std::size_t first, std::size_t end) {
      const std::uint64_t stop =
          std::min<std::uint64_t>(layer.cell_starts[end], layer.stars.size());
      for (std::uint64_t k = layer.cell_starts[first]; k < stop; ++k) {
        if (is_inside(layer.stars[k])) found.push_back(layer.stars[k]);
      }
      if (found.size() / 2 > count) keep_brightest(found, count);
    });
  }
  keep_brightest(found, count);
  std::ranges::sort(found, is_brighter);
  return found;
}

}  // namespace

Star checked_star(Star star) {
  const double sum = star.ra_rad + star.magnitude + star.pm_ra_cos_dec_mas_yr + star.pm_dec_mas_yr +
                     star.parallax_mas;
  if (!std::isfinite(sum) || !(std::abs(star.dec_rad) <= std::numbers::pi / 2)) {
    throw InputError(
        fmt::format("star {} has a value that is not finite, or lies beyond a pole", star.id));
  }
  star.ra_rad = internal::within_a_turn(star.ra_rad);
  return star;
}

void sort_into_cells(const SkyGrid& grid, std::span<Star> stars, std::span<std::uint64_t> counts) {
  std::vector<std::pair<std::uint32_t, std::uint32_t>> order(stars.size());  // cell, then index
  for (std::uint32_t k = 0; k < stars.size(); ++k) {
    order[k] = {grid.cell_of({stars[k].ra_rad, stars[k].dec_rad}), k};
    ++counts[order[k].first + 1];
  }
  std::ranges::sort(order);
  for (std::uint32_t start = 0; start < stars.size(); ++start) {  // in place, cycle by cycle
    std::uint32_t here = start;
    for (; order[here].second != start; here = std::exchange(order[here].second, here)) {
      std::swap(stars[here], stars[order[here].second]);
    }
    order[here].second = here;
  }
}

}  // namespace imaging

struct StarCatalogue::Contents {
  imaging::StarLayers layers;
  std::vector<std::string> warnings;
};

StarCatalogue::StarCatalogue(std::shared_ptr<const Contents> contents)
    : contents_(std::move(contents)) {}

StarCatalogue::StarCatalogue(std::vector<Star> stars)
    : contents_(std::make_shared<const Contents>(Contents{imaging::lay_out(std::move(stars))})) {}

StarCatalogue StarCatalogue::open(const std::filesystem::path& file) {
  if (internal::read_head(file, imaging::star_index_signature.size()) ==
      imaging::star_index_signature) {
    return StarCatalogue(std::make_shared<const Contents>(Contents{imaging::map_star_index(file)}));
  }
  constexpr std::size_t most_stars_in_memory = 20'000'000;
  std::vector<Star> stars;
  CatalogueSummary summary = read_catalogue(file, [&](const Star& star) {
    if (stars.size() == most_stars_in_memory) {
      throw InputError(file,
                       fmt::format("has over {} stars; make an index of it with `cometnav catalog`",
                                   stars.size()));
    }
    stars.push_back(star);
  });
  if (stars.empty()) throw InputError(file, "holds no star with a position and a magnitude");
  return StarCatalogue(std::make_shared<const Contents>(
      Contents{imaging::lay_out(std::move(stars)), std::move(summary.warnings)}));
}

const std::vector<std::string>& StarCatalogue::warnings() const {
  return contents_->warnings;
}

std::size_t StarCatalogue::size() const {
  std::size_t count = 0;
  for (const imaging::StarLayer& layer : contents_->layers.layers) count += layer.stars.size();
  return count;
}

std::vector<Star> StarCatalogue::cone(const Eigen::Vector3d& centre, double radius_rad,
                                      double faintest_magnitude) const {
  return imaging::search_layers(contents_->layers, centre, radius_rad, faintest_magnitude, size());
}

std::vector<Star> StarCatalogue::brightest(const Eigen::Vector3d& centre, double radius_rad,
                                           std::size_t count) const {
  return imaging::search_layers(contents_->layers, centre, radius_rad, INFINITY, count);
}

}  // namespace cometnav
