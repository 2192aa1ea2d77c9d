#include "cometnav/internal/input_guard.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/image.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/input_warnings.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/internal/yaml.hpp"
#include "cometnav/jobs/option.hpp"

namespace cometnav::jobs {
namespace {

namespace fs = std::filesystem;

constexpr std::array typed_endings{".csv", ".tsv", ".txt", ".tab", ".yaml", ".yml"};

class InputSearch {
 public:
  void add(const fs::path& file, bool is_protected) {
    std::error_code error;
    if (!fs::is_regular_file(file, error)) return;
    const fs::path real = fs::canonical(file, error);
    if (is_protected) protected_.emplace(real, file);
    const std::string ending = internal::lower_case(file.extension().string());
    const bool is_yaml = ending == ".yaml" || ending == ".yml";
    if (!is_yaml) data_files_.emplace(real, file);
    if (!is_protected || !is_yaml || !opened_.insert(real).second) return;
    try {
      add_named_in(internal::YamlNode::read(file));
    } catch (const InputError&) {
      // Then the command has not read it as YAML either.
    }
  }

  const std::map<fs::path, fs::path>& files() const { return protected_; }
  /// Protected or not, but no YAML.
  const std::map<fs::path, fs::path>& data_files() const { return data_files_; }

  /// As the user spelt it; null if it is no input.
  const fs::path* find(const fs::path& file) const {
    std::error_code missing;
    const auto found = protected_.find(fs::canonical(file, missing));
    return found == protected_.end() ? nullptr : &found->second;
  }

 private:
  void add_named_in(const internal::YamlNode& node) try {
    if (node.is_map()) {
      for (const auto& [key, value] : node.entries()) add_named_in(value);
    } else if (node.is_list()) {
      for (const internal::YamlNode& item : node.items()) add_named_in(item);
    } else if (!internal::parse_number(node.text())) {
      const fs::path name = node.path().filename();
      add(node.path(), name != "solution.yaml" && name != "solved_landmarks.csv");
    }
  } catch (const InputError&) {
    // An empty value names nothing.
  }

  std::map<fs::path, fs::path> protected_;
  std::map<fs::path, fs::path> data_files_;
  std::set<fs::path> opened_;
};

InputSearch inputs_of(std::span<const InputFile> given) {
  InputSearch inputs;
  for (const auto& [file, is_updated] : given) inputs.add(file, !is_updated);
  return inputs;
}

// Western text has its accents one or two at a time; other scripts fill whole words with such
// bytes.
bool is_in_another_code_page(const fs::path& file) try {
  const std::string head = internal::read_head(file, 1 << 16);
  const std::string_view lines = std::string_view(head).substr(0, head.rfind('\n'));
  const auto is_high = [](char byte, bool) { return (byte & 0x80) != 0; };
  return head.find('\0') == std::string::npos && !internal::is_utf8(lines) &&
         std::search_n(lines.begin(), lines.end(), 3, true, is_high) != lines.end();
} catch (const InputError&) {
  return false;  // its reader will say why
}

}  // namespace

std::vector<InputFile> input_files(const Options& options) {
  std::vector<InputFile> files;
  for (const Option& option : options) {
    for (const fs::path& file : option.paths()) files.push_back({file, option.is_updated()});
  }
  return files;
}

void warn_of_inputs(std::span<const InputFile> given, Monitor& monitor) {
  const InputSearch inputs = inputs_of(given);
  for (const auto& [real, file] : inputs.files()) {
    const std::string ending = internal::lower_case(file.extension().string());
    if (std::ranges::count(typed_endings, ending) > 0 && is_in_another_code_page(file)) {
      monitor.warn(
          file.string() +
          ": is neither Unicode nor Western text, so its names may be misread; save it as UTF-8");
    }
  }
  for (const auto& [real, file] : inputs.data_files()) {
    for (const std::string& warning : internal::input_warnings(file)) monitor.warn(warning);
  }
}

void refuse_to_replace_inputs(std::span<const InputFile> given, const fs::path& folder,
                              std::span<const fs::path> names) {
  const InputSearch inputs = inputs_of(given);
  for (const fs::path& name : names) {
    if (const fs::path* input = inputs.find(folder / name))
      throw InputError(*input,
                       "is an input, and would be replaced by a result; give another `out`");
  }
}

}  // namespace cometnav::jobs
