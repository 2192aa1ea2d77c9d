// ALCDEF: sessions of KEY=value lines from STARTMETADATA to ENDMETADATA, each followed by
// DATA=JD|magnitude|error|airmass lines, of which the last two values are optional, and ENDDATA,
// which some programs leave out.
#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

#include "period/formats/formats.hpp"

namespace cometnav::period {
namespace {

struct AlcdefSession {
  std::map<std::string, std::string> keys;  // by names in lower case
  std::size_t first_sample = 0;
  std::size_t end_sample = 0;
  std::size_t skipped = 0;  // lines that hold no measurement
  bool ended = false;
  bool time_corrected = false;
  double correction_s = 0;  // the light time, which is negative; zero if it is not given

  std::string value(const std::string& key) const {
    const auto found = keys.find(key);
    return found == keys.end() ? "" : found->second;
  }
  bool says(const std::string& key, std::string_view word) const {
    return internal::equal_ignoring_case(value(key), word);
  }
  bool applied(const std::string& key) const { return says(key, "average") || says(key, "point"); }
};

std::pair<std::string, std::string_view> key_and_value(std::string_view line) {
  const std::size_t equals = line.find('=');
  return {internal::lower_case(internal::trim(line.substr(0, equals))),
          equals == std::string_view::npos ? "" : internal::trim(line.substr(equals + 1))};
}

AlcdefSession read_metadata(CurveLines& lines) {
  AlcdefSession session;
  while (const auto line = lines.next()) {
    const auto [key, value] = key_and_value(*line);
    if (key == "endmetadata") {
      session.time_corrected = session.applied("ltcapp");
      return session;
    }
    if (key == "data" || key == "startmetadata") break;
    session.keys[key] = value;
    if (key == "ltcdays" && !value.empty()) {
      session.correction_s = -std::abs(lines.number(value, "a light time in days")) * day_s;
    }
  }
  lines.reject("found metadata with no end, expected ENDMETADATA");
}

// The separator is taken from the line, since DELIMITER is often wrong after an edit.
std::vector<std::string_view> data_fields(std::string_view data) {
  const std::size_t mark = data.find_first_of("|\t;");
  const char separator = mark == std::string_view::npos ? ',' : data[mark];
  if (data.find(separator) == std::string_view::npos) return internal::split_words(data);
  std::vector<std::string_view> fields;
  for (std::size_t start = 0; start <= data.size();) {
    const std::size_t end = std::min(data.find(separator, start), data.size());
    fields.push_back(internal::trim(data.substr(start, end - start)));
    start = end + 1;
  }
  return fields;
}

// Up to ENDDATA, the next session or the end of the file.
void read_data(CurveLines& lines, LightCurve& curve, AlcdefSession& session) {
  while (const auto line = lines.peek()) {
    const auto [key, value] = key_and_value(*line);
    if (key == "startmetadata") return;
    lines.next();
    session.ended = key == "enddata";
    if (session.ended) return;
    const auto fields = data_fields(value);
    if (key != "data" || fields.size() < 2) {
      lines.reject(fmt::format("found {}, expected DATA=date|magnitude or ENDDATA",
                               internal::quoted_excerpt(*line)));
    }
    const double magnitude = lines.number(fields[1], "a magnitude");
    if (!is_measured_magnitude(magnitude)) {
      ++session.skipped;
      continue;
    }
    const bool has_error = fields.size() > 2 && !fields[2].empty();
    add_time(curve, lines.julian_date(fields[0]));
    add_magnitude(curve, magnitude, has_error ? std::abs(lines.number(fields[2], "an error")) : 0);
    curve.curve.push_back(static_cast<std::uint32_t>(curve.curves.size()));
  }
}

LightCurve::Curve describe_session(const AlcdefSession& session) {
  std::string band = session.value("magband") + " through " + session.value("filter");
  if (session.applied("reducedmags")) band += ", reduced";
  return {session.value("sessiondate") + " " + session.value("sessiontime"), band,
          session.says("differmags", "false")};
}

// Puts all sessions on one clock: the body's if every light time is known, else the observer's.
void align_clocks(LightCurve& curve, const std::vector<AlcdefSession>& sessions) {
  const bool at_body = std::ranges::all_of(sessions, [](const AlcdefSession& session) {
    return session.time_corrected || session.correction_s != 0;
  });
  if (!at_body)
    curve.notes.emplace_back("not every session gives its light time, so times are the observer's");
  for (const AlcdefSession& session : sessions) {
    if (session.time_corrected == at_body) continue;
    if (session.correction_s == 0) {
      curve.notes.push_back(
          fmt::format("session {} is corrected for light time by an amount it "
                      "does not give, so its times disagree with the others",
                      describe_session(session).name));
    }
    for (std::size_t i = session.first_sample; i < session.end_sample; ++i) {
      curve.time_s[i] += at_body ? session.correction_s : -session.correction_s;
    }
  }
}

void require_one_object(const std::filesystem::path& file,
                        const std::vector<AlcdefSession>& sessions) {
  std::set<std::string> numbered;
  std::set<std::string> named;
  for (const AlcdefSession& session : sessions) {
    const std::int64_t number = internal::parse_integer(session.value("objectnumber")).value_or(0);
    if (number > 0) {
      numbered.insert(std::to_string(number));
    } else {
      named.insert(internal::lower_case(session.value("objectname")));
    }
  }
  for (const auto* objects : {&numbered, &named}) {
    if (objects->size() < 2) continue;
    throw InputError(file, fmt::format("found sessions of both {} and {}, expected one object",
                                       internal::quoted_excerpt(*objects->begin()),
                                       internal::quoted_excerpt(*objects->rbegin())));
  }
}

}  // namespace

LightCurve read_alcdef(const std::filesystem::path& file, std::string_view text) {
  CurveLines lines(file, text);
  LightCurve curve;
  std::vector<AlcdefSession> sessions;
  std::size_t skipped = 0;
  while (const auto line = lines.next()) {
    const std::string key = key_and_value(*line).first;
    if (key == "data") lines.reject("found DATA outside a session, expected STARTMETADATA");
    if (key != "startmetadata") continue;
    AlcdefSession& session = sessions.emplace_back(read_metadata(lines));
    session.first_sample = curve.time_s.size();
    read_data(lines, curve, session);
    skipped += session.skipped;
    session.end_sample = curve.time_s.size();
    curve.curves.push_back(describe_session(session));
  }
  require_one_object(file, sessions);
  align_clocks(curve, sessions);
  if (skipped > 0) curve.notes.push_back(fmt::format("{} lines hold no measurement", skipped));
  if (const auto open = std::ranges::count(sessions, false, &AlcdefSession::ended); open > 0) {
    curve.notes.push_back(
        fmt::format("{} of the {} sessions have no ENDDATA{}", open, sessions.size(),
                    sessions.back().ended ? "" : ", so the file may be cut short"));
  }
  return curve;
}

}  // namespace cometnav::period
