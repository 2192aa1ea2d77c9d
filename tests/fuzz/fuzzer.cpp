// libFuzzer's entry points, for the parser that COMETNAV_PARSER names.
#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <iostream>
#include <limits>
#include <random>

#include "fuzz/parsers.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t most);

namespace cometnav::test {
namespace {

const Parser& chosen_parser() try {
  const char* const name = std::getenv("COMETNAV_PARSER");
  static const Parser& parser = parser_named(name != nullptr ? name : "");
  return parser;
} catch (const std::invalid_argument& error) {
  std::cerr << "COMETNAV_PARSER: " << error.what() << '\n';
  std::_Exit(2);
}

auto any_of(const auto& values, std::minstd_rand& random) {
  return values[random() % values.size()];
}

// Changing bytes seldom turns a number in text into one that overflows.
void plant_extreme_number(std::string& bytes, bool keeps_size, std::minstd_rand& random) {
  constexpr std::array extremes{"0",
                                "-1",
                                "1",
                                "2",
                                "3",
                                "7",
                                "64",
                                "999",
                                "16384",
                                "65536",
                                "2147483647",
                                "-2147483648",
                                "4294967296",
                                "9223372036854775807",
                                "-9223372036854775808",
                                "1e9",
                                "1e19",
                                "1e38",
                                "1e308",
                                "-1e308",
                                "1e-9",
                                "1e-300",
                                "5e-324",
                                "0.5",
                                "nan"};
  constexpr std::string_view in_number = "0123456789.-+eE";
  const std::size_t digit = bytes.find_first_of("0123456789", random() % bytes.size());
  if (digit == std::string::npos) return;
  const std::size_t end = std::min(bytes.find_first_not_of(in_number, digit), bytes.size());
  std::size_t start = bytes.find_last_not_of(in_number, digit) + 1;
  std::string number = any_of(extremes, random);
  if (keeps_size) {
    start = std::min(start, end - std::min(end, number.size()));
    number.insert(0, std::max(end - start, number.size()) - number.size(), ' ');
    number.resize(end - start);
  }
  bytes.replace(start, end - start, number);
}

template <typename Number>
void plant_binary(std::string& bytes, std::size_t at, Number value, bool swapped) {
  at -= at % sizeof value;
  if (at + sizeof value > bytes.size()) return;
  std::memcpy(&bytes[at], &value, sizeof value);
  if (swapped) std::reverse(&bytes[at], &bytes[at] + sizeof value);
}

// Most of such a file is padding, so the change is made near a byte that is not.
void change_in_place(std::string& bytes, std::minstd_rand& random) {
  std::size_t at = random() % bytes.size();
  for (int tries = 0; tries < 50 && (bytes[at] == ' ' || bytes[at] == '\0'); ++tries)
    at = random() % bytes.size();
  constexpr double infinity = std::numeric_limits<double>::infinity();
  constexpr std::array reals{0.0,
                             -1.0,
                             1.0,
                             2.0,
                             3.0,
                             33.0,
                             1e9,
                             1e19,
                             1e308,
                             -1e308,
                             1e-308,
                             infinity,
                             std::numeric_limits<double>::quiet_NaN()};
  constexpr std::array integers{0, -1, 1, 2, 3, 5, 9, 13, 19, 16384, 65536, INT32_MAX, INT32_MIN};
  if (const auto kind = random() % 6; kind == 0) {
    plant_binary(bytes, at, any_of(reals, random), random() % 3 == 0);
  } else if (kind == 1) {
    plant_binary(bytes, at, any_of(integers, random), random() % 3 == 0);
  } else {
    at -= std::min<std::size_t>(at, random() % 8);
    const std::size_t size = std::min<std::size_t>(12, bytes.size() - at);
    LLVMFuzzerMutate(reinterpret_cast<std::uint8_t*>(&bytes[at]), size, size);
  }
}

}  // namespace
}  // namespace cometnav::test

// NOLINTBEGIN(readability-identifier-naming)
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t most, unsigned seed) {
  using namespace cometnav::test;
  std::minstd_rand random(seed);
  const bool is_fixed = chosen_parser().has_fixed_layout;
  const auto kind = random() % 12;
  if (size == 0 || kind < (is_fixed ? 1 : 8)) return LLVMFuzzerMutate(data, size, most);
  std::string bytes(data, data + size);
  if (kind >= 8) {
    plant_extreme_number(bytes, is_fixed, random);
  } else {
    change_in_place(bytes, random);
  }
  return bytes.copy(reinterpret_cast<char*>(data), most);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const cometnav::test::Parser& parser = cometnav::test::chosen_parser();
  static const cometnav::test::ParserFolder folder;
  folder.feed(parser, {reinterpret_cast<const char*>(data), size});
  return 0;
}

// CFITSIO leaks a buffer when it gives up on a damaged tile.
extern "C" const char* __lsan_default_suppressions() {  // NOLINT(bugprone-reserved-identifier)
  return "leak:libcfitsio";
}
// NOLINTEND(readability-identifier-naming)
