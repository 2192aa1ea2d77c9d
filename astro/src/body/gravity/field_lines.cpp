#include "body/gravity/field_lines.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/input_limits.hpp"
#include "cometnav/internal/take_line.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::astro {

bool FieldLines::next() {
  constexpr std::size_t most_words = 16;  // a header's prose may run on
  words_.clear();
  while (words_.empty() && !rest_.empty()) {
    std::string_view line = internal::take_line(rest_);
    ++line_;
    line = internal::trim(line.substr(0, line.find('#')));
    while (!line.empty() && words_.size() < most_words) {
      const std::size_t end = std::min(line.find_first_of(" \t,"), line.size());
      if (end > 0) words_.push_back(line.substr(0, end));
      line.remove_prefix(std::min(end + 1, line.size()));
    }
  }
  return !words_.empty();
}

bool FieldLines::is(std::string_view keyword) const {
  return !words_.empty() && internal::equal_ignoring_case(words_[0], keyword);
}

void FieldLines::reject(const std::string& cause) const {
  throw InputError(file_, fmt::format("line {}", line_), cause);
}

std::string_view FieldLines::word(std::size_t i) const {
  if (i >= words_.size())
    reject(fmt::format("the line ends after {} values, expected more", words_.size()));
  return words_[i];
}

double FieldLines::number(std::size_t i) const {
  const auto value = internal::parse_number(word(i));
  if (value && std::abs(*value) <= internal::largest_number) return *value;
  reject("found " + internal::quoted_excerpt(word(i)) + ", expected a number under 1e100");
}

double FieldLines::positive_number(std::size_t i) const {
  if (number(i) <= 0) reject(fmt::format("found {}, expected a number above zero", number(i)));
  return number(i);
}

int FieldLines::degree(std::size_t i) const {
  constexpr int highest = 100'000;
  const double value = number(i);
  if (value < 0 || value > highest || value != std::floor(value)) {
    reject(fmt::format("found {}, expected a degree or order from 0 to {}, the limit", value,
                       highest));
  }
  return static_cast<int>(value);
}

void FieldTerms::add(const FieldLines& lines, std::size_t first) {
  const int degree = lines.degree(first);
  const int order = lines.degree(first + 1);
  if (order > degree)
    lines.reject(
        fmt::format("found order {} of degree {}, expected the degree first", order, degree));
  const double c = lines.number(first + 2);
  const double s = lines.number(first + 3);
  // Some files leave the central term at zero, to be added by whoever reads them.
  if (degree == 0 && c != 0 && std::abs(c - 1) > 1e-6) {
    lines.reject(fmt::format(
        "found {} for C00, expected 1; this may be a model of the shape and not of gravity", c));
  }
  if (order == 0 && s != 0) lines.reject(fmt::format("found {} for S of order 0, expected 0", s));
  highest_ = std::max(highest_, degree);
  if (degree == 0 || degree > highest_kept_) return;
  if (!terms_.try_emplace({degree, order}, c, s).second)
    lines.reject(fmt::format("found degree {} and order {} a second time", degree, order));
}

void FieldTerms::move_into(GravityFile& field, int stated_degree) const {
  field.degree = highest_;
  const int kept = std::min(highest_, highest_kept_);
  int missing = kept < 2 ? 0 : (kept + 1) * (kept + 2) / 2 - 3;  // degree 1 is often left out
  for (const auto& [index, values] : terms_) {
    field.terms.push_back({index.first, index.second, values.first, values.second});
    if (index.first > 1) --missing;
  }
  if (missing > 0) {
    field.warnings.push_back(fmt::format(
        "{} rows up to degree {} are not in the file, and are taken as zero", missing, kept));
  }
  if (stated_degree > 0 && stated_degree != highest_) {
    field.warnings.push_back(
        fmt::format("the header states degree {}, but the rows reach {}", stated_degree, highest_));
  }
}

}  // namespace cometnav::astro
