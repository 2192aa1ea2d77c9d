#include <algorithm>
#include <array>
#include <ostream>

#include <fmt/core.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/oem.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav {
namespace {

constexpr int oem_time_decimals = 6;

// A line holds at most 254 printable characters.
std::string kvn_text(std::string_view text) {
  std::string line(internal::trim(text).substr(0, 200));
  std::ranges::replace_if(
      line, [](unsigned char c) { return c < ' ' || c > '~'; }, '_');
  return line;
}

// A value may not mix letter cases.
void write_kvn_name(std::string_view key, std::string_view name, std::ostream& stream) {
  std::string value = kvn_text(name);
  for (char& c : value) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  stream << key << " = " << (value.empty() ? "UNKNOWN" : value) << '\n';
}

void write_kvn_comments(const std::vector<std::string>& comments, std::ostream& stream) {
  for (const std::string& comment : comments) stream << "COMMENT " << kvn_text(comment) << '\n';
}

void write_oem_metadata(const OemSegment& segment, std::ostream& stream) {
  constexpr std::array scales{"UTC", "TAI", "TT", "TDB"};
  stream << "\nMETA_START\n";
  write_kvn_name("OBJECT_NAME", segment.object_name, stream);
  write_kvn_name("OBJECT_ID", segment.object_id, stream);
  write_kvn_name("CENTER_NAME", segment.centre_name, stream);
  write_kvn_name("REF_FRAME", segment.frame, stream);
  stream << fmt::format("TIME_SYSTEM = {}\nSTART_TIME = {}\nSTOP_TIME = {}\n",
                        scales.at(static_cast<std::size_t>(segment.time_scale)),
                        segment.states.front().time.iso(segment.time_scale, oem_time_decimals),
                        segment.states.back().time.iso(segment.time_scale, oem_time_decimals));
  // A reader must find enough states for the degree.
  if (const std::size_t count = segment.states.size(); count > 1) {
    stream << fmt::format("INTERPOLATION = HERMITE\nINTERPOLATION_DEGREE = {}\n",
                          std::min<std::size_t>(7, 2 * count - 1));
  }
  stream << "META_STOP\n\n";
}

void write_oem_states(const OemSegment& segment, std::ostream& stream) {
  std::string previous;
  for (const auto& [time, state] : segment.states) {
    const std::string stamp = time.iso(segment.time_scale, oem_time_decimals);
    if (stamp <= previous)
      throw InputError(fmt::format("an OEM's times must rise, but {} follows {}", stamp, previous));
    stream << (previous = stamp);
    for (const Eigen::Vector3d& vector : {state.position_m, state.velocity_m_s}) {
      for (const double value : vector) stream << fmt::format(" {:.15e}", value / 1e3);
    }
    stream << '\n';
  }
}

void write_oem_covariances(const OemSegment& segment, std::ostream& stream) {
  stream << "\nCOVARIANCE_START\n";
  for (const auto& [time, matrix] : segment.covariances) {
    stream << "EPOCH = " << time.iso(segment.time_scale, oem_time_decimals) << '\n';
    for (int row = 0; row < 6; ++row) {
      for (int column = 0; column <= row; ++column)
        stream << fmt::format("{:.15e}{}", matrix(row, column) / 1e6, column < row ? ' ' : '\n');
    }
  }
  stream << "COVARIANCE_STOP\n";
}

}  // namespace

void write_oem(const OemMessage& message, std::ostream& stream) {
  const auto is_empty = [](const OemSegment& segment) { return segment.states.empty(); };
  if (message.segments.empty() || std::ranges::any_of(message.segments, is_empty))
    throw InputError("an OEM needs a segment, and each segment a state");
  stream << "CCSDS_OEM_VERS = 2.0\n";
  write_kvn_comments(message.comments, stream);
  stream << "CREATION_DATE = " << message.created.iso(TimeScale::utc, 0) << '\n';
  write_kvn_name("ORIGINATOR", message.originator, stream);
  for (const OemSegment& segment : message.segments) {
    write_oem_metadata(segment, stream);
    write_kvn_comments(segment.comments, stream);
    write_oem_states(segment, stream);
    if (!segment.covariances.empty()) write_oem_covariances(segment, stream);
  }
}

}  // namespace cometnav
