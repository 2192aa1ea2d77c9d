#include "cometnav/internal/yaml.hpp"

#include <algorithm>
#include <limits>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <yaml-cpp/yaml.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/input_limits.hpp"
#include "cometnav/internal/take_line.hpp"
#include "cometnav/internal/text.hpp"

#include "io/yaml_limits.hpp"

namespace cometnav::internal {
namespace {

std::string describe_node(const YAML::Node& node) {
  if (node.IsScalar()) return quoted_excerpt(node.Scalar());
  return node.IsMap() ? "a map" : node.IsSequence() ? "a list" : "no value";
}

// Text pasted from a web page can have a non-breaking space there.
std::string with_plain_space_after_keys(std::string text) {
  constexpr std::string_view pasted = ":\u00A0";
  for (std::size_t at = 0; (at = text.find(pasted, at)) != std::string::npos;) {
    text.replace(at, pasted.size(), ":  ");
  }
  return text;
}

// yaml-cpp drops a second document in silence, and misnames faults of indentation.
void check_yaml_lines(const std::filesystem::path& file, std::string_view text) {
  bool begun = false;
  bool ended = false;
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = take_line(text);
    const std::string_view content = trim(line);
    if (content.empty() || content.starts_with('#') || line.starts_with('%')) continue;
    if (line.starts_with("---") || line.starts_with("...")) {
      ended = begun;
      if (trim(line.substr(3)).empty() || trim(line.substr(3)).starts_with('#')) continue;
    }
    const std::string place = fmt::format("line {}", number);
    if (ended) throw InputError(file, place, "found a second YAML document, expected one");
    if (line.starts_with('\t') || line.starts_with("\u00A0")) {
      throw InputError(file, place, "found a tab or non-breaking space as indent, expected spaces");
    }
    begun = true;
  }
}

}  // namespace

struct YamlNode::Place {
  std::filesystem::path file;
  YAML::Node node;
  std::string key;  // the path from the root, such as "contacts[2].time"
  int line = 0;     // from 1; 0 for the root

  YamlNode child(const YAML::Node& value, std::string child_key, const YAML::Mark& mark) const {
    YamlNode result;
    result.place_ =
        std::make_shared<Place>(Place{file, value, std::move(child_key), mark.line + 1});
    return result;
  }
};

YamlNode YamlNode::read(const std::filesystem::path& file, std::size_t limit_bytes) {
  return parse(file, read_text(file, limit_bytes), limit_bytes);
}

YamlNode YamlNode::parse(const std::filesystem::path& file, std::string text,
                         std::size_t limit_bytes) {
  text = with_plain_space_after_keys(std::move(text));
  if (text.find('\0') != std::string::npos)
    throw InputError(file, "found binary data, expected YAML");
  check_yaml_lines(file, text);
  YamlNode root;
  try {
    root.place_ = std::make_shared<Place>(Place{file, load_within_limits(file, text, limit_bytes)});
  } catch (const YAML::Exception& error) {
    throw InputError(file, fmt::format("line {}", error.mark.line + 1),
                     "not valid YAML: " + quoted_excerpt(error.msg));
  }
  return root;
}

bool YamlNode::is_map() const {
  return place_->node.IsMap();
}

bool YamlNode::is_list() const {
  return place_->node.IsSequence();
}

void YamlNode::allow_keys(const std::vector<std::string_view>& keys) const {
  for (const auto& entry : entries()) {
    const auto matches = [&](std::string_view key) {
      return equal_ignoring_case(key, entry.first);
    };
    if (std::ranges::any_of(keys, matches)) continue;
    const auto nearest = nearest_word(entry.first, keys);
    entry.second.reject(
        nearest ? fmt::format("unknown key; did you mean \"{}\"?", *nearest)
                : fmt::format("unknown key; expected one of {}", fmt::join(keys, ", ")));
  }
}

std::optional<YamlNode> YamlNode::find(std::string_view key) const {
  for (const auto& [name, value] : entries()) {
    if (equal_ignoring_case(name, key)) return value;
  }
  return std::nullopt;
}

YamlNode YamlNode::operator[](std::string_view key) const {
  if (const auto value = find(key)) return *value;
  const std::string missing = fmt::format("the key \"{}\" is missing", key);
  for (const auto& [name, value] : entries()) {
    if (nearest_word(name, {&key, 1}))
      reject(fmt::format("{}; for {}, did you mean \"{}\"?", missing, quoted_excerpt(name), key));
  }
  reject(missing);
}

