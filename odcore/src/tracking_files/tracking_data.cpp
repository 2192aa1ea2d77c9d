#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/ccsds.hpp"
#include "cometnav/internal/files.hpp"

#include "tracking_files/formats.hpp"

namespace cometnav {
namespace {

// Time tags are rounded to a millisecond at worst.
constexpr double tag_rounding_s = 1e-3;

using TrackingReader = TrackingFile (*)(const std::filesystem::path&);

TrackingReader tracking_reader_for(const std::filesystem::path& file) {
  const std::string head = internal::read_head(file, 4096);
  if (opens_like_odf(head)) return read_odf;
  if (internal::ccsds_kind(file) == internal::CcsdsKind::tdm) return read_tdm;
  return opens_like_ifms(internal::decode_text(head)) ? read_ifms : nullptr;
}

// Sums differences from the first, which keeps the digits of a frequency.
TrackingPoint joined_count(const TrackingPoint* first, std::size_t counts, double count_s) {
  const auto n = static_cast<double>(counts);
  double sum = 0;
  double variance = 0;
  for (const TrackingPoint* point = first; point != first + counts; ++point) {
    sum += point->value - first->value;
    variance += point->sigma * point->sigma;
  }
  return {.time = first->time + (n - 1) * count_s / 2,
          .value = first->value + sum / n,
          .sigma = std::sqrt(variance) / n};
}

}  // namespace

void LeftOut::report(TrackingFile& tracking) const {
  for (const auto& [what, count] : counts_) {
    if (count == 0) continue;
    tracking.warnings.push_back(
        fmt::format("left out {} record{}: {}", count, count == 1 ? "" : "s", what));
  }
}

void odcore::add_series(TrackingSeries series, TrackingFile& tracking, LeftOut& left_out) {
  std::vector<TrackingPoint>& points = series.points;
  std::ranges::stable_sort(points, {}, &TrackingPoint::time);
  const auto end = std::unique(points.begin(), points.end(),
                               [](const auto& a, const auto& b) { return a.time == b.time; });
  left_out.add("a second value at the same time", points.end() - end);
  points.erase(end, points.end());
  if (!points.empty()) tracking.series.push_back(std::move(series));
}

bool is_tracking_file(const std::filesystem::path& file) {
  return tracking_reader_for(file) != nullptr;
}

TrackingFile read_tracking(const std::filesystem::path& file) {
  if (const TrackingReader reader = tracking_reader_for(file)) return reader(file);
  throw InputError(file, "expected a CCSDS TDM, a DSN ODF or an IFMS level-2 Doppler table");
}

TrackingSeries compressed(const TrackingSeries& series, double count_s) {
  if (!(count_s > 0 && count_s <= 1e6))
    throw InputError(fmt::format("found a count of {} s, expected above 0, up to 1e6", count_s));
  TrackingSeries result = series;
  const std::vector<TrackingPoint>& points = series.points;
  if (series.observable != Observable::range_rate_m_s &&
      series.observable != Observable::received_hz) {
    result.points.clear();
    for (const TrackingPoint& point : points) {
      if (result.points.empty() ||
          point.time - result.points.back().time >= count_s - tag_rounding_s) {
        result.points.push_back(point);
      }
    }
    return result;
  }
  if (count_s <= series.count_s) return result;
  const double ratio = std::round(count_s / series.count_s);
  if (!(ratio < 1e9 && std::abs(ratio * series.count_s - count_s) < 1e-6)) {
    throw InputError(fmt::format("a count of {} s is no multiple of the {} s counts from {}",
                                 count_s, series.count_s, series.receiver));
  }
  const auto counts = static_cast<std::size_t>(ratio);
  result.count_s = count_s;
  result.points.clear();
  for (std::size_t first = 0, k = 0; k < points.size(); ++k) {
    const double due_s = static_cast<double>(k - first) * series.count_s;
    if (std::abs(points[k].time - points[first].time - due_s) > tag_rounding_s) first = k;
    if (k - first + 1 < counts) continue;
    result.points.push_back(joined_count(&points[first], counts, series.count_s));
    first = k + 1;
  }
  return result;
}

}  // namespace cometnav
