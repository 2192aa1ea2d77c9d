#include "spice/pool.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

#include "spice/kernel_values.hpp"

namespace cometnav::spice {
namespace {

constexpr std::size_t largest_text_kernel_bytes = std::size_t{256} << 20;
constexpr std::size_t most_pool_variables = 1'000'000;
constexpr std::size_t most_pool_warnings = 20;
constexpr std::size_t most_listed_kernels = 10'000;
constexpr std::size_t most_path_symbols = 100;
constexpr std::size_t longest_listed_path = 4096;

// Takes the lines of the data blocks. Its errors and remarks have no place: the caller adds it.
class AssignmentReader {
 public:
  explicit AssignmentReader(Pool::Variables& variables) : variables_(variables) {}

  void take(std::string_view line) {
    if (line.empty() || line == "\x1A") return;  // DOS ends a file with that character
    if (variable_ == nullptr) begin(line);
    while (variable_ != nullptr) {
      line.remove_prefix(std::min(line.find_first_not_of(" \t,"), line.size()));
      if (line.empty()) break;
      if (line[0] == '(' || line[0] == ')') {
        bracketed_ = line[0] == '(';
        if (!bracketed_) variable_ = nullptr;
        line.remove_prefix(1);
      } else {
        take_value(line);
      }
    }
    if (line.find_first_not_of(" \t,)") != std::string_view::npos) {
      remark = fmt::format("{} after the values of {} is ignored, as in SPICE",
                           internal::quoted_excerpt(internal::trim(line)), name_);
    }
    if (!bracketed_ && has_value_) variable_ = nullptr;
  }

  void finish() {
    if (variable_ == nullptr) return;
    if (!has_value_) throw InputError(name_ + " has no value");
    remark = "the file ends within the values of " + name_ + ", so it may be cut short";
  }

  /// On a slip that SPICE lets pass.
  std::string remark;

 private:
  void begin(std::string_view& line) {
    const std::size_t equals = line.find('=');
    const bool appends = equals != std::string_view::npos && equals > 0 && line[equals - 1] == '+';
    std::string name(line.substr(0, appends ? equals - 1 : equals));
    std::ranges::replace(name, ',', ' ');
    name_ = internal::trim(name);
    if (equals == std::string_view::npos || internal::split_words(name_).size() != 1) {
      throw InputError("found " + internal::quoted_excerpt(line) + ", expected NAME = values");
    }
    variable_ = &variables_[name_];
    if (variables_.size() > most_pool_variables)
      throw InputError(fmt::format("found more than {} variables, the limit", most_pool_variables));
    if (!appends) *variable_ = {};
    has_value_ = false;
    line.remove_prefix(equals + 1);
  }

  void take_value(std::string_view& line) {
    if (line[0] == '\'') {
      variable_->texts.push_back(take_quoted(line));
    } else {
      const std::string_view word = line.substr(0, line.find_first_of(" \t,)"));
      line.remove_prefix(word.size());
      const std::optional<double> number =
          word[0] == '@' ? kernel_date_s(word.substr(1)) : kernel_number(word);
      if (!number) {
        throw InputError(fmt::format("found {} in {}, expected a number, a 'text' or an @date",
                                     internal::quoted_excerpt(word), name_));
      }
      variable_->numbers.push_back(*number);
    }
    if (!variable_->texts.empty() && !variable_->numbers.empty()) {
      throw InputError(name_ + " mixes numbers and texts");
    }
    has_value_ = true;
  }

  // Two quotes stand for one.
  std::string take_quoted(std::string_view& line) {
    std::string text;
    while (true) {
      const std::size_t quote = std::min(line.find('\'', 1), line.size());
      if (quote == line.size()) {
        remark = "a text in " + name_ + " has no closing quote; as in SPICE, it ends with its line";
      }
      text += line.substr(1, quote - 1);
      line.remove_prefix(std::min(quote + 1, line.size()));
      if (!line.starts_with('\'')) break;
      text += '\'';
    }
    std::ranges::replace(text, '\t', ' ');
    return text.erase(text.find_last_not_of(' ') + 1);
  }

