#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

#include "ccsds/syntax.hpp"

namespace cometnav::internal {
namespace {

constexpr std::size_t largest_message_bytes = std::size_t{1} << 30;
constexpr double tai_minus_gps_s = 19;

std::optional<CcsdsKind> kind_of_message(std::string_view text) {
  const std::string head = upper_case(trim(text).substr(0, 4096));
  for (const CcsdsKind kind : {CcsdsKind::tdm, CcsdsKind::oem, CcsdsKind::aem}) {
    const std::size_t at = head.find(fmt::format("CCSDS_{}_VERS", ccsds_name(kind)));
    if (at == std::string::npos) continue;
    if (at == 0 || head.starts_with('<') || head.starts_with("COMMENT")) return kind;
  }
  return std::nullopt;
}

}  // namespace

std::string upper_case(std::string_view text) {
  std::string upper(text);
  for (char& c : upper) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  return upper;
}

bool names_j2000(std::string_view frame) {
  const std::string name = upper_case(frame);
  return name == "EME2000" || name == "J2000" || name == "GCRF" || name.starts_with("ICRF");
}

bool names_xml(const std::filesystem::path& file) {
  return equal_ignoring_case(file.extension().string(), ".xml");
}

void CcsdsKeys::add(std::string key, std::string value, int at_line) {
  const std::string place = fmt::format("line {}", at_line);
  if (find(key) != nullptr) throw InputError(file, place, quoted_excerpt(key) + " is given twice");
  if (entries.size() >= 200) throw InputError(file, place, "found more than 200 keys in a section");
  entries.push_back({std::move(key), std::move(value), at_line});
}

const CcsdsKeys::Entry* CcsdsKeys::find(std::string_view key) const {
  const auto entry = std::ranges::find(entries, key, &Entry::key);
  return entry == entries.end() ? nullptr : &*entry;
}

const std::string& CcsdsKeys::text(std::string_view key) const {
  const Entry* entry = find(key);
  if (entry == nullptr || entry->value.empty()) reject(key, "a value");
  return entry->value;
}

std::string CcsdsKeys::word_or(std::string_view key, std::string_view otherwise) const {
  const Entry* entry = find(key);
  return upper_case(entry != nullptr ? std::string_view(entry->value) : otherwise);
}

double CcsdsKeys::number_or(std::string_view key, double otherwise) const {
  const Entry* entry = find(key);
  if (entry == nullptr) return otherwise;
  const auto number = parse_number(entry->value.substr(0, entry->value.find('[')));  // [a unit]
  if (!number) reject(key, "a number");
  return *number;
}

void CcsdsKeys::reject(std::string_view key, std::string_view expected) const {
  const Entry* entry = find(key);
  throw InputError(file, fmt::format("line {}", entry != nullptr ? entry->line : line),
                   entry != nullptr ? fmt::format("found {} = {}, expected {}", key,
                                                  quoted_excerpt(entry->value), expected)
                                    : fmt::format("found no {}, expected {}", key, expected));
}

TimeScale CcsdsSegment::time_scale() const {
  const std::string name = metadata.word_or("TIME_SYSTEM", "");
  if (name == "UTC") return TimeScale::utc;
  if (name == "TAI" || name == "GPS") return TimeScale::tai;
  if (name == "TT") return TimeScale::tt;
  if (name == "TDB") return TimeScale::tdb;
  metadata.reject("TIME_SYSTEM", "UTC, TAI, GPS, TT or TDB");
}

Epoch CcsdsSegment::epoch(std::string_view time, int line) const {
  const TimeScale scale = time_scale();
  const bool gps = scale == TimeScale::tai && metadata.word_or("TIME_SYSTEM", "") == "GPS";
  if (time.ends_with('Z')) time.remove_suffix(1);  // here it only ends the time, in any scale
  try {
    return Epoch::parse(time, scale) + (gps ? tai_minus_gps_s : 0);
  } catch (const InputError& error) {
    reject(line, error.what());
  }
}

std::optional<Epoch> CcsdsSegment::find_epoch(std::string_view key) const {
  const CcsdsKeys::Entry* entry = metadata.find(key);
  if (entry == nullptr) return std::nullopt;
  return epoch(entry->value, entry->line);
}

void CcsdsSegment::reject(int line, const std::string& cause) const {
  throw InputError(metadata.file, fmt::format("line {}", line), cause);
}

std::string_view ccsds_name(CcsdsKind kind) {
  constexpr std::array names{"TDM", "OEM", "AEM"};
  return names.at(static_cast<std::size_t>(kind));
}

double ccsds_number(std::string_view text, const CcsdsSegment& segment, int line) {
  const auto number = parse_number(text);
  if (!number) segment.reject(line, "found " + quoted_excerpt(text) + ", expected a number");
  return *number;
}

// The standards allow 16 digits; a light time or a frequency needs all that a double has.
std::string ccsds_number_text(double value, CcsdsKind kind) {
  if (!std::isfinite(value))
    throw InputError(fmt::format("a CCSDS {} cannot hold the value {}", ccsds_name(kind), value));
  if (kind != CcsdsKind::tdm) return fmt::format("{:.15e}", value);
  std::string text = fmt::format("{}", value);
  if (text.find('.') == std::string::npos) text.insert(std::min(text.find('e'), text.size()), ".0");
  return text;
}

std::string ccsds_printable(std::string_view text) {
  std::string line(trim(text).substr(0, 240));
  std::ranges::replace_if(
      line, [](unsigned char c) { return c < ' ' || c > '~'; }, '_');
  return line;
}

std::optional<CcsdsKind> ccsds_kind(const std::filesystem::path& file) {
  return kind_of_message(decode_text(read_head(file, 8192)));
}

CcsdsMessage read_ccsds(const std::filesystem::path& file, CcsdsKind kind) {
  const std::string text = read_text(file, largest_message_bytes);
  if (kind_of_message(text) != kind) {
    throw InputError(file, fmt::format("expected a CCSDS {0}, which opens with CCSDS_{0}_VERS",
                                       ccsds_name(kind)));
  }
  CcsdsMessage message{.kind = kind, .xml = trim(text).starts_with('<'), .header = {file, 1}};
  (message.xml ? parse_xml : parse_kvn)(text, message);
  const double version = parse_number(message.version).value_or(0);
  const int newest = kind == CcsdsKind::oem ? 3 : 2;
  if (version < 1 || version >= newest + 1) {
    throw InputError(file, fmt::format("found version {}, expected 1.0 to {}.0",
                                       quoted_excerpt(message.version), newest));
  }
  if (message.segments.empty()) throw InputError(file, "found no segment, expected one or more");
  return message;
}

std::string ccsds_text(const CcsdsMessage& message) {
  return message.xml ? xml_text(message) : kvn_text(message);
}

}  // namespace cometnav::internal
