#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/internal/planning_figures.hpp"
#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

#include "html/axis.hpp"
#include "html/plot.hpp"
#include "orbit/page.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

using OfPoint = std::function<double(const OrbitPoint&)>;

std::vector<double> along_path(std::span<const OrbitPoint> points, const OfPoint& value) {
  std::vector<double> values;
  for (const OrbitPoint& point : points) values.push_back(value(point));
  return values;
}

OfPoint seconds_along(const OrbitSolution& solution) {
  return
      [origin = solution.trajectory.front().time](const OrbitPoint& p) { return p.time - origin; };
}

std::span<const OrbitPoint> fitted_part(const OrbitSolution& solution) {
  const std::vector<OrbitPoint>& all = solution.trajectory;
  return {all.begin(), std::ranges::find_if(all, &OrbitPoint::predicted)};
}

std::vector<OrbitPoint> points_of_manoeuvres(const OrbitSolution& solution) {
  std::vector<OrbitPoint> points;
  for (const ManoeuvreFit& manoeuvre : solution.manoeuvres) {
    const auto after =
        std::ranges::lower_bound(solution.trajectory, manoeuvre.time, {}, &OrbitPoint::time);
    if (after != solution.trajectory.end()) points.push_back(*after);
  }
  return points;
}

void draw_path(Plot& plot, const OrbitSolution& solution, const OfPoint& x, const OfPoint& y,
               bool named) {
  const std::span all(solution.trajectory);
  const std::span fitted = fitted_part(solution);
  const auto style = [&](const char* name, Colour colour) {
    return Style{named ? name : "", colour};
  };
  if (!fitted.empty())
    plot.line(along_path(fitted, x), along_path(fitted, y), style("fitted", Colour::blue));
  if (fitted.size() < all.size()) {
    const std::span ahead = all.subspan(fitted.empty() ? 0 : fitted.size() - 1);
    plot.line(along_path(ahead, x), along_path(ahead, y), style("predicted", Colour::orange));
  }
  if (const std::vector<OrbitPoint> burns = points_of_manoeuvres(solution); !burns.empty())
    plot.scatter(along_path(burns, x), along_path(burns, y), style("manoeuvre", Colour::red));
}

Html plane_view(const OrbitSolution& solution, int across, int up, double body_radius_m) {
  const auto axis = [](int k) { return Axis{.label = fmt::format("{} (km)", "xyz"[k])}; };
  const auto km = [](int k) {
    return [k](const OrbitPoint& p) { return p.state.position_m[k] / 1e3; };
  };
  Plot plot(axis(across), axis(up), {.width_px = 360, .height_px = 330, .equal_aspect = true});
  std::array<std::vector<double>, 2> outline;
  for (int k = 0; k <= 48; ++k) {
    outline[0].push_back(body_radius_m / 1e3 * std::cos(k * std::numbers::pi / 24));
    outline[1].push_back(body_radius_m / 1e3 * std::sin(k * std::numbers::pi / 24));
  }
  plot.line(outline[0], outline[1], {.colour = Colour::grey});
  plot.scatter(std::array{0.0}, std::array{0.0}, {.colour = Colour::grey});
  draw_path(plot, solution, km(across), km(up), false);
  return plot.html();
}

Html envelope_plot(const OrbitSolution& solution, int first, bool has_considered) {
  constexpr std::array names{"radial", "transverse", "normal"};
  const std::vector<double> seconds = seconds_of(solution);
  Plot plot(
      {.time_origin = solution.trajectory.front().time},
      {.label = first == 0 ? "Position, 3 sigmas (m)" : "Velocity, 3 sigmas (mm/s)", .log = true});
  for (int axis = 0; axis < 3; ++axis) {
    const auto envelope = [&](OrbitPoint::Covariance OrbitPoint::*which) {
      return along_path(solution.trajectory, [&](const OrbitPoint& point) {
        return (first == 0 ? 1 : 1e3) * 3 * orbit_axis_sigmas(point, point.*which, first)[axis];
      });
    };
    const auto colour = static_cast<Colour>(axis);
    plot.line(seconds, envelope(&OrbitPoint::covariance), {names[axis], colour});
    if (has_considered)
      plot.line(seconds, envelope(&OrbitPoint::filter_covariance), {"", colour, true});
  }
  if (const std::size_t fitted = fitted_part(solution).size();
      fitted > 0 && fitted < seconds.size())
    plot.vertical_line(seconds[fitted - 1], {"last measurement", Colour::grey, true});
  return plot.html();
}

}  // namespace

Html path_section(const OrbitRun& run, const OrbitSolution& solution) {
  if (solution.trajectory.empty()) return {};
  Plot range({.time_origin = solution.trajectory.front().time}, {.label = "Range (km)"},
             {.width_px = 1100, .height_px = 240});
  draw_path(
      range, solution, seconds_along(solution),
      [](const OrbitPoint& point) { return point.state.position_m.norm() / 1e3; }, true);
  const double radius_m = run.dynamics.shadow_radius_m;
  return section("Orbit",
                 range.html() + figure(side_by_side({plane_view(solution, 0, 1, radius_m),
                                                     plane_view(solution, 0, 2, radius_m),
                                                     plane_view(solution, 1, 2, radius_m)}),
                                       "In J2000, from the centre of the body, which is grey."),
                 "orbit");
}

Html envelopes_section(const OrbitSolution& solution) {
  const auto any_point = [&](auto holds) {
    return std::ranges::any_of(solution.trajectory, holds);
  };
  if (!any_point([](const OrbitPoint& p) { return !p.covariance.isZero(0); })) return {};
  const bool has_considered =
      any_point([](const OrbitPoint& p) { return p.covariance != p.filter_covariance; });
  return section(
      "Uncertainty",
      figure(side_by_side({envelope_plot(solution, 0, has_considered),
                           envelope_plot(solution, 3, has_considered)}),
             has_considered
                 ? "Solid with the considered parameters' share; dashed for the filter alone."
                 : "The filter's own: no parameter is considered."),
      "uncertainty");
}

}  // namespace cometnav::report
