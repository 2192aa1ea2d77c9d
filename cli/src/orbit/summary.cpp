#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"

#include "orbit/outputs.hpp"

namespace cometnav::cli {
namespace {

std::string scaling_of(const GroupFit& group) {
  if (group.largest_sigma_scale > group.sigma_scale)
    return fmt::format(" once they are scaled by up to {}",
                       internal::significant(group.largest_sigma_scale, 3));
  return group.sigma_scale == 1 ? ""
                                : fmt::format(" once they are scaled by {}",
                                              internal::significant(group.sigma_scale, 3));
}

void summarise_residuals(const OrbitSolution& solution, Result& result) {
  result.json["residuals"] = Json::array();
  for (const ResidualSeries& series : residual_series(solution)) {
    const std::string group = group_name(solution, series.group);
    const GroupFit fit =
        series.group < solution.groups.size() ? solution.groups[series.group] : GroupFit();
    result.json["residuals"].push_back({{"group", group},
                                        {"type", name_of(series.type)},
                                        {"unit", unit_of(series.type)},
                                        {"used", series.used.size()},
                                        {"edited", series.edited.size()},
                                        {"mean", series.mean},
                                        {"rms", series.rms},
                                        {"normalised_rms", series.normalised_rms},
                                        {"sigma_scale", fit.sigma_scale},
                                        {"largest_sigma_scale", fit.largest_sigma_scale}});
    result.text += fmt::format(
        "Residuals of {}, {}: {} {} rms, {:.2f} sigmas{}; {} used, {} edited\n", group,
        name_of(series.type), internal::significant(series.rms, 3), unit_of(series.type),
        series.normalised_rms, scaling_of(fit), series.used.size(), series.edited.size());
  }
}

void summarise_parameters(const OrbitSolution& solution, Result& result) {
  constexpr std::size_t most_lines = 40;
  Json& listed = result.json["parameters"] = Json::object();
  for (const ParameterEstimate& each : solution.parameters) {
    if (!is_headline(each) || each.role != Role::solved) continue;
    listed[each.name] = {{"value", each.value}, {"sigma", each.sigma}, {"unit", each.unit}};
    if (listed.size() > most_lines) continue;
    result.text += fmt::format("  {:<24} {:>14} +- {} {}\n", each.name,
                               rounded_to_sigma(each.value, each.sigma),
                               internal::significant(each.sigma, 2), each.unit);
  }
  if (const std::size_t shown = std::min(listed.size(), most_lines);
      solution.parameters.size() > shown)
    result.text +=
        fmt::format("  and {} more in parameters.csv\n", solution.parameters.size() - shown);
}

Json json_of_suspects(const OrbitSolution& solution) {
  Json list = Json::array();
  for (const Suspect& suspect : solution.suspects) {
    list.push_back({{"kind", name_of(suspect.kind)},
                    {"log_odds", suspect.log_odds},
                    {"evident", suspect.is_evident},
                    {"size", json_of(suspect.size)},
                    {"sigma", json_of(suspect.sigma)},
                    {"description", suspect.description},
                    {"remedy", suspect.remedy}});
  }
  return list;
}

}  // namespace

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

Result orbit_summary(const OrbitSolution& solution) {
  Result result;
  result.json = {{"solution", name_of(solution.status)},
                 {"iterations", solution.iterations},
                 {"arcs", solution.arcs},
                 {"largest_gap_m", solution.largest_gap_m}};
  result.text = fmt::format("Solution: {}; iterations: {}; arcs: {}\n", name_of(solution.status),
                            solution.iterations, solution.arcs);
  summarise_residuals(solution, result);
  result.json["suspects"] = json_of_suspects(solution);
  if (solution.found()) {
    summarise_parameters(solution, result);
  } else {
    result.no_result_reason = solution.reason.empty() ? name_of(solution.status) : solution.reason;
  }
  return result;
}

}  // namespace cometnav::cli
