#include "io/yaml_limits.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <yaml-cpp/depthguard.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::internal {
namespace {

constexpr int deepest_yaml = 32;
constexpr std::size_t most_from_aliases = 1'000'000;

[[noreturn]] void refuse_yaml_nesting(const std::filesystem::path& file, const YAML::Mark& mark) {
  throw InputError(file, fmt::format("line {}", mark.line + 1),
                   fmt::format("it is nested more than {} deep, the limit, or an alias is part of "
                               "what it stands for",
                               deepest_yaml));
}

// yaml-cpp takes about 500 bytes a value, so they are counted first, by the marks that bring one.
std::size_t count_value_marks(std::string_view text) {
  std::size_t marks = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    const bool spaced = at + 1 == text.size() || is_space(text[at + 1]);
    marks += c == ',' || c == '[' || c == '{' || (spaced && (c == ':' || c == '-' || c == '?'));
  }
  return marks;
}

// An alias shares its node, which costs nothing until a reader walks it. This walks it first.
void spend_on_node(const std::filesystem::path& file, const YAML::Node& node, int depth,
                   std::size_t& budget) {
  if (depth > deepest_yaml) refuse_yaml_nesting(file, node.Mark());
  const std::size_t cost = 1 + (node.IsScalar() ? node.Scalar().size() : 0);
  if (cost > budget) {
    throw InputError(file, fmt::format("its aliases add more than {} values and characters, the "
                                       "limit",
                                       most_from_aliases));
  }
  budget -= cost;
  if (node.IsScalar()) return;
  for (const auto& child : node) {
    if (node.IsMap()) spend_on_node(file, child.first, depth + 1, budget);
    spend_on_node(file, node.IsMap() ? child.second : child, depth + 1, budget);
  }
}

}  // namespace

YAML::Node load_within_limits(const std::filesystem::path& file, const std::string& text,
                              std::size_t limit_bytes) try {
  const std::size_t most_values = std::max<std::size_t>(500'000, limit_bytes / 16);
  if (count_value_marks(text) > most_values)
    throw InputError(file, fmt::format("has more than {} values, the limit", most_values));
  const YAML::Node root = YAML::Load(text);
  std::size_t budget = 2 * text.size() + most_from_aliases;  // no text without aliases costs more
  spend_on_node(file, root, 0, budget);
  return root;
} catch (const YAML::DeepRecursion& error) {
  refuse_yaml_nesting(file, error.mark);
}

}  // namespace cometnav::internal
