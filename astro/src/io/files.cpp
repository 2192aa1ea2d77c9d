#include "cometnav/internal/files.hpp"

#include <algorithm>
#include <cerrno>
#include <memory>
#include <system_error>

#include <fmt/format.h>
#include <zlib.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/input_limits.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::internal {
namespace {

namespace fs = std::filesystem;

// Only a regular file has an end that can be relied on; a pipe or a device could block for ever.
std::size_t stored_size(const fs::path& file) {
  std::error_code error;
  const fs::file_status status = fs::status(file, error);
  if (status.type() == fs::file_type::not_found) throw InputError(file, "no such file");
  if (fs::is_directory(status)) throw InputError(file, "found a folder, expected a file");
  if (!error && !fs::is_regular_file(status)) throw InputError(file, "is not a regular file");
  const std::size_t size = error ? 0 : fs::file_size(file, error);
  if (error) throw InputError(file, "cannot be read: " + error.message());
  return size;
}

// zlib passes a file that is not gzipped through as it is.
class InflatingReader {
 public:
  explicit InflatingReader(const fs::path& file)
      : file_(file), stream_(gzopen(file.c_str(), "rbe"), gzclose) {
    if (!stream_) {
      throw InputError(file, "cannot be read: " + std::generic_category().message(errno));
    }
  }

  bool is_gzipped() const { return gzdirect(stream_.get()) == 0; }

  void rewind() { gzrewind(stream_.get()); }

  std::size_t read(std::string& bytes) {
    const std::size_t count = gzfread(bytes.data(), 1, bytes.size(), stream_.get());
    int status = Z_OK;
    gzerror(stream_.get(), &status);
    if (status == Z_ERRNO) throw InputError(file_, "cannot be read to its end");
    if (status == Z_BUF_ERROR) throw InputError(file_, "the gzip data is cut short");
    if (status != Z_OK) throw InputError(file_, "the gzip data is damaged");
    return count;
  }

 private:
  fs::path file_;
  std::unique_ptr<gzFile_s, int (*)(gzFile)> stream_;
};

// Inflating twice costs time, but no memory is spent on a file that turns out too large.
std::size_t inflated_size(const fs::path& file, InflatingReader& reader, std::size_t limit_bytes) {
  const std::size_t stored_bytes = stored_size(file);
  std::string block(std::size_t{1} << 18, '\0');
  std::size_t size = 0;
  for (std::size_t count = 1; count > 0 && size <= limit_bytes; size += count) {
    check_gzip_expansion(file, stored_bytes, size);
    count = reader.read(block);
  }
  reader.rewind();
  return size;
}

void check_file_size(const fs::path& file, std::size_t size, std::size_t limit_bytes) {
  if (size <= limit_bytes) return;
  throw InputError(file,
                   fmt::format("holds more than {} bytes, the limit for its kind", limit_bytes));
}

std::string name_without_case_or_gz(const fs::path& file) {
  std::string name = lower_case(file.filename().string());
  if (name.ends_with(".gz")) name.resize(name.size() - 3);
  return name;
}

}  // namespace

std::string read_bytes(const fs::path& file, std::size_t limit_bytes) {
  std::size_t size = stored_size(file);
  InflatingReader reader(file);
  if (reader.is_gzipped()) size = inflated_size(file, reader, limit_bytes);
  check_file_size(file, size, limit_bytes);
  std::string bytes(size, '\0');
  bytes.resize(reader.read(bytes));
  return bytes;
}

bool is_gzipped(const fs::path& file) {
  return InflatingReader(file).is_gzipped();
}

std::string read_head(const fs::path& file, std::size_t count) {
  const std::size_t size = stored_size(file);
  InflatingReader reader(file);
  std::string bytes(reader.is_gzipped() ? count : std::min(count, size), '\0');
  bytes.resize(reader.read(bytes));
  return bytes;
}

void for_each_block(const fs::path& file, const std::function<bool(std::string_view)>& visit) {
  const std::size_t stored_bytes = stored_size(file);
  InflatingReader reader(file);
  std::string block(std::size_t{1} << 18, '\0');
  for (std::size_t size = 0, count = 0;; size += count) {
    check_file_size(file, std::max(size, stored_bytes), largest_file_bytes);
    check_gzip_expansion(file, stored_bytes, size);
    count = reader.read(block);
    if (count == 0 || !visit(std::string_view(block).substr(0, count))) return;
  }
}

std::string read_text(const fs::path& file, std::size_t limit_bytes) {
  return decode_text(read_bytes(file, limit_bytes));
}

std::optional<fs::path> find_file(const fs::path& file) {
  std::error_code error;
  if (fs::is_regular_file(file, error)) return file;
  const std::string wanted = name_without_case_or_gz(file);
  std::optional<fs::path> found;
  for (fs::directory_iterator entry(file.has_parent_path() ? file.parent_path() : ".", error), end;
       entry != end; entry.increment(error)) {
    if (name_without_case_or_gz(entry->path()) != wanted || !entry->is_regular_file(error))
      continue;
    // The least name, so that the choice does not depend on the folder's order.
    fs::path sibling = file.parent_path() / entry->path().filename();
    if (!found || sibling < *found) found = std::move(sibling);
  }
  return found;
}

}  // namespace cometnav::internal
