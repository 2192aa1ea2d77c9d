#include "cometnav/astro/oem.hpp"

#include <memory>
#include <ostream>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

#include "ccsds/ephemeris_parts.hpp"
#include "ccsds/oem_track.hpp"

namespace cometnav {
namespace {

OemSegment read_oem_segment(const internal::CcsdsSegment& from) {
  const internal::CcsdsKeys& keys = from.metadata;
  OemSegment segment{.object_name = keys.text("OBJECT_NAME"),
                     .object_id = keys.word_or("OBJECT_ID", ""),
                     .centre_name = keys.text("CENTER_NAME"),
                     .frame = keys.text("REF_FRAME"),
                     .time_scale = from.time_scale(),
                     .comments = internal::all_comments(from),
                     .interpolation = internal::read_interpolation(from, "INTERPOLATION")};
  for (const auto& [time, record] : internal::timed_records(from)) {
    const double* km = record->values.data();
    segment.states.push_back({time, {1e3 * Eigen::Vector3d(km), 1e3 * Eigen::Vector3d(km + 3)}});
  }
  for (const internal::CcsdsRecord& record : from.covariances) {
    Eigen::Matrix<double, 6, 6> matrix;
    auto value = record.values.begin();
    for (int i = 0; i < 6; ++i) {
      for (int j = 0; j <= i; ++j) matrix(i, j) = matrix(j, i) = 1e6 * *value++;
    }
    segment.covariances.push_back({from.epoch(record.time, record.line), matrix, record.keyword});
  }
  return segment;
}

internal::CcsdsSegment written_oem_segment(const OemSegment& from) {
  internal::CcsdsSegment segment{.comments = from.comments};
  for (const auto& [time, state] : from.states) {
    std::vector<double> km;
    for (const Eigen::Vector3d& vector : {state.position_m, state.velocity_m_s}) {
      for (const double value : vector) km.push_back(value / 1e3);
    }
    internal::add_record(segment, internal::time_stamp(time, from.time_scale), std::move(km));
  }
  for (const auto& [time, matrix, frame] : from.covariances) {
    internal::CcsdsRecord record{frame, internal::time_stamp(time, from.time_scale)};
    for (int i = 0; i < 6; ++i) {
      for (int j = 0; j <= i; ++j) record.values.push_back(matrix(i, j) / 1e6);
    }
    segment.covariances.push_back(std::move(record));
  }
  internal::CcsdsKeys& keys = segment.metadata;
  internal::add_name(keys, "OBJECT_NAME", from.object_name);
  internal::add_name(keys, "OBJECT_ID", from.object_id);
  internal::add_name(keys, "CENTER_NAME", from.centre_name);
  internal::add_name(keys, "REF_FRAME", from.frame);
  internal::add_times(segment, from.time_scale, from.interpolation);
  if (!from.interpolation.method.empty()) {
    internal::add_name(keys, "INTERPOLATION", from.interpolation.method);
    keys.add("INTERPOLATION_DEGREE", std::to_string(from.interpolation.degree));
  } else if (const std::size_t count = from.states.size(); count > 1) {
    // A reader must find enough states for the degree.
    keys.add("INTERPOLATION", "HERMITE");
    keys.add("INTERPOLATION_DEGREE", std::to_string(std::min<std::size_t>(7, 2 * count - 1)));
  }
  return segment;
}

Trajectory::State oem_state_at(const OemSegment& segment, const Epoch& time) {
  const std::string& method = segment.interpolation.method;
  const bool hermite = method.empty() || method == "HERMITE";
  const auto degree = static_cast<std::size_t>(
      method == "LINEAR" ? 1
                         : std::min(segment.interpolation.degree, internal::highest_ccsds_degree));
  internal::NewtonCurve position;
  internal::NewtonCurve velocity;
  for (const auto& [at, state] :
       internal::knots_about(segment.states, internal::knot_before(segment.states, time),
                             hermite ? degree / 2 + 1 : degree + 1)) {
    position.add(at - time, state.position_m, hermite ? &state.velocity_m_s : nullptr);
    if (!hermite) velocity.add(at - time, state.velocity_m_s);
  }
  return {position.value(), hermite ? position.slope() : velocity.value()};
}

}  // namespace

OemMessage read_oem(const std::filesystem::path& file) {
  const internal::CcsdsMessage from = internal::read_ccsds(file, internal::CcsdsKind::oem);
  OemMessage message{internal::creation_date(from), from.header.word_or("ORIGINATOR", ""),
                     from.header.comments};
  for (const auto& segment : from.segments) message.segments.push_back(read_oem_segment(segment));
  return message;
}

void write_oem(const OemMessage& message, std::ostream& stream, CcsdsSyntax syntax) {
  const auto is_empty = [](const OemSegment& segment) { return segment.states.empty(); };
  if (message.segments.empty() || std::ranges::any_of(message.segments, is_empty))
    throw InputError("an OEM needs a segment, and each segment a state");
  internal::CcsdsMessage written = internal::new_message(
      internal::CcsdsKind::oem, syntax, message.created, message.originator, message.comments);
  for (const OemSegment& segment : message.segments)
    written.segments.push_back(written_oem_segment(segment));
  stream << internal::ccsds_text(written);
}

Track track_of(OemMessage message, const std::filesystem::path& source) {
  const auto segments =
      std::make_shared<const std::vector<OemSegment>>(std::move(message.segments));
  if (segments->empty()) throw InputError(source, "found no segment, expected one or more");
  internal::SegmentCoverage coverage(source);
  for (const OemSegment& segment : *segments) {
    if (segment.states.empty()) throw InputError(source, "a segment has no state");
    if (!internal::names_j2000(segment.frame)) {
      throw InputError(source, fmt::format("found REF_FRAME = {}, expected EME2000 or ICRF",
                                           internal::quoted_excerpt(segment.frame)));
    }
    if (!internal::equal_ignoring_case(segment.centre_name, segments->front().centre_name) ||
        !internal::equal_ignoring_case(segment.object_name, segments->front().object_name)) {
      throw InputError(source, "expected one OBJECT_NAME and one CENTER_NAME in all segments");
    }
    coverage.add(segment.states.front().time, segment.states.back().time, segment.interpolation);
  }
  const auto [first, last] = coverage.span();
  return {first, last, Trajectory([segments, coverage](const Epoch& time) {
            return oem_state_at((*segments)[coverage.segment_at(time)], time);
          })};
}

Track read_oem_track(const std::filesystem::path& file) {
  return internal::track_from_body(read_oem(file), file, "CENTER_NAME =");
}

Track internal::track_from_body(OemMessage message, const std::filesystem::path& file,
                                std::string_view centre_key) {
  const std::string object = internal::upper_case(message.segments.front().object_name);
  const std::string centre = internal::upper_case(message.segments.front().centre_name);
  if (centre.starts_with("EARTH") || centre.starts_with("SOLAR") || centre == "SSB" ||
      centre == "EMB" || centre == "MOON") {
    throw InputError(file, fmt::format("found {} {}, expected the body or the Sun", centre_key,
                                       internal::quoted_excerpt(centre)));
  }
  Track track = track_of(std::move(message), file);
  if (object == "SUN") std::swap(track.sun, track.spacecraft);
  if (centre == "SUN" && track.spacecraft) {
    track.sun = Trajectory([body = *track.spacecraft](const Epoch& time) {
      const Trajectory::State state = body.at(time);
      return Trajectory::State{-state.position_m, -state.velocity_m_s};
    });
    track.spacecraft.reset();
  }
  return track;
}

}  // namespace cometnav
