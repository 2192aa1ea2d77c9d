// A TDM's segments, sorted by data type, as its readers need them.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/ccsds.hpp"

#include "tracking_files/formats.hpp"

namespace cometnav {
inline namespace odcore {

/// What the standard has no keyword for stands in the metadata as "COMMENT cometnav KEY = value".
inline constexpr std::string_view tdm_note_prefix = "cometnav ";

class TdmSegment {
 public:
  explicit TdmSegment(const internal::CcsdsSegment& segment);

  const internal::CcsdsKeys& keys() const { return *keys_; }
  const internal::CcsdsKeys& notes() const { return notes_; }

  /// The records of one type, at rising times; they are then no longer in `unused`. Throws if the
  /// segment's time system is not known.
  std::vector<TrackingPoint> take(const std::string& keyword);
  const std::map<std::string, std::vector<TrackingPoint>>& unused() const { return data_; }

  /// Takes those types out of `unused`.
  void drop(std::span<const std::string> keywords);

  /// The participants' numbers; empty if the key is missing.
  std::vector<int> path(std::string_view key) const;
  const std::string& participant(int number) const;
  /// `side` is "TRANSMIT" or "RECEIVE".
  double delay_s(std::string_view side, int participant) const;
  /// What is still to be added to the values of CORRECTION_`name`.
  double correction(std::string_view name) const;
  std::string track() const { return keys_->word_or("TRACK_ID", ""); }

 private:
  const internal::CcsdsKeys* keys_;
  internal::CcsdsKeys notes_;
  std::optional<InputError> time_fault_;
  std::map<std::string, std::vector<TrackingPoint>> data_;
};

/// Keeps a fault in the metadata from costing more than the data types that depend on it.
class TdmSalvage {
 public:
  explicit TdmSalvage(LeftOut& left_out) : left_out_(left_out) {}

  /// Calls `read` if the segments have any of these types. If it throws InputError, all their
  /// records are left out with that cause, and the result is false.
  bool attempt(std::span<TdmSegment> segments, const std::vector<std::string>& keywords,
               const std::function<void()>& read);
  bool attempt(TdmSegment& segment, const std::vector<std::string>& keywords,
               const std::function<void()>& read) {
    return attempt({&segment, 1}, keywords, read);
  }

  const std::optional<InputError>& first_fault() const { return first_fault_; }

 private:
  LeftOut& left_out_;
  std::optional<InputError> first_fault_;
};

/// The transmitters' frequencies, gathered from all segments.
class TdmUplinks {
 public:
  TdmUplinks(std::vector<TdmSegment>& segments, TdmSalvage& salvage);
  /// Those with this TRACK_ID if there are any, or else all of the station's, or else null.
  std::shared_ptr<const std::vector<Ramp>> of(const std::string& station,
                                              const std::string& track) const;

 private:
  std::map<std::pair<std::string, std::string>, std::shared_ptr<const std::vector<Ramp>>> ramps_;
};

void read_tdm_delta_dor(std::vector<TdmSegment>& segments, TrackingFile& tracking,
                        LeftOut& left_out);

}  // namespace odcore
}  // namespace cometnav
