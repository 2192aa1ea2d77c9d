#include "catalogues/text_lines.hpp"

#include <memory>

#include <fmt/format.h>
#include <zlib.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/input_limits.hpp"
#include "cometnav/internal/take_line.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::imaging {
namespace {

/// Removes the first line from `text`, with its end, and returns it.
std::string_view take_line(std::string_view& text) {
  const std::string_view line = internal::take_line(text);
  return line.ends_with('\r') ? line.substr(0, line.size() - 1) : line;
}

}  // namespace

void for_each_line(const std::filesystem::path& file,
                   const std::function<void(std::string_view, std::size_t)>& visit) {
  constexpr std::size_t block_bytes = std::size_t{1} << 20;
  std::size_t number = 0;
  const auto visit_all = [&](std::string_view text) {
    while (!text.empty()) {
      const std::string_view line = take_line(text);
      ++number;
      if (!internal::trim(line).empty()) visit(line, number);
    }
  };
  // A file that an editor has saved in a form of its own is decoded whole.
  const std::string head = internal::read_head(file, block_bytes);
  if (head.find('\0') != head.npos || head.find('\n') == head.npos ||
      head.starts_with("\xEF\xBB\xBF")) {
    visit_all(internal::read_text(file, std::size_t{1} << 30));
    return;
  }
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> stream(gzopen(file.c_str(), "rbe"), gzclose);
  if (!stream) throw InputError(file, "cannot be read");
  const std::size_t stored_bytes = std::filesystem::file_size(file);
  std::size_t inflated_bytes = 0;
  std::string pending;
  for (std::size_t count = 1; count > 0;) {
    const std::size_t kept = pending.size();
    if (kept > block_bytes)
      throw InputError(file, fmt::format("line {}", number + 1), "it is over a megabyte long");
    pending.resize(kept + block_bytes);
    count = gzfread(pending.data() + kept, 1, block_bytes, stream.get());
    int status = Z_OK;
    gzerror(stream.get(), &status);
    if (status != Z_OK) throw InputError(file, "it is cut short or damaged");
    internal::check_gzip_expansion(file, stored_bytes, inflated_bytes += count);
    pending.resize(kept + count);
    const std::size_t whole = count == 0 ? pending.size() : pending.rfind('\n') + 1;
    visit_all(std::string_view(pending).substr(0, whole));
    pending.erase(0, whole);
  }
}

std::vector<std::string_view> first_lines(std::string_view text, std::size_t count) {
  std::vector<std::string_view> lines;
  while (!text.empty() && lines.size() < count) {
    const std::string_view line = take_line(text);
    if (!internal::trim(line).empty() && !line.starts_with('#')) lines.push_back(line);
  }
  return lines;
}

void SeparatedRow::assign(std::string_view line, std::size_t line_number) {
  line_number_ = line_number;
  cells_.clear();
  for (std::size_t start = 0; start <= line.size(); start += cells_.back().size() + 1) {
    cells_.push_back(line.substr(start, line.find(separator_, start) - start));
  }
}

void SeparatedRow::require_cells(std::size_t count) const {
  if (cells_.size() != count)
    reject(fmt::format("found {} cells, expected {}", cells_.size(), count));
}

std::optional<double> SeparatedRow::number(std::size_t column) const {
  return cell_number(internal::trim(cells_[column]), column);
}

std::optional<std::int64_t> SeparatedRow::integer(std::size_t column) const {
  std::string_view rest = cells_[column];
  const auto next = [&] { return internal::parse_integer(internal::take_word(rest)); };
  const std::optional<std::int64_t> first = next();
  if (!first || internal::trim(rest).empty()) return first;
  const std::int64_t second = next().value_or(0);
  return tycho_id(*first, second, next().value_or(0));
}

void SeparatedRow::reject(const std::string& cause) const {
  throw InputError(file_, fmt::format("line {}", line_number_), cause);
}

}  // namespace cometnav::imaging
