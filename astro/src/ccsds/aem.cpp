// A message's quaternion or angles turn the axes of its first frame onto those of its second, so as
// a rotation of vectors they are first_from_second.
#include "cometnav/astro/aem.hpp"

#include <memory>
#include <ostream>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/text.hpp"

#include "ccsds/ephemeris_parts.hpp"

namespace cometnav {
namespace {

using AemAttitude = AemSegment::Attitude;

Eigen::Matrix3d about_axis(int axis, double angle_deg) {
  return internal::rotation_by(radians(angle_deg) * Eigen::Vector3d::Unit(axis));
}

void swap_frames(AemAttitude& attitude) {
  attitude.b_from_a.transposeInPlace();
  if (auto& rate = attitude.angular_velocity_rad_s) rate = (-attitude.b_from_a * *rate).eval();
}

AemAttitude quaternion_attitude(const internal::CcsdsSegment& segment,
                                const internal::CcsdsRecord& record) {
  const bool first = segment.metadata.word_or("QUATERNION_TYPE", "LAST") == "FIRST";
  const auto at = [&](std::size_t k) {
    const double* q = &record.values[k];
    return first ? Eigen::Quaterniond(q[0], q[1], q[2], q[3]) : Eigen::Quaterniond(q);
  };
  const Eigen::Quaterniond turn = at(0);
  if (!(std::abs(turn.norm() - 1) < 0.01)) {
    segment.reject(record.line,
                   fmt::format("found a quaternion of length {:g}, expected 1", turn.norm()));
  }
  AemAttitude attitude{.b_from_a = turn.normalized().toRotationMatrix().transpose()};
  if (record.values.size() == 8)
    attitude.angular_velocity_rad_s = 2 * (turn.inverse() * at(4)).vec();
  return attitude;
}

AemAttitude euler_attitude(const internal::CcsdsKeys& keys, const std::vector<double>& angles_deg) {
  const std::string sequence = keys.word_or("EULER_ROT_SEQ", "");
  Eigen::Matrix3d a_from_b = Eigen::Matrix3d::Identity();
  for (std::size_t k = 0; k < 3; ++k) {
    const std::size_t axis =
        sequence.size() == 3 ? std::string_view("123XYZ").find(sequence[k]) : std::string::npos;
    if (axis == std::string::npos) keys.reject("EULER_ROT_SEQ", "three axes, as in 313 or ZXZ");
    a_from_b *= about_axis(static_cast<int>(axis % 3), angles_deg[k]);
  }
  return {.b_from_a = a_from_b.transpose()};
}

// The spin axis is z, and the angles are those of the IAU's rotation elements.
AemAttitude spin_attitude(const std::vector<double>& spin) {
  return {.b_from_a =
              (about_axis(2, 90 + spin[0]) * about_axis(0, 90 - spin[1]) * about_axis(2, spin[2]))
                  .transpose(),
          .angular_velocity_rad_s = Eigen::Vector3d(0, 0, radians(spin[3]))};
}

AemSegment read_aem_segment(const internal::CcsdsSegment& from, bool first_issue) {
  const internal::CcsdsKeys& keys = from.metadata;
  AemSegment segment{.object_name = keys.text("OBJECT_NAME"),
                     .object_id = keys.word_or("OBJECT_ID", ""),
                     .frame_a = keys.text("REF_FRAME_A"),
                     .frame_b = keys.text("REF_FRAME_B"),
                     .time_scale = from.time_scale(),
                     .comments = internal::all_comments(from),
                     .interpolation = internal::read_interpolation(from, "INTERPOLATION_METHOD")};
  const std::string direction = keys.word_or("ATTITUDE_DIR", first_issue ? "" : "A2B");
  if (direction != "A2B" && direction != "B2A") keys.reject("ATTITUDE_DIR", "A2B or B2A");
  const std::string type = keys.word_or("ATTITUDE_TYPE", "");
  const std::string rate_frame = keys.word_or("ANGVEL_FRAME", "");
  for (const auto& [time, record] : internal::timed_records(from)) {
    AemAttitude attitude = type.starts_with("QUATERNION") ? quaternion_attitude(from, *record)
                           : type.starts_with("EULER")    ? euler_attitude(keys, record->values)
                                                          : spin_attitude(record->values);
    attitude.time = time;
    if (type.ends_with("/ANGVEL")) {
      const Eigen::Vector3d rate = radians(1) * Eigen::Vector3d(&record->values.end()[-3]);
      const bool in_a =
          rate_frame == "REF_FRAME_A" || rate_frame == keys.word_or("REF_FRAME_A", "");
      attitude.angular_velocity_rad_s = in_a ? (attitude.b_from_a * rate).eval() : rate;
    }
    if (direction == "B2A") swap_frames(attitude);
    segment.attitudes.push_back(attitude);
  }
  return segment;
}

internal::CcsdsSegment written_aem_segment(const AemSegment& from) {
  internal::CcsdsSegment segment{.comments = from.comments};
  const bool rates = std::ranges::all_of(from.attitudes, [](const AemAttitude& attitude) {
    return attitude.angular_velocity_rad_s.has_value();
  });
  Eigen::Quaterniond previous = Eigen::Quaterniond::Identity();
  for (const auto& [time, b_from_a, rate] : from.attitudes) {
    Eigen::Quaterniond turn(b_from_a.transpose());
    if (turn.dot(previous) < 0) turn.coeffs() *= -1;  // for readers that interpolate components
    previous = turn;
    std::vector<double> values{turn.x(), turn.y(), turn.z(), turn.w()};
    if (rates) {
      const Eigen::Quaterniond twice =
          turn * Eigen::Quaterniond(0, rate->x(), rate->y(), rate->z());
      for (const double value : twice.coeffs()) values.push_back(value / 2);
    }
    internal::add_record(segment, internal::time_stamp(time, from.time_scale), std::move(values));
  }
  internal::CcsdsKeys& keys = segment.metadata;
  internal::add_name(keys, "OBJECT_NAME", from.object_name);
  internal::add_name(keys, "OBJECT_ID", from.object_id);
  internal::add_name(keys, "REF_FRAME_A", from.frame_a);
  internal::add_name(keys, "REF_FRAME_B", from.frame_b);
  keys.add("ATTITUDE_DIR", "A2B");
  internal::add_times(segment, from.time_scale, from.interpolation);
  keys.add("ATTITUDE_TYPE", rates ? "QUATERNION/DERIVATIVE" : "QUATERNION");
  keys.add("QUATERNION_TYPE", "LAST");
  if (!from.interpolation.method.empty()) {
    internal::add_name(keys, "INTERPOLATION_METHOD", from.interpolation.method);
    keys.add("INTERPOLATION_DEGREE", std::to_string(from.interpolation.degree));
  }
  return segment;
}

// a_from_b(t) = a_from_b(t0) exp(w (t - t0)) exp(d(t)), with a polynomial d. Taking out the steady
// spin w makes a spinning body exact at any spacing, and a stated rate tells the whole turns.
BodyRotation::State aem_state_at(const AemSegment& segment, const Epoch& time) {
  const std::vector<AemAttitude>& knots = segment.attitudes;
  const std::size_t before = internal::knot_before(knots, time);
  const AemAttitude& start = knots[before];
  Eigen::Vector3d spin_rad_s = start.angular_velocity_rad_s.value_or(Eigen::Vector3d::Zero());
  if (!start.angular_velocity_rad_s && knots.size() > 1) {
    const AemAttitude& end = knots[before + 1];
    spin_rad_s =
        internal::turn_of(start.b_from_a * end.b_from_a.transpose()) / (end.time - start.time);
  }
  const auto steady_from_a = [&](const Epoch& at) -> Eigen::Matrix3d {
    return internal::rotation_by(spin_rad_s * (start.time - at)) * start.b_from_a;
  };
  const int degree = segment.interpolation.method == "LINEAR" ? 1 : segment.interpolation.degree;
  internal::NewtonCurve departure;
  for (const AemAttitude& knot :
       internal::knots_about(knots, before, std::clamp(degree, 1, 7) + 1)) {
    departure.add(knot.time - time,
                  internal::turn_of(steady_from_a(knot.time) * knot.b_from_a.transpose()));
  }
  const Eigen::Matrix3d b_from_steady = internal::rotation_by(-departure.value());
  return {
      b_from_steady * steady_from_a(time),
      b_from_steady * spin_rad_s + internal::right_jacobian(departure.value()) * departure.slope()};
}

}  // namespace

AemMessage read_aem(const std::filesystem::path& file) {
  const internal::CcsdsMessage from = internal::read_ccsds(file, internal::CcsdsKind::aem);
  AemMessage message{internal::creation_date(from), from.header.word_or("ORIGINATOR", ""),
                     from.header.comments};
  for (const auto& segment : from.segments)
    message.segments.push_back(read_aem_segment(segment, from.version.starts_with('1')));
  return message;
}

void write_aem(const AemMessage& message, std::ostream& stream, CcsdsSyntax syntax) {
  const auto is_empty = [](const AemSegment& segment) { return segment.attitudes.empty(); };
  if (message.segments.empty() || std::ranges::any_of(message.segments, is_empty))
    throw InputError("an AEM needs a segment, and each segment an attitude");
  internal::CcsdsMessage written = internal::new_message(
      internal::CcsdsKind::aem, syntax, message.created, message.originator, message.comments);
  for (const AemSegment& segment : message.segments)
    written.segments.push_back(written_aem_segment(segment));
  stream << internal::ccsds_text(written);
}

BodyRotation rotation_of(AemMessage message, const std::filesystem::path& source) {
  if (message.segments.empty()) throw InputError(source, "found no segment, expected one or more");
  internal::SegmentCoverage coverage(source);
  for (AemSegment& segment : message.segments) {
    if (segment.attitudes.empty()) throw InputError(source, "a segment has no attitude");
    if (internal::names_j2000(segment.frame_b)) {
      std::swap(segment.frame_a, segment.frame_b);
      std::ranges::for_each(segment.attitudes, swap_frames);
    }
    if (!internal::names_j2000(segment.frame_a) ||
        !internal::equal_ignoring_case(segment.frame_b, message.segments.front().frame_b)) {
      throw InputError(source, fmt::format("found the frames {} and {}, expected EME2000 or ICRF, "
                                           "and one body frame in all segments",
                                           internal::quoted_excerpt(segment.frame_a),
                                           internal::quoted_excerpt(segment.frame_b)));
    }
    coverage.add(segment.attitudes.front().time, segment.attitudes.back().time,
                 segment.interpolation);
  }
  const auto segments =
      std::make_shared<const std::vector<AemSegment>>(std::move(message.segments));
  return BodyRotation([segments, coverage](const Epoch& time) {
    return aem_state_at((*segments)[coverage.segment_at(time)], time);
  });
}

}  // namespace cometnav
