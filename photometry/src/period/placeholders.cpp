#include "period/placeholders.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

namespace cometnav::period {
namespace {

struct DistinctFluxes {
  std::vector<double> values;  // rising
  std::vector<std::size_t> counts;
};

DistinctFluxes distinct_fluxes(const LightCurve& curve) {
  std::vector<double> sorted = curve.flux;
  std::ranges::sort(sorted);
  DistinctFluxes distinct;
  for (const double flux : sorted) {
    if (distinct.values.empty() || flux != distinct.values.back()) {
      distinct.values.push_back(flux);
      distinct.counts.push_back(0);
    }
    ++distinct.counts.back();
  }
  return distinct;
}

// By more than the others spread, in flux or in magnitude.
bool lies_far_from_the_rest(const std::vector<double>& values, std::size_t k) {
  const double low = values[values.size() / 5];
  const double high = values[values.size() - 1 - values.size() / 5];
  const auto far_from = [&](std::size_t other) {
    if (other >= values.size() || std::abs(values[other] - values[k]) > 2 * (high - low))
      return true;
    return low > 0 && values[k] > 0 && values[other] > 0 &&
           std::abs(std::log(values[other] / values[k])) > std::max(1.0, std::log(high / low));
  };
  return far_from(k - 1) && far_from(k + 1);
}

bool breaks_the_curve(const LightCurve& curve, const Samples& samples, double flux) {
  std::vector<double> usual_steps;
  std::vector<double> own_steps;
  for (std::size_t k = 1; k < samples.size(); ++k) {
    const double before = curve.flux[samples[k - 1]];
    const double now = curve.flux[samples[k]];
    if (before == flux && now == flux) continue;
    (before == flux || now == flux ? own_steps : usual_steps).push_back(std::abs(now - before));
  }
  return median_of(std::move(own_steps)) > 2 * median_of(std::move(usual_steps));
}

}  // namespace

std::size_t remove_placeholders(const LightCurve& curve, Samples& samples,
                                std::vector<std::string>& notes) {
  constexpr std::size_t most_kinds = 3;
  constexpr std::size_t fewest_values = 12;
  const auto [values, counts] = distinct_fluxes(curve);
  if (values.size() < fewest_values) return 0;
  std::vector<std::size_t> commonest(values.size());
  std::iota(commonest.begin(), commonest.end(), 0);
  std::ranges::partial_sort(commonest, commonest.begin() + most_kinds + 1, std::greater{},
                            [&counts = counts](std::size_t k) { return std::pair(counts[k], k); });
  const std::size_t before = samples.size();
  for (const std::size_t k : std::span(commonest).first(most_kinds)) {
    const double flux = values[k];
    const bool abounds = counts[k] >= 5 * counts[commonest[most_kinds]] && 50 * counts[k] >= before;
    // Curves that are each scaled to their first sample repeat a value too, but less often.
    const bool foreign = abounds && (flux <= 0 || 12 * counts[k] >= before ||
                                     breaks_the_curve(curve, samples, flux));
    if (counts[k] < 2 || !(foreign || lies_far_from_the_rest(values, k))) continue;
    std::erase_if(samples, [&](std::uint32_t i) { return curve.flux[i] == flux; });
    const bool as_flux = curve.raw_flux || flux <= 0;
    notes.push_back(fmt::format(
        "{} samples have a {} of exactly {:g}, and are left out as placeholders", counts[k],
        as_flux ? "flux" : "magnitude", as_flux ? flux : 0 - 2.5 * std::log10(flux)));
  }
  return before - samples.size();
}

}  // namespace cometnav::period
