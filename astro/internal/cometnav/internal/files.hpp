// File access shared by the modules. Nothing under internal/ is installed or promised to users.
#pragma once

#include <cstddef>
#include <filesystem>
#include <fstream>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace cometnav::internal {

inline constexpr std::size_t largest_file_bytes = std::size_t{4} << 30;

/// The whole file, inflated if it is gzipped. Throws if it is missing, unreadable or too large.
std::string read_bytes(const std::filesystem::path& file,
                       std::size_t limit_bytes = largest_file_bytes);

/// Throws if it is missing or unreadable.
bool is_gzipped(const std::filesystem::path& file);

/// Up to `count` bytes from the start, inflated if the file is gzipped: for telling its format.
std::string read_head(const std::filesystem::path& file, std::size_t count);

/// Gives `visit` the file in blocks, inflated, until it returns false. Throws as read_bytes does.
void for_each_block(const std::filesystem::path& file,
                    const std::function<bool(std::string_view)>& visit);

/// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or Windows-1252.
std::string decode_text(std::string bytes);

/// decode_text(read_bytes(file)).
std::string read_text(const std::filesystem::path& file,
                      std::size_t limit_bytes = largest_file_bytes);

/// The file itself, or its sibling whose name differs only in letter case or by a ".gz" ending.
std::optional<std::filesystem::path> find_file(const std::filesystem::path& file);

/// A file that appears whole or not at all: written beside its target, then synced and renamed.
/// Missing folders are made. A failure throws InputError.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path target);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  /// Without a commit, leaves the target as it was.
  ~AtomicFile();

  std::ostream& stream() { return stream_; }
  /// Puts all on disk, or throws. Call it on each file of a set before committing the first.
  void finish();
  void commit();

 private:
  std::filesystem::path target_;
  std::filesystem::path temporary_;
  std::ofstream stream_;
  bool finished_ = false;
};

void write_atomically(const std::filesystem::path& target, std::string_view bytes);

}  // namespace cometnav::internal
