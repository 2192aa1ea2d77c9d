#include "ccsds/ephemeris_parts.hpp"

#include <array>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::internal {

Epoch creation_date(const CcsdsMessage& message) {
  const std::string& text = message.header.text("CREATION_DATE");
  try {
    return Epoch::parse(text, TimeScale::utc);
  } catch (const InputError&) {
    message.header.reject("CREATION_DATE", "a time");
  }
}

std::vector<std::string> all_comments(const CcsdsSegment& segment) {
  std::vector<std::string> comments = segment.metadata.comments;
  comments.insert(comments.end(), segment.comments.begin(), segment.comments.end());
  return comments;
}

CcsdsInterpolation read_interpolation(const CcsdsSegment& segment, std::string_view method_key) {
  const double degree = segment.metadata.number_or("INTERPOLATION_DEGREE", 0);
  if (degree < 0 || degree > highest_ccsds_degree || degree != std::floor(degree)) {
    segment.metadata.reject("INTERPOLATION_DEGREE",
                            fmt::format("a whole number up to {}", highest_ccsds_degree));
  }
  return {segment.metadata.word_or(method_key, ""), static_cast<int>(degree),
          segment.find_epoch("USEABLE_START_TIME"), segment.find_epoch("USEABLE_STOP_TIME")};
}

std::vector<std::pair<Epoch, const CcsdsRecord*>> timed_records(const CcsdsSegment& segment) {
  std::vector<std::pair<Epoch, const CcsdsRecord*>> records;
  for (const CcsdsRecord& record : segment.records) {
    const Epoch time = segment.epoch(record.time, record.line);
    if (!records.empty() && time <= records.back().first) {
      if (time == records.back().first && record.values == records.back().second->values) continue;
      segment.reject(record.line, "expected a time after that of the record before");
    }
    records.emplace_back(time, &record);
  }
  if (records.empty()) segment.reject(segment.metadata.line, "the segment has no data");
  return records;
}

CcsdsMessage new_message(CcsdsKind kind, CcsdsSyntax syntax, const Epoch& created,
                         std::string_view originator, std::vector<std::string> comments) {
  CcsdsMessage message{kind, kind == CcsdsKind::oem ? "2.0" : "1.0", syntax == CcsdsSyntax::xml};
  message.header.comments = std::move(comments);
  message.header.add("CREATION_DATE", created.iso(TimeScale::utc, 0));
  add_name(message.header, "ORIGINATOR", originator);
  return message;
}

void add_name(CcsdsKeys& keys, std::string key, std::string_view name) {
  keys.add(std::move(key), trim(name).empty() ? "UNKNOWN" : upper_case(name.substr(0, 200)));
}

std::string time_stamp(const Epoch& time, TimeScale scale) {
  return time.iso(scale, 6);
}

void add_record(CcsdsSegment& segment, std::string stamp, std::vector<double> values) {
  if (!segment.records.empty() && stamp <= segment.records.back().time) {
    throw InputError(fmt::format("a message's times must rise, but {} follows {}", stamp,
                                 segment.records.back().time));
  }
  segment.records.push_back({"", std::move(stamp), std::move(values)});
}

void add_times(CcsdsSegment& segment, TimeScale scale, const CcsdsInterpolation& interpolation) {
  constexpr std::array scales{"UTC", "TAI", "TT", "TDB"};
  CcsdsKeys& keys = segment.metadata;
  keys.add("TIME_SYSTEM", scales.at(static_cast<std::size_t>(scale)));
  keys.add("START_TIME", segment.records.front().time);
  if (const auto& time = interpolation.useable_start)
    keys.add("USEABLE_START_TIME", time_stamp(*time, scale));
  if (const auto& time = interpolation.useable_stop)
    keys.add("USEABLE_STOP_TIME", time_stamp(*time, scale));
  keys.add("STOP_TIME", segment.records.back().time);
}

void SegmentCoverage::add(const Epoch& first, const Epoch& last,
                          const CcsdsInterpolation& interpolation) {
  const std::string& method = interpolation.method;
  const std::string place = fmt::format("segment {}", spans_.size() + 1);
  if (!method.empty() && method != "HERMITE" && method != "LAGRANGE" && method != "LINEAR") {
    throw InputError(source_, place,
                     fmt::format("found the interpolation {}, expected HERMITE, LAGRANGE or LINEAR",
                                 quoted_excerpt(method)));
  }
  spans_.emplace_back(std::max(first, interpolation.useable_start.value_or(first)),
                      std::min(last, interpolation.useable_stop.value_or(last)));
  if (spans_.back().second < spans_.back().first)
    throw InputError(source_, place, "its useable times lie outside its records");
}

std::size_t SegmentCoverage::segment_at(const Epoch& time) const {
  // An end that has been printed to the millisecond and read back is still inside.
  for (const double margin_s : {0.0, 1e-3}) {
    for (std::size_t k = spans_.size(); k-- > 0;) {
      if (spans_[k].first - time <= margin_s && time - spans_[k].second <= margin_s) return k;
    }
  }
  const auto& [first, last] = *std::ranges::min_element(spans_, {}, [&time](const auto& span) {
    return std::max(span.first - time, time - span.second);
  });
  throw InputError(
      source_,
      fmt::format("nothing at {} UTC; the nearest segment covers {} to {} UTC",
                  time.iso(TimeScale::utc), first.iso(TimeScale::utc), last.iso(TimeScale::utc)));
}

std::pair<Epoch, Epoch> SegmentCoverage::span() const {
  std::pair<Epoch, Epoch> whole = spans_.front();
  for (const auto& [first, last] : spans_)
    whole = {std::min(whole.first, first), std::max(whole.second, last)};
  return whole;
}

void NewtonCurve::add(double offset_s, const Eigen::Vector3d& value, const Eigen::Vector3d* slope) {
  extend(offset_s, value, nullptr);
  if (slope != nullptr) extend(offset_s, value, slope);
}

void NewtonCurve::extend(double offset_s, const Eigen::Vector3d& value,
                         const Eigen::Vector3d* slope) {
  const auto newest = static_cast<Eigen::Index>(count_++);
  offsets_s_[newest] = offset_s;
  differences_.col(newest) = value;
  for (Eigen::Index k = newest - 1; k >= 0; --k) {
    if (slope != nullptr && k == newest - 1) {
      differences_.col(k) = *slope;
    } else {
      differences_.col(k) =
          (differences_.col(k + 1) - differences_.col(k)) / (offset_s - offsets_s_[k]);
    }
  }
  value_ += basis_ * differences_.col(0);
  slope_ += basis_slope_ * differences_.col(0);
  basis_slope_ = basis_ - basis_slope_ * offset_s;
  basis_ *= -offset_s;
}

}  // namespace cometnav::internal
