#include "exchange/spc_text.hpp"

#include <cmath>
#include <set>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/take_line.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::exchange {
namespace {

constexpr std::size_t largest_spc_text_bytes = std::size_t{16} << 20;
constexpr std::size_t longest_spc_line = 1024;
constexpr double largest_spc_number = 1e12;

/// Removes the numbers that `text` starts with, and returns them.
std::vector<double> take_spc_numbers(std::string_view& text) {
  std::vector<double> numbers;
  for (text = internal::trim(text); !text.empty(); text = internal::trim(text)) {
    // A negative number that fills its Fortran field follows the one before with no blank.
    std::size_t end = 1;
    while (end < text.size() && !internal::is_space(text[end]) &&
           !(text[end] == '-' && internal::is_digit(text[end - 1]))) {
      ++end;
    }
    const auto number = internal::parse_number(text.substr(0, end));
    if (!number || std::abs(*number) > largest_spc_number) break;
    numbers.push_back(*number);
    text.remove_prefix(end);
  }
  return numbers;
}

}  // namespace

SpcText::SpcText(std::filesystem::path file)
    : file_(std::move(file)),
      content_(internal::read_text(file_, largest_spc_text_bytes)),
      rest_(content_) {
  advance();
  if (line_.empty()) throw InputError(file_, "is empty");
}

void SpcText::reject(const std::string& cause) const {
  throw InputError(file_, fmt::format("line {}", line_number_), cause);
}

std::string SpcText::warning(std::string_view cause) const {
  return fmt::format("{}: line {}: {}", file_.string(), line_number_, cause);
}

void SpcText::advance() {
  for (line_ = {}; line_.empty() && !rest_.empty();) {
    const std::string_view whole = internal::take_line(rest_);
    ++line_number_;
    if (whole.size() > longest_spc_line)
      reject(fmt::format("is longer than {} bytes", longest_spc_line));
    line_ = internal::trim(whole.substr(0, whole.find('#')));
  }
}

bool SpcText::has(std::string_view label) const {
  return internal::lower_case(line_).find(internal::lower_case(label)) != std::string::npos;
}

bool SpcText::is_heading(std::string_view heading) const {
  const std::string found = internal::lower_case(line_);
  const std::string expected = internal::lower_case(heading);
  return internal::split_words(found) == internal::split_words(expected);
}

std::string SpcText::take_name() {
  std::string name(internal::take_word(line_));
  advance();
  return name;
}

std::vector<double> SpcText::take_numbers(std::string_view label, std::size_t least,
                                          std::size_t most) {
  if (line_.empty()) reject(fmt::format("truncated: the file ends before {}", label));
  std::string_view after = line_;
  std::vector<double> numbers = take_spc_numbers(after);
  if (numbers.size() < least || numbers.size() > most ||
      !(after.empty() || internal::equal_ignoring_case(after.substr(0, label.size()), label))) {
    reject(fmt::format("found {} numbers{}, expected {} and then {}", numbers.size(),
                       after.empty() ? "" : " and then " + internal::quoted_excerpt(after), most,
                       label));
  }
  advance();
  return numbers;
}

Eigen::Vector3d SpcText::take_vector(std::string_view label) {
  const std::vector<double> numbers = take_numbers(label, 3, 3);
  return {numbers[0], numbers[1], numbers[2]};
}

SpcSighting SpcText::sighting() const {
  std::string_view after = line_;
  const std::string_view name = internal::take_word(after);
  const std::vector<double> pixel = take_spc_numbers(after);
  if (pixel.size() != 2 || !(after.empty() || after == "*"))
    reject(fmt::format("found {}, expected a name, a pixel and a line",
                       internal::quoted_excerpt(line_)));
  return {std::string(name), {pixel[0] - spc_first_pixel, pixel[1] - spc_first_pixel}};
}

SpcText::Lists SpcText::take_lists(std::string_view heading, std::vector<std::string>& warnings) {
  Lists lists;
  // Files that are made only to hold a pose may end after their header.
  if (line_.empty()) {
    warnings.push_back(
        warning(fmt::format("the file ends with no {}, and may be cut short", heading)));
    return lists;
  }
  if (!is_heading(heading) && !is_heading("END FILE"))
    reject(fmt::format("found {}, expected {}", internal::quoted_excerpt(line_), heading));
  std::set<std::string> names;
  std::size_t repeated = 0;
  std::size_t* counted = nullptr;
  for (; !is_heading("END FILE"); advance()) {
    if (line_.empty()) reject("truncated: the file ends before END FILE");
    if (is_heading(heading)) {
      counted = nullptr;
    } else if (is_heading("MAP OVERLAPS")) {
      counted = &lists.overlaps;
    } else if (is_heading("LIMB FITS")) {
      counted = &lists.limb_fits;
    } else if (counted != nullptr) {
      ++*counted;
    } else if (SpcSighting seen = sighting(); names.insert(seen.name).second) {
      lists.sightings.push_back(std::move(seen));
    } else {
      ++repeated;
    }
  }
  if (repeated > 0)
    warnings.push_back(fmt::format("{}: repeated names under {} are ignored: {}", file_.string(),
                                   heading, repeated));
  advance();
  if (!line_.empty()) warnings.push_back(warning("the text after END FILE is ignored"));
  return lists;
}

}  // namespace cometnav::exchange