  Pool::Variables& variables_;
  Pool::Variable* variable_ = nullptr;
  std::string name_;
  bool bracketed_ = false;
  bool has_value_ = false;
};

// A text that ends in + goes on in the next.
std::vector<std::string> joined_texts(std::span<const std::string> texts) {
  std::vector<std::string> joined;
  bool goes_on = false;
  for (const std::string& text : texts) {
    if (!goes_on) joined.emplace_back();
    goes_on = text.ends_with('+');
    joined.back().append(text, 0, text.size() - (goes_on ? 1 : 0));
  }
  return joined;
}

}  // namespace

void Pool::read(const std::filesystem::path& file) {
  if (internal::decode_text(internal::read_head(file, 1024)).find('\0') != std::string::npos) {
    throw InputError(file, "is not a SPICE kernel: it is binary, with no DAF or DAS header");
  }
  const std::string text = internal::read_text(file, largest_text_kernel_bytes);
  AssignmentReader reader(variables_);
  bool in_data = false;
  bool is_kernel = text.starts_with("KPL/");
  std::size_t number = 0;
  const auto keep_remark = [&] {
    const std::string remark = std::exchange(reader.remark, {});
    if (remark.empty() || warnings_.size() == most_pool_warnings) return;
    warnings_.push_back(fmt::format("{}: line {}: {}", file.string(), number, remark));
  };
  try {
    for (std::size_t start = 0; start < text.size();) {
      const std::size_t end = std::min(text.find('\n', start), text.size());
      const std::string_view line =
          internal::trim(std::string_view(text).substr(start, end - start));
      start = end + 1;
      ++number;
      if (line == "\\begindata" || line == "\\begintext") {
        in_data = line == "\\begindata";
        is_kernel = true;
      } else if (in_data) {
        reader.take(line);
        keep_remark();
      }
    }
    reader.finish();
    keep_remark();
  } catch (const InputError& error) {
    throw InputError(file, fmt::format("line {}", number), error.what());
  }
  if (!is_kernel) {
    throw InputError(file, "is not a SPICE kernel: it has no binary header and no \\begindata");
  }
}

std::vector<std::filesystem::path> Pool::take_listed_files(
    const std::filesystem::path& meta_kernel) {
  const std::vector<std::string> values = joined_texts(texts("PATH_VALUES"));
  const std::span<const std::string> symbols = texts("PATH_SYMBOLS");
  if (symbols.size() != values.size()) {
    throw InputError(meta_kernel, fmt::format("found {} PATH_SYMBOLS and {} PATH_VALUES",
                                              symbols.size(), values.size()));
  }
  const auto check_count = [&](std::size_t count, std::size_t most, std::string_view what) {
    if (count > most)
      throw InputError(meta_kernel, fmt::format("found more than {} {}, the limit", most, what));
  };
  std::vector<std::string> names = joined_texts(texts("KERNELS_TO_LOAD"));
  check_count(symbols.size(), most_path_symbols, "PATH_SYMBOLS");
  check_count(names.size(), most_listed_kernels, "KERNELS_TO_LOAD");
  std::vector<std::filesystem::path> files;
  for (std::string& name : names) {
    check_count(name.size(), longest_listed_path, "bytes in a path");
    for (std::size_t at = name.find('$'); at != std::string::npos; at = name.find('$', at)) {
      std::optional<std::size_t> longest;
      for (std::size_t i = 0; i < symbols.size(); ++i) {
        if (name.compare(at + 1, symbols[i].size(), symbols[i]) != 0) continue;
        if (!longest || symbols[i].size() > symbols[*longest].size()) longest = i;
      }
      if (longest) name.replace(at, symbols[*longest].size() + 1, values[*longest]);
      check_count(name.size(), longest_listed_path, "bytes in a path");
      at += longest ? values[*longest].size() : 1;
    }
    files.emplace_back(name);
  }
  for (const char* name : {"KERNELS_TO_LOAD", "PATH_SYMBOLS", "PATH_VALUES"})
    variables_.erase(name);
  return files;
}

std::span<const double> Pool::numbers(std::string_view name) const {
  const auto found = variables_.find(name);
  if (found == variables_.end()) return {};
  return found->second.numbers;
}

std::span<const std::string> Pool::texts(std::string_view name) const {
  const auto found = variables_.find(name);
  if (found == variables_.end()) return {};
  return found->second.texts;
}

std::optional<int> Pool::integer(std::string_view name) const {
  const std::span<const double> values = numbers(name);
  return values.empty() ? std::nullopt : as_id(values[0]);
}

std::string Pool::word(std::string_view name) const {
  const std::span<const std::string> values = texts(name);
  return values.empty() ? std::string() : canonical_name(values[0]);
}

std::string canonical_name(std::string_view name) {
  std::string canonical;
  for (const std::string_view word : internal::split_words(name)) {
    if (!canonical.empty()) canonical += ' ';
    for (const char c : word) canonical += c >= 'a' && c <= 'z' ? static_cast<char>(c - 32) : c;
  }
  return canonical;
}

std::optional<int> as_id(double number) {
  if (!(std::abs(number) <= std::numeric_limits<int>::max())) return std::nullopt;
  return static_cast<int>(std::lround(number));
}

std::optional<int> as_id(std::string_view text) {
  const auto number = internal::parse_integer(internal::trim(text));
  return number ? as_id(static_cast<double>(*number)) : std::nullopt;
}

std::optional<int> id_between(std::string_view text, std::string_view head, std::string_view tail) {
  if (!text.starts_with(head)) return std::nullopt;
  text.remove_prefix(head.size());
  return text.ends_with(tail) ? as_id(text.substr(0, text.size() - tail.size())) : std::nullopt;
}

}  // namespace cometnav::spice
