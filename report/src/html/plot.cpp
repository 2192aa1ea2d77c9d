#include "html/plot.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include <fmt/format.h>

namespace cometnav::report {
namespace {

using SeriesKind = Plot::Series::Kind;

void require_same_length(Plot::Values a, Plot::Values b) {
  if (a.size() != b.size())
    throw std::invalid_argument("the columns of a plotted series differ in length");
}

struct HistogramBins {
  double first_edge = 0;
  double width = 1;
  std::vector<double> counts;
};

// Freedman and Diaconis's width, kept to between about 8 and 80 bins.
HistogramBins count_in_bins(const std::vector<double>& sorted, double low, double high) {
  const double quartile_range = sorted[sorted.size() * 3 / 4] - sorted[sorted.size() / 4];
  const double span = std::max(high - low, 1e-9 * std::abs(high));
  const double wanted = 1.4 * quartile_range / std::cbrt(static_cast<double>(sorted.size()));
  HistogramBins bins{.width =
                         span > 1e-290 ? round_step(std::clamp(wanted, span / 80, span / 12)) : 1};
  bins.first_edge = std::floor(low / bins.width) * bins.width;
  bins.counts.resize(
      static_cast<std::size_t>(std::max(0.0, (high - bins.first_edge) / bins.width)) + 1);
  for (const double value : sorted) {
    ++bins.counts[static_cast<std::size_t>(std::max(0.0, (value - bins.first_edge) / bins.width))];
  }
  return bins;
}

}  // namespace

Plot::Plot(Axis x, Axis y, const PlotOptions& options)
    : x_(std::move(x)), y_(std::move(y)), options_(options) {}

Plot& Plot::add(SeriesKind kind, const Style& style, Values x, Values y, Values low, Values high) {
  const auto copy = [](Values values) { return std::vector(values.begin(), values.end()); };
  Series& series =
      series_.emplace_back(Series{kind, style, copy(x), copy(y), copy(low), copy(high)});
  constexpr int colours = static_cast<int>(Colour::grey) + 1;
  if (!style.colour) series.style.colour = static_cast<Colour>(colours_used_++ % colours);
  return *this;
}

Plot& Plot::line(Values x, Values y, const Style& style) {
  require_same_length(x, y);
  return add(SeriesKind::line, style, x, y);
}

Plot& Plot::steps(Values x, Values y, const Style& style) {
  require_same_length(x, y);
  std::vector<double> corner_x;
  std::vector<double> corner_y;
  for (std::size_t i = 0; i < x.size(); ++i) {
    corner_x.insert(corner_x.end(), {x[i], x[std::min(i + 1, x.size() - 1)]});
    corner_y.insert(corner_y.end(), 2, y[i]);
  }
  return line(corner_x, corner_y, style);
}

Plot& Plot::scatter(Values x, Values y, const Style& style) {
  require_same_length(x, y);
  return add(SeriesKind::points, style, x, y);
}

Plot& Plot::error_bars(Values x, Values y, Values sigma, const Style& style) {
  require_same_length(x, y);
  require_same_length(x, sigma);
  std::vector<double> low(y.size());
  std::vector<double> high(y.size());
  std::ranges::transform(y, sigma, low.begin(), std::minus());
  std::ranges::transform(y, sigma, high.begin(), std::plus());
  return add(SeriesKind::points, style, x, y, low, high);
}

Plot& Plot::band(Values x, Values low, Values high, const Style& style) {
  require_same_length(x, low);
  require_same_length(x, high);
  return add(SeriesKind::band, style, x, {}, low, high);
}

Plot& Plot::histogram(Values values, const Style& style, std::optional<Gaussian> expected) {
  std::vector<double> sorted;
  std::ranges::copy_if(values, std::back_inserter(sorted),
                       [](double value) { return std::abs(value) < 1e290; });
  const auto total = static_cast<double>(sorted.size());
  std::erase_if(sorted, [&](double value) {
    return value < x_.min.value_or(value) || value > x_.max.value_or(value);
  });
  if (sorted.empty()) return *this;
  std::ranges::sort(sorted);
  const HistogramBins bins = count_in_bins(sorted, sorted.front(), sorted.back());

  std::vector<double> edges(bins.counts.size() + 1);
  for (std::size_t i = 0; i < edges.size(); ++i)
    edges[i] = bins.first_edge + static_cast<double>(i) * bins.width;
  Style named = style;
  if (const double outside = total - static_cast<double>(sorted.size()); outside > 0) {
    named.name += fmt::format("{}{} beyond the axis", style.name.empty() ? "" : ", ", outside);
  }
  add(SeriesKind::bars, named, edges, bins.counts);
  if (!y_.log && !y_.min) y_.min = 0;
  if (!expected || !(expected->sigma > 0)) return *this;

  std::vector<double> x;
  std::vector<double> y;
  for (int i = -70; i <= 70; ++i) {
    const double z = i / 20.0;
    x.push_back(expected->mean + z * expected->sigma);
    y.push_back(total * bins.width * std::exp(-z * z / 2) /
                (expected->sigma * std::sqrt(2 * std::numbers::pi)));
  }
  return line(
      x, y,
      {.name = fmt::format("Gaussian, \u03C3 = {:.3g}", expected->sigma), .colour = Colour::grey});
}

Plot& Plot::horizontal_line(double y, const Style& style) {
  return add(SeriesKind::horizontal, style, {}, {&y, 1});
}

Plot& Plot::vertical_line(double x, const Style& style) {
  return add(SeriesKind::vertical, style, {&x, 1}, {});
}

}  // namespace cometnav::report
