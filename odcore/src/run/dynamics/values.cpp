#include <cmath>

#include <fmt/core.h>

#include "cometnav/astro/error.hpp"

#include "run/dynamics/parts.hpp"

namespace cometnav::dynamics_file {

double number_between(const YamlNode& node, double least, double most) {
  const double value = node.number();
  if (least <= value && value <= most) return value;
  node.reject(std::isinf(most) ? fmt::format("found {}, expected {} or more", value, least)
                               : fmt::format("found {}, expected {} to {}", value, least, most));
}

double number_between(const YamlNode& map, std::string_view key, double fallback, double least,
                      double most) {
  const auto node = map.find(key);
  return node ? number_between(*node, least, most) : fallback;
}

int integer_up_to(const YamlNode& map, std::string_view key, int fallback, int most) {
  const auto node = map.find(key);
  if (!node) return fallback;
  number_between(*node, 0, most);
  return node->integer();
}

std::vector<YamlNode> items_under(const YamlNode& map, std::string_view key) {
  const auto list = map.find(key);
  return list ? list->items() : std::vector<YamlNode>();
}

std::vector<Epoch> rising_times(const Table& table) {
  const std::size_t column = table.column("time_utc");
  if (table.rows() < 2) {
    throw InputError(table.file(),
                     fmt::format("found {} rows, expected two or more", table.rows()));
  }
  std::vector<Epoch> times;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    times.push_back(table.epoch(row, column, TimeScale::utc));
    if (row > 0 && times[row] <= times[row - 1])
      table.reject(row, "expected a time after that of the row before");
  }
  return times;
}

}  // namespace cometnav::dynamics_file
