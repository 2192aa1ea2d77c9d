#include "orbit/interior.hpp"

#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/significant.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

// No body fits within the sphere that holds its mass at twelve times the density of iron; that
// leaves room for a neck near the centre. None reaches past the one at ten times that of air.
constexpr double impossibly_dense_kg_m3 = 1e5;
constexpr double impossibly_light_kg_m3 = 10;
// A lander lies on the surface, and a shape may be a rough one.
constexpr double allowed_depth_share = 0.1;

double radius_at_density_m(double gm_m3_s2, double density_kg_m3) {
  return std::cbrt(gm_m3_s2 / (4 * std::numbers::pi / 3 * gravitational_constant * density_kg_m3));
}

// The shape is loaded only if a position is near enough to need it.
std::optional<std::size_t> first_under_surface(const OrbitRun& run, double reach_m,
                                               std::span<const PositionFix> positions) {
  if (!run.heights_above_surface_m || !run.dynamics.rotation) return std::nullopt;
  std::vector<std::size_t> indices;
  std::vector<Eigen::Vector3d> points_m;
  for (std::size_t k = 0; k < positions.size(); ++k) {
    if (!(positions[k].position_m.norm() < reach_m)) continue;
    try {
      points_m.emplace_back(run.dynamics.rotation->body_from_j2000(positions[k].time) *
                            positions[k].position_m);
      indices.push_back(k);
    } catch (const InputError&) {
      // A run that needs no rotation may have one that does not cover it.
    }
  }
  if (points_m.empty()) return std::nullopt;
  const std::vector<double> heights_m = run.heights_above_surface_m(points_m);
  for (std::size_t k = 0; k < heights_m.size(); ++k) {
    if (heights_m[k] < -allowed_depth_share * points_m[k].norm()) return indices[k];
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> first_inside_body(const OrbitRun& run,
                                             std::span<const PositionFix> positions) {
  const std::vector<double>& apriori = run.unknowns.gm.apriori;
  const double gm_m3_s2 = apriori.empty() ? run.dynamics.gm_m3_s2 : apriori[0];
  const double core_m = radius_at_density_m(gm_m3_s2, impossibly_dense_kg_m3);
  std::size_t index = 0;
  while (index < positions.size() && !(positions[index].position_m.norm() < core_m)) ++index;
  index = first_under_surface(run, radius_at_density_m(gm_m3_s2, impossibly_light_kg_m3),
                              positions.first(index))
              .value_or(index);
  if (index == positions.size()) return std::nullopt;
  return fmt::format("at {} UTC is {} m from the centre, inside the body",
                     positions[index].time.iso(TimeScale::utc, 0),
                     internal::significant(positions[index].position_m.norm(), 4));
}

std::optional<std::string> refusal_of_positions(const OrbitRun& run, std::string_view what,
                                                std::span<const PositionFix> positions) {
  const std::optional<std::string> buried = first_inside_body(run, positions);
  if (!buried) return std::nullopt;
  return fmt::format("{} {}; check that it is not in km where metres are meant, and the body's GM",
                     what, *buried);
}

}  // namespace odcore
}  // namespace cometnav
