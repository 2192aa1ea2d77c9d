#include "period/formats/formats.hpp"

#include <cmath>
#include <numbers>
#include <tuple>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/take_line.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::period {

std::optional<std::string_view> CurveLines::next() {
  while (!rest_.empty()) {
    const std::string_view line = internal::trim(internal::take_line(rest_));
    ++line_;
    if (!line.empty() && line.front() != '#') return line;
  }
  return std::nullopt;
}

std::optional<std::string_view> CurveLines::peek() {
  const auto place = std::pair(rest_, line_);
  const auto line = next();
  std::tie(rest_, line_) = place;
  return line;
}

void CurveLines::reject(const std::string& cause) const {
  throw InputError(file_, fmt::format("{}line {}", within_, line_), cause);
}

double CurveLines::number(std::string_view word, std::string_view expected) const {
  if (const auto value = internal::parse_number(internal::trim(word))) return *value;
  reject(fmt::format("found {}, expected {}", internal::quoted_excerpt(word), expected));
}

Epoch CurveLines::julian_date(std::string_view word) const {
  const double date = number(word, "a Julian date");
  if (!is_julian_date(date)) reject(fmt::format("found {}, expected a full Julian date", date));
  return Epoch::from_julian_date(date, 0, TimeScale::utc);
}

bool is_julian_date(double value) {
  return value > 2'378'000 && value < 2'525'000;  // the years 1800 to 2200
}

void add_time(LightCurve& curve, const Epoch& time) {
  if (!curve.origin) curve.origin = time;
  curve.time_s.push_back(time - *curve.origin);
}

bool is_measured_magnitude(double magnitude) {
  return std::abs(magnitude) < 90;
}

void add_magnitude(LightCurve& curve, double magnitude, double sigma_mag) {
  constexpr double log_flux_per_mag = 0.4 * std::numbers::ln10;
  curve.flux.push_back(std::exp(-log_flux_per_mag * magnitude));
  curve.sigma.push_back(curve.flux.back() * log_flux_per_mag * sigma_mag);
}

namespace {

using TextReader = LightCurve (*)(const std::filesystem::path&, std::string_view);

// None for a table.
TextReader reader_for(const std::filesystem::path& file) {
  const std::string head = internal::decode_text(internal::read_head(file, 1 << 16));
  CurveLines lines(file, head);
  const std::string_view first = lines.next().value_or("");
  if (first.starts_with('[') || first.starts_with('{')) return read_damit_json;
  if (internal::lower_case(head).find("startmetadata") != std::string::npos) return read_alcdef;
  const auto second = internal::split_words(lines.next().value_or(""));
  const bool counts =
      internal::parse_integer(first) && !second.empty() && internal::parse_integer(second.front());
  return counts ? read_damit_text : nullptr;
}

}  // namespace
}  // namespace cometnav::period

namespace cometnav {

bool has_light_curve_signature(const std::filesystem::path& file) {
  return period::reader_for(file) != nullptr;
}

LightCurve read_light_curve(const std::filesystem::path& file, const LightCurveColumns& columns) {
  constexpr std::size_t largest_bytes = std::size_t{256} << 20;
  const period::TextReader reader = period::reader_for(file);
  if (reader && (!columns.names.empty() || !columns.time_unit.empty() || columns.time_scale)) {
    throw InputError(file,
                     "found a DAMIT or ALCDEF file, whose columns and times are fixed; "
                     "expected a table, since columns, a time unit or a scale were given");
  }
  LightCurve curve = reader ? reader(file, internal::read_text(file, largest_bytes))
                            : period::read_curve_table(file, columns);
  if (curve.time_s.empty()) throw InputError(file, "found no samples, expected a light curve");
  return curve;
}

}  // namespace cometnav
