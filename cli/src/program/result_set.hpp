// All that one run writes, as one set. The command writes where Arguments::out_folder says, which
// is a hidden folder inside --out; only when it has returned do the files take their places.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "program/command.hpp"
#include "program/stop_signals.hpp"

namespace cometnav::cli {

class ResultSet {
 public:
  /// Clears away what killed runs have left in --out. The three must outlive the object.
  ResultSet(const Command& command, const Arguments& arguments, StopSignals& signals);
  ResultSet(const ResultSet&) = delete;
  ResultSet& operator=(const ResultSet&) = delete;
  /// What is not published goes.
  ~ResultSet();

  /// Moves every file into place, or throws InputError and moves none. The files of a run that
  /// `found` nothing replace no others. Returns the subfolder that they went to instead, if any.
  std::string publish(bool found, Console& console);

 private:
  using Names = std::vector<std::filesystem::path>;

  void move_into(const std::filesystem::path& folder, const Names& names) const;
  void remove_earlier_failure(const Names& names) const;
  void warn_of_stale_files(const Names& names, Console& console) const;

  const Command& command_;
  const Arguments& arguments_;
  StopSignals& signals_;
  std::filesystem::path folder_;
  std::filesystem::path staging_;
};

}  // namespace cometnav::cli
