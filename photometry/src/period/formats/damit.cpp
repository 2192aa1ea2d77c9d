// DAMIT's rows hold a Julian date corrected for light time, an intensity, and the Sun and the
// Earth from the asteroid, in ecliptic au. A curve is relative (0) or calibrated (1), which
// includes the reduction to unit distances.
#include <array>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

#include "period/formats/formats.hpp"

namespace cometnav::period {
namespace {

void start_damit_curve(LightCurve& curve, bool calibrated) {
  curve.curves.push_back({fmt::format("curve {}", curve.curves.size() + 1), "", calibrated});
}

void add_damit_row(LightCurve& curve, std::string_view row, const CurveLines& lines) {
  const auto words = internal::split_words(row);
  if (words.size() != 8) {
    lines.reject(
        fmt::format("found {} values, expected 8: the date, the intensity, and the "
                    "vectors to the Sun and the Earth",
                    words.size()));
  }
  add_time(curve, lines.julian_date(words[0]));
  curve.flux.push_back(lines.number(words[1], "an intensity"));
  curve.curve.push_back(static_cast<std::uint32_t>(curve.curves.size() - 1));
  std::array<Eigen::Vector3d, 2> vectors_m;
  for (int k = 0; k < 6; ++k) {
    vectors_m[k / 3][k % 3] = lines.number(words[2 + k], "a coordinate") * astronomical_unit_m;
  }
  if (vectors_m[0].isZero() || vectors_m[1].isZero()) {
    lines.reject("found a vector of zero length, expected the places of the Sun and the Earth");
  }
  curve.add_geometry(j2000_from_ecliptic(vectors_m[0]), j2000_from_ecliptic(vectors_m[1]));
}

// Light time and distances are already taken out, or do not change within a relative curve.
LightCurve without_distances(LightCurve curve) {
  curve.range_m.clear();
  curve.sun_distance_m.clear();
  return curve;
}

// The export gives "points" as one string of rows; a list of rows is read too.
std::string rows_of(const nlohmann::json& points) {
  if (points.is_string()) return points.get<std::string>();
  std::string rows;
  for (const nlohmann::json& row : points) {
    for (const nlohmann::json& value : row) {
      rows += value.is_string() ? value.get<std::string>() : value.dump();
      rows += ' ';
    }
    rows += '\n';
  }
  return rows;
}

void add_json_curve(LightCurve& curve, const nlohmann::json& entry,
                    const std::filesystem::path& file) {
  const std::string place = fmt::format("curve {}", curve.curves.size() + 1);
  const auto integer = [&](const char* key) -> std::optional<std::int64_t> {
    if (!entry.contains(key) || entry[key].is_null()) return std::nullopt;
    const nlohmann::json& value = entry[key];
    if (value.is_boolean()) return value.get<bool>() ? 1 : 0;
    const std::string text = value.is_string() ? value.get<std::string>() : value.dump();
    if (const auto whole = internal::parse_integer(text)) return whole;
    throw InputError(file, place,
                     fmt::format("found {} for \"{}\", expected a whole number",
                                 internal::quoted_excerpt(text), key));
  };
  start_damit_curve(curve, integer("scale") == 1);
  const std::string rows = rows_of(entry["points"]);
  CurveLines lines(file, rows, place + ", ");
  std::int64_t count = 0;
  for (; const auto row = lines.next(); ++count) add_damit_row(curve, *row, lines);
  if (const auto stated = integer("points_count"); stated && stated != count) {
    throw InputError(
        file, place,
        fmt::format("found {} points, expected the {} of \"points_count\"", count, *stated));
  }
}

void add_json_curves(LightCurve& curve, const nlohmann::json& node,
                     const std::filesystem::path& file) {
  if (node.contains("points")) return add_json_curve(curve, node, file);
  if (!node.is_structured()) return;
  for (const nlohmann::json& child : node) add_json_curves(curve, child, file);
}

}  // namespace

LightCurve read_damit_text(const std::filesystem::path& file, std::string_view text) {
  CurveLines lines(file, text);
  const auto required = [&](const std::string& what) {
    if (const auto line = lines.next()) return *line;
    lines.reject("found the end of the file, expected " + what);
  };
  LightCurve curve;
  const std::int64_t curves = internal::parse_integer(required("a count")).value_or(0);
  for (std::int64_t k = 1; k <= curves; ++k) {
    const std::string_view head = required(fmt::format("curve {} of {}", k, curves));
    const auto words = internal::split_words(head);
    const std::int64_t rows =
        words.size() == 2 ? internal::parse_integer(words[0]).value_or(-1) : -1;
    if (rows < 0 || (words[1] != "0" && words[1] != "1")) {
      lines.reject(fmt::format("found {}, expected the number of rows of curve {}, then 0 or 1",
                               internal::quoted_excerpt(head), k));
    }
    start_damit_curve(curve, words[1] == "1");
    const std::string wanted = fmt::format("the {} rows of curve {}", rows, k);
    for (std::int64_t row = 0; row < rows; ++row) add_damit_row(curve, required(wanted), lines);
  }
  if (lines.next()) {
    lines.reject(
        fmt::format("found more, expected only the {} curves that the first line counts", curves));
  }
  return without_distances(std::move(curve));
}

LightCurve read_damit_json(const std::filesystem::path& file, std::string_view text) {
  constexpr int deepest = 16;
  const auto limit_depth = [&](int depth, auto /*event*/, const nlohmann::json& /*value*/) {
    if (depth > deepest) throw InputError(file, "is nested more than 16 deep, the limit");
    return true;
  };
  LightCurve curve;
  try {
    add_json_curves(curve, nlohmann::json::parse(text, limit_depth), file);
  } catch (const nlohmann::json::exception& error) {
    throw InputError(file, "is not valid JSON: " + internal::repaired_utf8(error.what()));
  }
  if (curve.curves.empty()) {
    throw InputError(file, "found no object with \"points\", expected DAMIT's light curves");
  }
  return without_distances(std::move(curve));
}

}  // namespace cometnav::period