std::vector<std::pair<std::string, YamlNode>> YamlNode::entries() const {
  if (place_->node.IsNull() && !place_->key.empty()) return {};  // "key:" alone is "key: {}"
  if (!is_map()) reject("found " + describe_node(place_->node) + ", expected \"key: value\" pairs");
  std::vector<std::pair<std::string, YamlNode>> pairs;
  std::set<std::string> seen;
  for (const auto& pair : place_->node) {
    if (!pair.first.IsScalar()) reject("found " + describe_node(pair.first) + " as a key");
    const std::string name(trim(pair.first.Scalar()));
    const std::string quoted = quoted_excerpt(name);
    const std::string shown = quoted.substr(1, quoted.size() - 2);
    const YamlNode value = place_->child(
        pair.second, place_->key.empty() ? shown : place_->key + '.' + shown, pair.first.Mark());
    if (!seen.insert(lower_case(name)).second) value.reject("the key is given twice");
    pairs.emplace_back(name, value);
  }
  return pairs;
}

std::vector<YamlNode> YamlNode::items() const {
  if (!is_list()) reject("found " + describe_node(place_->node) + ", expected a list");
  std::vector<YamlNode> list;
  for (const auto& item : place_->node) {
    list.push_back(
        place_->child(item, fmt::format("{}[{}]", place_->key, list.size()), item.Mark()));
  }
  return list;
}

std::string YamlNode::text() const {
  if (!place_->node.IsScalar()) {
    reject("found " + describe_node(place_->node) + ", expected a single value");
  }
  return std::string(trim(place_->node.Scalar()));
}

double YamlNode::number() const {
  const std::optional<double> value = parse_number(text());
  if (!value)
    reject("found " + describe_node(place_->node) + ", expected a number such as 1.5 or 2e-3");
  if (std::abs(*value) > largest_number)
    reject(fmt::format("found {}, expected a number up to {}", *value, largest_number));
  return *value;
}

double YamlNode::positive_number() const {
  const double value = number();
  if (value <= 0) reject(fmt::format("found {}, expected a number above zero", value));
  return value;
}

int YamlNode::integer() const {
  const auto value = parse_number(text());
  if (!value || *value != std::floor(*value) ||
      std::abs(*value) > std::numeric_limits<int>::max()) {
    reject("found " + describe_node(place_->node) + ", expected a whole number below 2^31");
  }
  return static_cast<int>(*value);
}

bool YamlNode::boolean() const {
  const std::string word = lower_case(text());
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  reject("found " + describe_node(place_->node) + ", expected true or false");
}

Eigen::Vector3d YamlNode::vector3() const {
  const std::vector<YamlNode> list = items();
  if (list.size() != 3) reject(fmt::format("found {} values, expected [x, y, z]", list.size()));
  return {list[0].number(), list[1].number(), list[2].number()};
}

Epoch YamlNode::epoch(TimeScale scale) const {
  const std::string spelling = text();
  try {
    return Epoch::parse(spelling, scale);
  } catch (const InputError& error) {
    reject(error.what());
  }
}

std::filesystem::path YamlNode::path() const {
  std::string name = text();
  if (name.empty()) reject("found no value, expected a file's name");
  const std::filesystem::path folder = place_->file.parent_path();
  if (const auto found = find_file(folder / name)) return *found;
  std::ranges::replace(name, '\\', '/');  // as typed on Windows
  return find_file(folder / name).value_or(folder / name);
}

double YamlNode::number_or(std::string_view key, double fallback) const {
  const auto value = find(key);
  return value ? value->number() : fallback;
}

void YamlNode::reject(const std::string& cause) const {
  if (place_->key.empty()) throw InputError(place_->file, cause);
  throw InputError(place_->file, fmt::format("line {}, {}", place_->line, place_->key), cause);
}

double number_within(const YamlNode& map, std::string_view key, double fallback, double most) {
  const double value = map.number_or(key, fallback);
  if (value < 0 || value > most) {
    map[key].reject(
        fmt::format("found {}, expected {}", value,
                    std::isfinite(most) ? fmt::format("from 0 to {}", most) : "zero or more"));
  }
  return value;
}

std::vector<YamlNode> items_of(const YamlNode& map, std::string_view key) {
  return optional_value(map, key, &YamlNode::items).value_or(std::vector<YamlNode>{});
}

Eigen::Vector3d direction_of(const YamlNode& node) {
  if (node.vector3().isZero(0)) node.reject("found a vector of no length, expected a direction");
  return node.vector3().normalized();
}

std::string yaml_text(std::string_view text) {
  YAML::Emitter emitter;
  emitter << YAML::DoubleQuoted << std::string(text);
  return emitter.c_str();
}

void check_version(const YamlNode& root, int expected) {
  if (const auto version = root.find("version"); version && version->integer() != expected) {
    version->reject(
        fmt::format("found {}, but this release reads version {}", version->integer(), expected));
  }
}

}  // namespace cometnav::internal
