#include "cometnav/internal/result_set.hpp"

#include <algorithm>
#include <cstdio>
#include <mutex>
#include <set>

#include <fcntl.h>
#include <fmt/format.h>
#include <fnmatch.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/finite_guard.hpp"
#include "cometnav/internal/input_guard.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/staging.hpp"
#include "cometnav/internal/unfinished_files.hpp"
#include "cometnav/internal/write_error.hpp"

namespace cometnav::jobs {
namespace {

namespace fs = std::filesystem;

constexpr const char* failure_folder = "failed";

bool is_present(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

// Relative to the folder, and sorted.
std::vector<fs::path> files_under(const fs::path& folder) {
  std::vector<fs::path> names;
  if (!is_present(folder)) return names;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    if (entry.is_regular_file()) names.push_back(entry.path().lexically_relative(folder));
  }
  std::ranges::sort(names);
  return names;
}

// An exchange keeps the earlier file, so that it can be undone, and frees no blocks meanwhile.
bool exchange_files([[maybe_unused]] const fs::path& a, [[maybe_unused]] const fs::path& b) {
#ifdef RENAME_EXCHANGE
  return renameat2(AT_FDCWD, a.c_str(), AT_FDCWD, b.c_str(), RENAME_EXCHANGE) == 0;
#else
  return false;
#endif
}

// Takes the new file's place with the earlier one kept, or leaves both as they were.
std::error_code replace_keeping(const fs::path& fresh, const fs::path& target) {
  std::error_code error;
  if (exchange_files(fresh, target)) return error;
  const fs::path kept = fs::path(fresh) += ".earlier";
  fs::create_hard_link(target, kept, error);  // fails if there is none, or there are no links
  fs::rename(fresh, target, error);
  if (std::error_code none; !error) fs::rename(kept, fresh, none);
  return error;
}

void undo_replacement(const fs::path& earlier, const fs::path& target, bool had_earlier) {
  std::error_code ignored;
  if (had_earlier) return fs::rename(earlier, target, ignored);
  fs::remove(target, ignored);
}

}  // namespace

ResultSet::ResultSet(fs::path folder, std::vector<InputFile> inputs,
                     std::vector<std::string> may_write)
    : folder_(std::move(folder)),
      staging_(staging_folder_in(folder_)),
      inputs_(std::move(inputs)),
      may_write_(std::move(may_write)) {
  std::error_code ignored;
  fs::remove_all(staging_, ignored);  // an ended process may have had the same id
  internal::sweep_unfinished(folder_);
}

ResultSet::~ResultSet() {
  std::error_code ignored;
  fs::remove_all(staging_, ignored);
  for (const fs::path& folder : made_) fs::remove(folder, ignored);  // only if it is empty
}

void ResultSet::make_folder() {
  for (fs::path part = folder_; part.has_relative_path() && !is_present(part);
       part = part.parent_path())
    made_.push_back(part);
  std::error_code error;
  fs::create_directories(folder_, error);
  if (error) throw InputError(folder_, "cannot make this folder for `out`: " + error.message());
}

std::string ResultSet::publish(bool found, Monitor& monitor, const Hold& hold) {
  const Names names = files_under(staging_);
  if (names.empty()) return {};
  const auto is_taken = [this](const fs::path& name) { return is_present(folder_ / name); };
  const bool goes_aside = !found && std::ranges::any_of(names, is_taken);
  const fs::path folder = goes_aside ? folder_ / failure_folder : folder_;
  refuse_to_replace_inputs(inputs_, folder, names);
  for (const fs::path& name : names) guard_finite(staging_ / name, name.string(), monitor);
  move_into(folder, names, hold);
  if (goes_aside) {
    monitor.warn(fmt::format("the files in {} are from an earlier run; this run's are in {}",
                             folder_.string(), folder.string()));
    return failure_folder;
  }
  if (found) remove_earlier_failure(names);
  warn_of_stale_files(names, monitor);
  return {};
}

void ResultSet::move_into(const fs::path& folder, const Names& names, const Hold& hold) const {
  std::set<fs::path> folders{folder_};
  std::vector<bool> had_earlier;
  for (const fs::path& name : names) {
    const fs::path target = folder / name;
    internal::check_replaceable(target);
    had_earlier.push_back(is_present(target));
    if (!folders.insert(target.parent_path()).second) continue;
    std::error_code error;
    fs::create_directories(target.parent_path(), error);
    if (error) internal::refuse_writing(target, error.value());
  }
  const auto no_stop = hold ? hold() : std::unique_lock<std::mutex>();
  for (std::size_t k = 0; k < names.size(); ++k) {
    const std::error_code error = replace_keeping(staging_ / names[k], folder / names[k]);
    if (!error) continue;
    for (std::size_t done = 0; done < k; ++done)
      undo_replacement(staging_ / names[done], folder / names[done], had_earlier[done]);
    internal::refuse_writing(folder / names[k], error.value());
  }
  for (const fs::path& changed : folders) internal::sync_folder(changed);
}

// Only what has the name of one of this run's files, and only beside a report of ours.
void ResultSet::remove_earlier_failure(const Names& names) const {
  const fs::path folder = folder_ / failure_folder;
  std::error_code ignored;
  if (!fs::is_regular_file(folder / "report.html", ignored)) return;
  try {
    const std::string head = internal::read_head(folder / "report.html", 1 << 14);
    if (head.find("<div class=\"brand\">cometnav</div>") == std::string::npos) return;
    refuse_to_replace_inputs(inputs_, folder, names);
  } catch (const InputError&) {
    return;
  }
  for (const fs::path& name : names) {
    // Each folder goes with its last file.
    for (fs::path part = name; !part.empty() && fs::remove(folder / part, ignored);)
      part = part.parent_path();
  }
  fs::remove(folder, ignored);
}

void ResultSet::warn_of_stale_files(const Names& names, Monitor& monitor) const {
  for (const fs::path pattern : may_write_) {
    Names stale;
    std::error_code error;
    for (fs::directory_iterator entry(folder_ / pattern.parent_path(), error), end; entry != end;
         entry.increment(error)) {
      const fs::path name = pattern.parent_path() / entry->path().filename();
      // A folder is of this run if a file in it is.
      const auto next = std::ranges::lower_bound(names, name);
      const bool is_new = next != names.end() && (*next == name || next->parent_path() == name);
      if (fnmatch(pattern.c_str(), name.c_str(), 0) == 0 && !is_new)
        stale.push_back(folder_ / name);
    }
    if (stale.empty()) continue;
    monitor.warn(fmt::format(
        "{} {} from an earlier run, not from this one", std::ranges::min(stale).string(),
        stale.size() == 1 ? "is" : fmt::format("and {} more like it are", stale.size() - 1)));
  }
}

}  // namespace cometnav::jobs
