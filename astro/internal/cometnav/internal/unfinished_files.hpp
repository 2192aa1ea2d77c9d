// Files that are not results yet: without a name where the file system allows that, and otherwise
// under a hidden name that tells whose they are.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace cometnav::internal {

/// A descriptor for reading and writing, on the file system of `folder`, which need not exist yet.
/// Its file has no name, so it goes when it is closed. -1, with errno set, on failure.
int open_scratch_file(const std::filesystem::path& folder);

/// A hidden name that holds this machine, this process and `tag`.
std::string unfinished_name(std::string_view tag);

/// Removes from `folder` what has such a name, if its process was on this machine and has ended.
void sweep_unfinished(const std::filesystem::path& folder);

/// Puts a folder's entries on disk, if its file system can.
void sync_folder(const std::filesystem::path& folder);

}  // namespace cometnav::internal
