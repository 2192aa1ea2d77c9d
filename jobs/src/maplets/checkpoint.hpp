// A build's state after each round, kept with a fingerprint of its inputs.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cometnav/imaging/frame.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/landmarks/pose.hpp"

namespace cometnav::jobs {

/// A hash for each part of the input, under a name that a message can use, or an option's key.
class Fingerprint {
 public:
  void add(const std::string& part, std::string_view bytes);

  /// The values must have no padding.
  template <typename Value>
  static std::string_view bytes_of(std::span<const Value> values) {
    return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
  }
  /// Of a cleaned frame and its predicted view.
  static std::string of(const Frame& frame, const View& view);

  const std::map<std::string, std::string>& hashes() const { return hashes_; }

 private:
  std::map<std::string, std::string> hashes_;
};

class Checkpoint {
 public:
  Checkpoint(const std::filesystem::path& folder, Fingerprint fingerprint);

  /// What an interrupted build of the same inputs left. Says that, or why it cannot be used.
  std::optional<MapletDatabase> resume(Monitor& monitor);
  /// Makes the folder, and returns it.
  std::filesystem::path make_folder() const;
  /// Unless the database is finished.
  void save(const MapletDatabase& database, Monitor& monitor);
  /// None if the checkpoint there is another build's.
  std::vector<std::filesystem::path> own_files() const;

 private:
  /// Why the files are not of this build; empty if they are.
  std::string difference() const;

  std::filesystem::path database_file_;
  std::filesystem::path fingerprint_file_;
  Fingerprint fingerprint_;
  bool is_ours_ = false;
};

/// What checkpoint.json calls an option.
std::string fingerprint_key(std::string option);

}  // namespace cometnav::jobs
