#include <cerrno>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"

namespace cometnav::internal {
namespace {

[[noreturn]] void refuse_writing(const std::filesystem::path& target, int error_number) {
  throw InputError(target, "cannot be written: " + std::generic_category().message(
                                                       error_number != 0 ? error_number : EIO));
}

// Not mkstemp, whose files only their owner may read.
std::filesystem::path create_beside(const std::filesystem::path& target) {
  for (int attempt = 0; attempt < 10'000; ++attempt) {
    auto temporary = target.parent_path() / fmt::format(".cometnav-{}-{}.part", getpid(), attempt);
    const int file = open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file >= 0) {
      close(file);
      return temporary;
    }
    if (errno != EEXIST) break;
  }
  refuse_writing(target, errno);
}

}  // namespace

AtomicFile::AtomicFile(std::filesystem::path target) : target_(std::move(target)) {
  std::error_code error;
  if (target_.has_parent_path()) std::filesystem::create_directories(target_.parent_path(), error);
  if (error) refuse_writing(target_, error.value());
  const auto status = std::filesystem::status(target_, error);
  if (exists(status) && !is_regular_file(status)) {
    throw InputError(target_, "cannot be written: it exists and is not a regular file");
  }
  temporary_ = create_beside(target_);
  stream_.open(temporary_, std::ios::binary);
}

AtomicFile::~AtomicFile() {
  std::error_code ignored;
  if (!temporary_.empty()) std::filesystem::remove(temporary_, ignored);
}

void AtomicFile::finish() {
  if (finished_) return;
  errno = 0;
  stream_.close();
  if (!stream_) refuse_writing(target_, errno);
  const int file = open(temporary_.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) refuse_writing(target_, errno);
  const int failure = fsync(file) == 0 ? 0 : errno;
  close(file);
  if (failure != 0 && failure != EINVAL)
    refuse_writing(target_, failure);  // EINVAL: no such service
  finished_ = true;
}

void AtomicFile::commit() {
  finish();
  std::error_code error;
  std::filesystem::rename(temporary_, target_, error);
  if (error) refuse_writing(target_, error.value());
  temporary_.clear();
}

void write_atomically(const std::filesystem::path& target, std::string_view bytes) {
  AtomicFile file(target);
  file.stream() << bytes;
  file.commit();
}

}  // namespace cometnav::internal
