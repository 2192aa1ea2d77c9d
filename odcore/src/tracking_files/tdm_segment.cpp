#include <algorithm>
#include <array>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/text.hpp"

#include "tracking_files/tdm.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

struct UplinkChange {
  std::optional<double> frequency_hz;
  std::optional<double> rate_hz_s;
};
using UplinkChanges = std::map<Epoch, UplinkChange>;

// A rate holds until the next rate, and a frequency that is not restated follows from it.
std::vector<Ramp> ramps_from(const UplinkChanges& changes) {
  std::vector<Ramp> ramps;
  double rate_hz_s = 0;
  for (const auto& [time, change] : changes) {
    rate_hz_s = change.rate_hz_s.value_or(rate_hz_s);
    if (change.frequency_hz) {
      ramps.push_back({time, *change.frequency_hz, rate_hz_s});
    } else if (!ramps.empty()) {
      ramps.push_back({time, ramped_frequency_hz(ramps, time), rate_hz_s});
    }
  }
  return ramps;
}

bool is_modelled_type(std::string_view keyword) {
  constexpr std::array starts{"RECEIVE_FREQ", "TRANSMIT_FREQ", "ANGLE_"};
  constexpr std::array names{"RANGE",    "DOPPLER_INTEGRATED", "DOR",      "VLBI_DELAY",
                             "PRESSURE", "TEMPERATURE",        "RHUMIDITY"};
  return std::ranges::count(names, keyword) > 0 ||
         std::ranges::any_of(starts, [&](const char* start) { return keyword.starts_with(start); });
}

void add_uplink_changes(TdmSegment& segment, int participant,
                        std::map<std::pair<std::string, std::string>, UplinkChanges>& changes) {
  const auto frequencies = segment.take(fmt::format("TRANSMIT_FREQ_{}", participant));
  const auto rates = segment.take(fmt::format("TRANSMIT_FREQ_RATE_{}", participant));
  const double correction_hz = segment.correction("TRANSMIT");
  for (const std::string& track : {segment.track(), std::string()}) {
    UplinkChanges& station = changes[{segment.participant(participant), track}];
    for (const TrackingPoint& point : frequencies) {
      if (point.value <= 0) continue;  // the transmitter is off
      station[point.time].frequency_hz = point.value + correction_hz;
      if (rates.empty() && !station[point.time].rate_hz_s) station[point.time].rate_hz_s = 0;
    }
    for (const TrackingPoint& point : rates) station[point.time].rate_hz_s = point.value;
  }
}

}  // namespace

TdmSegment::TdmSegment(const internal::CcsdsSegment& segment)
    : keys_(&segment.metadata), notes_{keys_->file, keys_->line} {
  for (std::string_view comment : keys_->comments) {
    const std::size_t equals = comment.find(" = ");
    if (!comment.starts_with(tdm_note_prefix) || equals == std::string_view::npos) continue;
    notes_.add(
        std::string(internal::trim(comment.substr(0, equals + 1).substr(tdm_note_prefix.size()))),
        std::string(comment.substr(equals + 3)), keys_->line);
  }
  try {
    segment.time_scale();
  } catch (const InputError& error) {
    time_fault_ = error;
  }
  for (const internal::CcsdsRecord& record : segment.records) {
    TrackingPoint& point = data_[record.keyword].emplace_back();
    if (time_fault_ || !is_modelled_type(record.keyword)) continue;  // it is only counted
    if (!record.fault.empty()) throw InputError(record.fault);
    point = {segment.epoch(record.time, record.line), record.values[0]};
  }
}

void TdmSegment::drop(std::span<const std::string> keywords) {
  for (const std::string& keyword : keywords) data_.erase(keyword);
}

bool TdmSalvage::attempt(std::span<TdmSegment> segments, const std::vector<std::string>& keywords,
                         const std::function<void()>& read) {
  std::size_t records = 0;
  std::set<std::string> present;
  for (const TdmSegment& segment : segments) {
    for (const std::string& keyword : keywords) {
      const auto found = segment.unused().find(keyword);
      if (found == segment.unused().end()) continue;
      records += found->second.size();
      present.insert(keyword);
    }
  }
  try {
    if (records > 0) read();
    return true;
  } catch (const InputError& error) {
    for (TdmSegment& segment : segments) segment.drop(keywords);
    left_out_.add(fmt::format("{}, because of {}", fmt::join(present, " and "), error.what()),
                  records);
    if (!first_fault_) first_fault_ = error;
    return false;
  }
}

std::vector<TrackingPoint> TdmSegment::take(const std::string& keyword) {
  auto node = data_.extract(keyword);
  if (node.empty()) return {};
  if (time_fault_) throw InputError(*time_fault_);
  std::ranges::stable_sort(node.mapped(), {}, &TrackingPoint::time);
  return std::move(node.mapped());
}

std::vector<int> TdmSegment::path(std::string_view key) const {
  std::string text = keys_->word_or(key, "");
  std::ranges::replace(text, ',', ' ');
  std::vector<int> numbers;
  for (const std::string_view word : internal::split_words(text)) {
    const std::int64_t number = internal::parse_integer(word).value_or(0);
    if (number < 1 || number > 5) keys_->reject(key, "participants' numbers, as in 1,2,1");
    numbers.push_back(static_cast<int>(number));
  }
  return numbers;
}

const std::string& TdmSegment::participant(int number) const {
  return keys_->text(fmt::format("PARTICIPANT_{}", number));
}

double TdmSegment::delay_s(std::string_view side, int participant) const {
  const std::string key = fmt::format("{}_DELAY_{}", side, participant);
  const double delay = keys_->number_or(key, 0);
  if (delay < 0 || delay > 1e3) keys_->reject(key, "0 to 1000 s");
  return delay;
}

double TdmSegment::correction(std::string_view name) const {
  const double value = keys_->number_or(fmt::format("CORRECTION_{}", name), 0);
  if (value == 0) return 0;
  const std::string applied = keys_->word_or("CORRECTIONS_APPLIED", "");
  if (applied != "YES" && applied != "NO") keys_->reject("CORRECTIONS_APPLIED", "YES or NO");
  return applied == "YES" ? 0 : value;
}

TdmUplinks::TdmUplinks(std::vector<TdmSegment>& segments, TdmSalvage& salvage) {
  std::map<std::pair<std::string, std::string>, UplinkChanges> changes;
  std::set<std::string> incomplete;  // an empty name stands for any station
  for (TdmSegment& segment : segments) {
    for (int n = 1; n <= 5; ++n) {
      if (!salvage.attempt(
              segment,
              {fmt::format("TRANSMIT_FREQ_{}", n), fmt::format("TRANSMIT_FREQ_RATE_{}", n)},
              [&] { add_uplink_changes(segment, n, changes); })) {
        const auto* name = segment.keys().find(fmt::format("PARTICIPANT_{}", n));
        incomplete.insert(name != nullptr ? name->value : "");
      }
    }
  }
  for (const auto& [key, station] : changes) {
    // An earlier ramp would run on through the ones that were lost.
    if (incomplete.contains(key.first) || incomplete.contains("")) continue;
    if (std::vector<Ramp> ramps = ramps_from(station); !ramps.empty())
      ramps_[key] = std::make_shared<const std::vector<Ramp>>(std::move(ramps));
  }
}

std::shared_ptr<const std::vector<Ramp>> TdmUplinks::of(const std::string& station,
                                                        const std::string& track) const {
  auto found = ramps_.find({station, track});
  if (found == ramps_.end()) found = ramps_.find({station, ""});
  return found == ramps_.end() ? nullptr : found->second;
}

}  // namespace odcore
}  // namespace cometnav
