#include <array>
#include <cerrno>
#include <csignal>
#include <system_error>
#include <utility>
#include <vector>

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/internal/unfinished_files.hpp"
#include "cometnav/internal/write_error.hpp"

namespace cometnav::internal {
namespace {

namespace fs = std::filesystem;

// Through this folder a file with no name can be opened as a stream, and given a name.
constexpr const char* open_files_folder = "/proc/self/fd";

fs::path nearest_existing_folder(fs::path folder) {
  std::error_code ignored;
  while (folder.has_relative_path() && !fs::exists(folder, ignored)) folder = folder.parent_path();
  return folder.empty() ? "." : folder;
}

// A process id means nothing on another machine that shares the folder.
std::string prefix_of_this_machine() {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  std::error_code ignored;
  const std::string machine = host.data() + fs::read_symlink("/proc/self/ns/pid", ignored).string();
  return fmt::format(".cometnav-{:08x}-", std::hash<std::string>()(machine) & 0xFFFF'FFFFU);
}

// The first name in `folder` at which `create` succeeds. Empty, with errno set, if it cannot.
template <typename Create>
fs::path claim_hidden_name(const fs::path& folder, const Create& create) {
  for (int attempt = 0;; ++attempt) {
    fs::path name = folder / unfinished_name(std::to_string(attempt));
    if (create(name.c_str())) return name;
    if (errno != EEXIST) return {};
  }
}

// Gives the path to open it by. Not mkstemp, whose files only their owner may read.
fs::path create_unfinished(const fs::path& folder, int& descriptor) {
#ifdef O_TMPFILE
  if (access(open_files_folder, X_OK) == 0) {
    descriptor = open(folder.c_str(), O_RDWR | O_TMPFILE | O_CLOEXEC, 0666);
    if (descriptor >= 0) return fs::path(open_files_folder) / std::to_string(descriptor);
  }
#endif
  return claim_hidden_name(folder, [&descriptor](const char* name) {
    descriptor = open(name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    return descriptor >= 0;
  });
}

bool is_unnamed(const fs::path& temporary) {
  return temporary.parent_path() == open_files_folder;
}

void release_unfinished(const fs::path& temporary) {
  if (is_unnamed(temporary)) {
    close(std::stoi(temporary.filename().string()));
  } else if (!temporary.empty()) {
    unlink(temporary.c_str());
  }
}

// A stream does not keep the cause of its failure, but one more write meets it again.
int cause_of_failed_write(int descriptor) {
  const std::array<char, 4096> block{};
  for (int attempt = 0; attempt < 64; ++attempt) {
    if (write(descriptor, block.data(), block.size()) < 0) return errno;
  }
  return EIO;
}

}  // namespace

void refuse_writing(const fs::path& target, int error_number) {
  throw WriteError(target, "cannot be written: " + std::generic_category().message(
                                                       error_number != 0 ? error_number : EIO));
}

void check_replaceable(const fs::path& target) {
  std::error_code ignored;
  if (const auto status = fs::status(target, ignored); exists(status) && !is_regular_file(status))
    throw WriteError(target, "cannot be written: it exists and is not a regular file");
}

std::string unfinished_name(std::string_view tag) {
  return fmt::format("{}{}-{}.part", prefix_of_this_machine(), getpid(), tag);
}

void sweep_unfinished(const fs::path& folder) {
  const std::string prefix = prefix_of_this_machine();
  std::vector<fs::path> abandoned;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    if (!name.starts_with(prefix) || !name.ends_with(".part")) continue;
    const std::string_view rest = std::string_view(name).substr(prefix.size());
    const auto owner =
        static_cast<pid_t>(parse_integer(rest.substr(0, rest.find('-'))).value_or(0));
    if (owner > 0 && kill(owner, 0) != 0 && errno == ESRCH) abandoned.push_back(entry->path());
  }
  for (const fs::path& path : abandoned) fs::remove_all(path, error);
}

int open_scratch_file(const fs::path& folder) {
  int descriptor = -1;
  const fs::path name = create_unfinished(nearest_existing_folder(folder), descriptor);
  if (descriptor >= 0 && !is_unnamed(name)) unlink(name.c_str());
  return descriptor;
}

void sync_folder(const fs::path& folder) {
  const int descriptor = open(folder.empty() ? "." : folder.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return;
  fsync(descriptor);
  close(descriptor);
}

// The target's folders are made only by the commit, so that a failure leaves none of them.
AtomicFile::AtomicFile(fs::path target) : target_(std::move(target)) {
  check_replaceable(target_);
  int descriptor = -1;
  temporary_ = create_unfinished(nearest_existing_folder(target_.parent_path()), descriptor);
  if (descriptor < 0) refuse_writing(target_, errno);
  if (!is_unnamed(temporary_)) close(descriptor);
  stream_.open(temporary_, std::ios::binary);
}

AtomicFile::~AtomicFile() {
  release_unfinished(temporary_);
}

void AtomicFile::finish() {
  if (finished_) return;
  stream_.close();
  const int file = open(temporary_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  if (file < 0) refuse_writing(target_, errno);
  int failure = stream_ ? 0 : cause_of_failed_write(file);
  if (failure == 0 && fsync(file) != 0 && errno != EINVAL) failure = errno;  // EINVAL: no service
  close(file);
  if (failure != 0) refuse_writing(target_, failure);
  finished_ = true;
}

void AtomicFile::commit() {
  finish();
  const fs::path folder = target_.parent_path();
  std::error_code error;
  if (!folder.empty()) fs::create_directories(folder, error);
  if (error) refuse_writing(target_, error.value());
  if (is_unnamed(temporary_)) {  // a link cannot replace a file; only a rename can
    fs::path named = claim_hidden_name(folder, [this](const char* name) {
      return linkat(AT_FDCWD, temporary_.c_str(), AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0;
    });
    if (named.empty()) refuse_writing(target_, errno);
    release_unfinished(std::exchange(temporary_, std::move(named)));
  }
  fs::rename(temporary_, target_, error);
  if (error) refuse_writing(target_, error.value());
  temporary_.clear();
  sync_folder(folder);
}

void write_atomically(const fs::path& target, std::string_view bytes) {
  AtomicFile file(target);
  file.stream() << bytes;
  file.commit();
}

}  // namespace cometnav::internal
