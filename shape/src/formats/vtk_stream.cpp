#include "formats/vtk_stream.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/internal/take_line.hpp"
#include "cometnav/internal/text.hpp"

#include "formats/readers.hpp"

namespace cometnav::shape {
namespace {

template <typename Number>
double load_vtk_number(const char* bytes) {
  return static_cast<double>(load_number<Number>(bytes, std::endian::big));
}

}  // namespace

VtkStream::VtkStream(std::string_view bytes, MeshBuilder& builder)
    : rest_(bytes), builder_(builder) {
  take_line();
  take_line();
  const std::string encoding = keyword();
  if (encoding != "ascii" && encoding != "binary")
    builder.refuse("found " + internal::quoted_excerpt(encoding) + ", expected ASCII or BINARY");
  binary_ = encoding == "binary";
}

std::string_view VtkStream::take_line() {
  const std::string_view line = internal::take_line(rest_);
  ++line_;
  return line;
}

std::string_view VtkStream::take_word() {
  for (; !rest_.empty() && internal::is_space(rest_.front()); rest_.remove_prefix(1))
    line_ += rest_.front() == '\n' ? 1 : 0;
  builder_.set_place(binary_ ? "" : "line", line_);
  const auto* end = std::find_if(rest_.begin(), rest_.end(), internal::is_space);
  const std::string_view word(rest_.begin(), end);
  rest_.remove_prefix(word.size());
  return word;
}

// It runs to the next blank line.
void VtkStream::skip_metadata() {
  take_line();
  while (!internal::trim(take_line()).empty()) {
  }
}

std::string VtkStream::keyword() {
  constexpr std::size_t longest = 300;
  for (;; skip_metadata()) {
    std::string word = internal::lower_case(take_word().substr(0, longest));
    if (word != "metadata") return word;
  }
}

bool VtkStream::take_keyword(std::string_view wanted) {
  const auto before = std::pair(rest_, line_);
  if (keyword() == wanted) return true;
  std::tie(rest_, line_) = before;
  return false;
}

std::int64_t VtkStream::count() {
  const std::string_view word = take_word();
  const std::int64_t value = internal::parse_integer(word).value_or(-1);
  if (value < 0 || value > std::int64_t{1} << 31)
    builder_.refuse("found " + internal::quoted_excerpt(word) + ", expected a count under 2^31");
  return value;
}

void VtkStream::begin_array(std::string_view type, std::int64_t values) {
  static constexpr std::array<Type, 16> types{
      {{"float", 4, load_vtk_number<float>},
       {"double", 8, load_vtk_number<double>},
       {"char", 1, load_vtk_number<std::int8_t>},
       {"signed_char", 1, load_vtk_number<std::int8_t>},
       {"unsigned_char", 1, load_vtk_number<std::uint8_t>},
       {"short", 2, load_vtk_number<std::int16_t>},
       {"unsigned_short", 2, load_vtk_number<std::uint16_t>},
       {"int", 4, load_vtk_number<std::int32_t>},
       {"unsigned_int", 4, load_vtk_number<std::uint32_t>},
       {"long", 8, load_vtk_number<std::int64_t>},
       {"unsigned_long", 8, load_vtk_number<std::uint64_t>},
       {"vtkidtype", 4, load_vtk_number<std::int32_t>},
       {"vtktypeint32", 4, load_vtk_number<std::int32_t>},
       {"vtktypeuint32", 4, load_vtk_number<std::uint32_t>},
       {"vtktypeint64", 8, load_vtk_number<std::int64_t>},
       {"vtktypeuint64", 8, load_vtk_number<std::uint64_t>}}};
  const auto* found = std::ranges::find(types, type, &Type::name);
  if (found == types.end()) {
    builder_.refuse("found " + internal::quoted_excerpt(type) +
                    ", expected a type of number such as float or int");
  }
  type_ = *found;
  if (binary_) take_line();
  if (static_cast<std::size_t>(values) > rest_.size() / (binary_ ? type_.bytes : 2))
    builder_.refuse(fmt::format("the file ends before the {} values that it declares", values));
}

double VtkStream::number() {
  if (binary_) {
    if (rest_.size() < type_.bytes) builder_.refuse("the file ends, expected more numbers");
    const double value = type_.load(rest_.data());
    rest_.remove_prefix(type_.bytes);
    return value;
  }
  const std::string_view word = take_word();
  if (const auto value = internal::parse_number(word)) return *value;
  builder_.refuse(word.empty() ? "the file ends, expected more numbers"
                               : "found " + internal::quoted_excerpt(word) + ", expected a number");
}

std::int64_t VtkStream::index() {
  const double value = number();
  if (!(value >= 0 && value < 0x1p31) || value != std::floor(value)) {
    builder_.refuse(
        fmt::format("found {} as an index or count, expected a whole number from 0", value));
  }
  return static_cast<std::int64_t>(value);
}

void VtkStream::skip_array(std::string_view type, std::int64_t values) {
  if (type == "string") {
    take_line();
    for (; values > 0 && !rest_.empty(); --values) {
      if (!binary_) {
        take_line();
        continue;
      }
      // The first two bits of a length say whether it takes 8, 4, 2 or 1 bytes.
      const auto first = static_cast<std::uint8_t>(rest_.front());
      const std::size_t bytes = std::min<std::size_t>(8 >> (first >> 6), rest_.size());
      std::size_t length = first & 0x3F;
      for (const char byte : rest_.substr(1, bytes - 1))
        length = length << 8 | static_cast<std::uint8_t>(byte);
      rest_.remove_prefix(std::min(bytes + length, rest_.size()));
    }
    return;
  }
  begin_array(type, values);
  if (binary_) return rest_.remove_prefix(values * type_.bytes);
  for (; values > 0; --values) take_word();
}

}  // namespace cometnav::shape
