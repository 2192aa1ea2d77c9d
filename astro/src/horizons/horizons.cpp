#include "cometnav/astro/horizons.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/kernels.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/take_line.hpp"
#include "cometnav/internal/text.hpp"

#include "ccsds/ephemeris_parts.hpp"
#include "ccsds/oem_track.hpp"
#include "horizons/records.hpp"

namespace cometnav {
namespace horizons {
namespace {

// Horizons itself gives at most about 90,000 records.
constexpr std::size_t largest_horizons_bytes = std::size_t{128} << 20;
constexpr std::size_t most_horizons_lines = 2'000'000;

// The API's default answer is one JSON string, in which only the line ends are escaped.
std::string unwrapped(std::string text) {
  if (!internal::trim(text).starts_with('{')) return text;
  std::size_t kept = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool is_line_end = text[at] == '\\' && text[at + 1] == 'n';
    text[kept++] = is_line_end ? '\n' : text[at];
    if (is_line_end) ++at;
  }
  text.resize(kept);
  return text;
}

std::vector<TextLine> lines_of(std::string_view text) {
  std::vector<TextLine> lines;
  for (std::size_t number = 1; !text.empty(); ++number) {
    std::string_view line = internal::take_line(text);
    line = internal::trim(line.substr(0, line.find_last_not_of(", \t\"") + 1));
    if (line.starts_with('"')) line.remove_prefix(1);
    if (!line.empty()) lines.push_back({line, number});
  }
  return lines;
}

// Without its remark in braces.
std::string header_value(std::span<const TextLine> header, std::string_view key) {
  for (const TextLine& line : header) {
    const std::size_t colon = line.text.find(':');
    if (colon == std::string_view::npos || internal::trim(line.text.substr(0, colon)) != key)
      continue;
    const std::string_view value = line.text.substr(colon + 1);
    return std::string(internal::trim(value.substr(0, value.find('{'))));
  }
  return {};
}

// They stand last in the header, under a rule of asterisks and mostly above another.
std::span<const TextLine> column_headings(std::span<const TextLine> header) {
  const auto is_rule = [](const TextLine& line) { return line.text.starts_with("***"); };
  while (!header.empty() && is_rule(header.back())) header = header.first(header.size() - 1);
  std::size_t count = 0;
  while (count < header.size() && !is_rule(header[header.size() - 1 - count]) &&
         header[header.size() - 1 - count].text.find(": ") == std::string_view::npos) {
    ++count;
  }
  return header.last(count);
}

void convert_units(const std::filesystem::path& file, HorizonsVectors& vectors) {
  const std::string units = vectors.units.substr(0, vectors.units.find(','));
  if (units != "KM-S" && units != "KM-D" && units != "AU-D") {
    throw InputError(file, fmt::format("found {} as its Output units, expected KM-S, KM-D or AU-D",
                                       internal::quoted_excerpt(units)));
  }
  const double length_m = units == "AU-D" ? astronomical_unit_m : 1000;
  for (auto& [time, state] : vectors.states) {
    state.position_m *= length_m;
    state.velocity_m_s *= length_m / (units == "KM-S" ? 1 : day_s);
  }
}

void add_velocities(std::vector<TimedState>& states) {
  constexpr std::size_t curve_points = 5;
  for (std::size_t k = 0; k < states.size(); ++k) {
    internal::NewtonCurve curve;
    for (const auto& [time, state] : internal::knots_about(states, k, curve_points))
      curve.add(time - states[k].time, state.position_m);
    states[k].state.velocity_m_s = curve.slope();
  }
}

// Older headers have the frame on one line and the plane on the next. Nothing for a frame
// that is not J2000's equator or ecliptic.
std::optional<std::string_view> spice_frame_of(const std::string& frame) {
  const auto has = [lower = internal::lower_case(frame)](std::string_view word) {
    return lower.find(word) != std::string::npos;
  };
  if ((!has("icrf") && !has("j2000")) || has("1950") || has("date")) return std::nullopt;
  if (has("ecliptic")) return "ECLIPJ2000";
  if (has("earth mean equator") || frame == "ICRF") return "J2000";
  return std::nullopt;
}

std::string why_unfit(std::span<const TextLine> header, const HorizonsVectors& vectors) {
  const auto found = [](std::string_view key, std::string_view value, std::string_view expected) {
    return fmt::format("found {} as its {}, expected {}",
                       value.empty() ? "nothing" : internal::quoted_excerpt(value), key, expected);
  };
  if (!spice_frame_of(vectors.frame))
    return found("Reference frame", vectors.frame, "ICRF, or the ecliptic of J2000.0");
  if (vectors.centre.empty()) return found("Center body name", "", "the body or the Sun");
  const std::string site = header_value(header, "Center-site name");
  if (!site.empty() && site != "BODY CENTER" && site != "GEOCENTRIC")
    return found("Center-site name", site, "BODY CENTER");
  const std::string type = header_value(header, "Output type");
  if (!type.empty() && !type.starts_with("GEOMETRIC"))
    return found("Output type", type, "GEOMETRIC states, with no correction for light time");
  return {};
}

}  // namespace
}  // namespace horizons

