#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "cometnav/internal/orbit_figures.hpp"
#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

namespace cometnav::jobs {

const char* name_of(Suspect::Kind kind) {
  constexpr std::array names{"scale",    "gm",        "origin",    "axes",        "pole",
                             "meridian", "spin_rate", "alignment", "time_offset", "impulse"};
  return names.at(static_cast<std::size_t>(kind));
}

const char* name_of(OrbitStatus status) {
  constexpr std::array names{"converged", "residuals only", "undetermined", "not converged"};
  return names.at(static_cast<std::size_t>(status));
}

const char* name_of(Role role) {
  constexpr std::array names{"fixed", "solved", "considered"};
  return names.at(static_cast<std::size_t>(role));
}

std::string group_name(const OrbitSolution& solution, std::uint32_t group) {
  return group < solution.groups.size() ? solution.groups[group].name
                                        : fmt::format("group {}", group + 1);
}

bool is_headline(const ParameterEstimate& parameter) {
  return parameter.kind == ParameterEstimate::Kind::global ||
         parameter.kind == ParameterEstimate::Kind::derived;
}

std::string rounded_to_sigma(double value, double sigma) {
  if (!(sigma > 0) || !std::isfinite(sigma + value) || value == 0)
    return fmt::format("{:.9g}", value);
  const auto place_of = [](double x) {
    return static_cast<int>(std::floor(std::log10(std::abs(x))));
  };
  const int last = place_of(sigma) - 1;
  if (last >= -7 && last < 6) return fmt::format("{:.{}f}", value, std::max(0, -last));
  return fmt::format("{:.{}e}", value, std::clamp(place_of(value) - last, 0, 15));
}

std::vector<ResidualSeries> residual_series(const OrbitSolution& solution) {
  std::map<std::pair<std::uint32_t, Residual::Type>, ResidualSeries> by_source;
  for (const Residual& residual : solution.residuals) {
    ResidualSeries& series = by_source[{residual.group, residual.type}];
    (residual.edited ? series.edited : series.used).push_back(&residual);
  }
  std::vector<ResidualSeries> all;
  for (auto& [source, series] : by_source) {
    std::tie(series.group, series.type) = source;
    series.name = name_of(solution, series.group, series.type);
    series.unit = unit_of(solution, series.group, series.type);
    Eigen::Array3d sums = Eigen::Array3d::Zero();
    for (const Residual* each : series.used)
      sums += Eigen::Array3d(each->value, std::pow(each->value, 2),
                             std::pow(each->value / each->sigma, 2));
    sums /= static_cast<double>(series.used.size());
    series.mean = sums[0];
    series.rms = std::sqrt(sums[1]);
    series.normalised_rms = std::sqrt(sums[2]);
    all.push_back(std::move(series));
  }
  return all;
}

}  // namespace cometnav::jobs
