// All that one run writes, as one set. The run writes into staging_folder_in(folder), and only when
// it has ended do the files take their places.
#pragma once

#include <filesystem>
#include <functional>
#include <mutex>
#include <string>
#include <vector>

#include "cometnav/internal/input_guard.hpp"
#include "cometnav/internal/monitor.hpp"

namespace cometnav::jobs {

class ResultSet {
 public:
  /// Clears away what killed runs have left in the folder. `may_write` is as in a Declaration.
  ResultSet(std::filesystem::path folder, std::vector<InputFile> inputs,
            std::vector<std::string> may_write);
  ResultSet(const ResultSet&) = delete;
  ResultSet& operator=(const ResultSet&) = delete;
  /// What is not published goes, and so does a folder that was made for nothing.
  ~ResultSet();

  /// Makes the folder, so that a fault shows before the work is done. Throws InputError.
  void make_folder();

  /// Keeps signals waiting while the lock that it returns is held.
  using Hold = std::function<std::unique_lock<std::mutex>()>;
  /// Moves every file into place, or throws InputError and moves none. The files of a run that
  /// `found` nothing replace no others. Returns the subfolder that they went to instead, if any.
  std::string publish(bool found, Monitor& monitor, const Hold& hold = {});

 private:
  using Names = std::vector<std::filesystem::path>;

  void move_into(const std::filesystem::path& folder, const Names& names, const Hold& hold) const;
  void remove_earlier_failure(const Names& names) const;
  void warn_of_stale_files(const Names& names, Monitor& monitor) const;

  std::filesystem::path folder_;
  std::filesystem::path staging_;
  std::vector<InputFile> inputs_;
  std::vector<std::string> may_write_;
  Names made_;  // the innermost first
};

}  // namespace cometnav::jobs