bool has_horizons_signature(const std::filesystem::path& file) {
  // A spacecraft's table comes after pages on its mission.
  const std::string head =
      horizons::unwrapped(internal::decode_text(internal::read_head(file, 1 << 18)));
  return head.find("$$SOE") != std::string::npos &&
         std::ranges::count(horizons::lines_of(head), "$$SOE", &horizons::TextLine::text) > 0;
}

HorizonsVectors read_horizons_vectors(const std::filesystem::path& file) {
  using namespace horizons;
  const std::string text = unwrapped(internal::read_text(file, largest_horizons_bytes));
  if (static_cast<std::size_t>(std::ranges::count(text, '\n')) > most_horizons_lines)
    throw InputError(file, fmt::format("has more than {} lines, the limit", most_horizons_lines));
  const std::vector<TextLine> lines = lines_of(text);
  if (const auto tables = std::ranges::count(lines, "$$SOE", &TextLine::text); tables != 1)
    throw InputError(file,
                     fmt::format("found {} tables that start at $$SOE, expected one", tables));
  const auto start = std::ranges::find(lines, "$$SOE", &TextLine::text);
  const auto end = std::ranges::find(start, lines.end(), "$$EOE", &TextLine::text);
  if (end == lines.end()) throw InputError(file, "is cut short: found no $$EOE");

  const std::span<const TextLine> header(lines.begin(), start);
  HorizonsVectors vectors{.target = header_value(header, "Target body name"),
                          .centre = header_value(header, "Center body name"),
                          .frame = header_value(header, "Reference frame"),
                          .units = header_value(header, "Output units")};
  for (const char* key : {"Coordinate systm", "Coordinate system"}) {
    if (const std::string plane = header_value(header, key); !plane.empty())
      vectors.frame += ", " + plane;
  }
  read_records(file, column_headings(header), {start + 1, end}, vectors);
  if (vectors.states.empty()) throw InputError(file, "found no record between $$SOE and $$EOE");
  convert_units(file, vectors);
  if (!vectors.has_velocities) add_velocities(vectors.states);
  vectors.unfit_reason = why_unfit(header, vectors);
  if (const auto frame = spice_frame_of(vectors.frame)) {
    const Eigen::Matrix3d j2000_from_file = Kernels().to_from("J2000", *frame, Epoch());
    for (auto& [time, state] : vectors.states)
      state = {j2000_from_file * state.position_m, j2000_from_file * state.velocity_m_s};
  }
  return vectors;
}

Track read_horizons_track(const std::filesystem::path& file) {
  HorizonsVectors vectors = read_horizons_vectors(file);
  if (!vectors.unfit_reason.empty()) throw InputError(file, vectors.unfit_reason);
  if (vectors.states.size() < 2) throw InputError(file, "found one record, expected two or more");
  const auto without_id = [](const std::string& name) { return name.substr(0, name.rfind(" (")); };
  OemMessage message;
  message.segments.push_back({.object_name = without_id(vectors.target),
                              .centre_name = without_id(vectors.centre),
                              .states = std::move(vectors.states),
                              .interpolation = {"HERMITE", 3}});
  return internal::track_from_body(std::move(message), file, "Center body name:");
}

}  // namespace cometnav
