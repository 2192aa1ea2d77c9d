// Manoeuvres and wheel off-loadings: each a table, or a list in the run file.
#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/internal/text.hpp"

#include "run/sections.hpp"

namespace cometnav {
namespace {

using internal::YamlNode;

constexpr double longest_burn_s = 1e6;
constexpr std::size_t most_impulses = 10'000;

std::string too_many(std::string_view impulses) {
  return fmt::format("found more than {} {}, the limit", most_impulses, impulses);
}

std::optional<std::string> fault_of(const Manoeuvre& manoeuvre,
                                    const std::vector<Manoeuvre>& earlier) {
  if (earlier.size() >= most_impulses) return too_many("manoeuvres");
  if (manoeuvre.name.empty()) return "a manoeuvre needs a name";
  if (!(manoeuvre.delta_v_m_s > 0)) return "expected a delta_v_m_s above zero";
  if (manoeuvre.direction && manoeuvre.direction->isZero(0)) return "the direction has no length";
  if (!(manoeuvre.sigma_m_s.value_or(1) > 0)) return "expected a sigma_m_s above zero";
  if (!(manoeuvre.duration_s >= 0 && manoeuvre.duration_s <= longest_burn_s))
    return fmt::format("expected a duration_s from 0 to {}", longest_burn_s);
  if (!(manoeuvre.delay_sigma_s.value_or(0) >= 0))
    return "expected a delay_sigma_s of zero or more";
  const auto same_name = [&](const Manoeuvre& other) { return other.name == manoeuvre.name; };
  if (std::any_of(earlier.begin(), earlier.end(), same_name))
    return "a second manoeuvre is named " + internal::quoted_excerpt(manoeuvre.name);
  return std::nullopt;
}

Manoeuvre read_manoeuvre(const YamlNode& item) {
  item.allow_keys(
      {"name", "time_utc", "delta_v_m_s", "direction", "sigma_m_s", "duration_s", "delay_sigma_s"});
  Manoeuvre manoeuvre{.name = item["name"].text(),
                      .time = item["time_utc"].epoch(TimeScale::utc),
                      .delta_v_m_s = item["delta_v_m_s"].number(),
                      .sigma_m_s = optional_value(item, "sigma_m_s", &YamlNode::number),
                      .duration_s = item.number_or("duration_s", 0),
                      .delay_sigma_s = optional_value(item, "delay_sigma_s", &YamlNode::number)};
  if (const auto direction = item.find("direction")) manoeuvre.direction = direction_of(*direction);
  return manoeuvre;
}

// A sigma or a duration under another name would otherwise be lost in silence.
void warn_of_other_columns(const Table& table, std::vector<std::string>& warnings) {
  std::vector<std::string> others = table.column_names();
  for (const char* known : {"name", "time_utc", "delta_v_m_s", "direction_x", "direction_y",
                            "direction_z", "sigma_m_s", "duration_s", "delay_sigma_s"}) {
    if (const auto quantity = table.find_quantity(known)) others[quantity->column].clear();
  }
  std::erase(others, "");
  if (others.empty()) return;
  warnings.push_back(fmt::format(
      "{}: no use is made of {}; a manoeuvre may have sigma_m_s, duration_s and delay_sigma_s",
      table.file().string(), fmt::join(others, ", ")));
}

std::vector<Manoeuvre> manoeuvres_in(const Table& table) {
  const std::size_t name = table.column("name");
  const std::size_t time = table.column("time_utc");
  const Table::Quantity size = table.quantity("delta_v_m_s");
  const std::optional<std::size_t> direction = table.find_column("direction_x");
  std::vector<Manoeuvre> manoeuvres;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    Manoeuvre manoeuvre{std::string(table.text(row, name)), table.epoch(row, time, TimeScale::utc),
                        table.number(row, size)};
    if (direction && !table.text(row, *direction).empty())
      manoeuvre.direction = table.vector(row, "direction_", "").normalized();
    manoeuvre.sigma_m_s = table.find_number(row, "sigma_m_s");
    manoeuvre.duration_s = table.find_number(row, "duration_s").value_or(0);
    manoeuvre.delay_sigma_s = table.find_number(row, "delay_sigma_s");
    if (const auto fault = fault_of(manoeuvre, manoeuvres)) table.reject(row, *fault);
    manoeuvres.push_back(std::move(manoeuvre));
  }
  return manoeuvres;
}

}  // namespace

std::vector<Manoeuvre> read_manoeuvre_table(const std::filesystem::path& file) {
  return manoeuvres_in(Table::read(file));
}

std::vector<Manoeuvre> odcore::read_manoeuvres(const YamlNode& node,
                                               std::vector<std::string>& warnings) {
  const auto read_table = [&warnings](const YamlNode& path) {
    const Table table = Table::read(path.path());
    warn_of_other_columns(table, warnings);
    return manoeuvres_in(table);
  };
  if (!node.is_list()) return read_table(node);
  std::vector<Manoeuvre> manoeuvres;
  for (const YamlNode& item : node.items()) {
    for (Manoeuvre& manoeuvre :
         item.is_map() ? std::vector{read_manoeuvre(item)} : read_table(item)) {
      if (const auto fault = fault_of(manoeuvre, manoeuvres)) item.reject(*fault);
      manoeuvres.push_back(std::move(manoeuvre));
    }
  }
  return manoeuvres;
}

std::vector<OffLoading> odcore::read_off_loadings(const YamlNode& node) {
  const double usual_m_s = OffLoading().sigma_m_s;
  std::vector<OffLoading> list;
  if (node.is_list()) {
    for (const YamlNode& item : node.items()) {
      if (list.size() == most_impulses) item.reject(too_many("off-loadings"));
      item.allow_keys({"time_utc", "sigma_m_s"});
      list.push_back(
          {item["time_utc"].epoch(TimeScale::utc), positive_or(item, "sigma_m_s", usual_m_s)});
    }
    return list;
  }
  const Table table = Table::read(node.path());
  if (table.rows() > most_impulses) table.reject(most_impulses, too_many("off-loadings"));
  const std::size_t time = table.column("time_utc");
  const auto sigma = table.find_quantity("sigma_m_s");
  for (std::size_t row = 0; row < table.rows(); ++row) {
    list.push_back(
        {table.epoch(row, time, TimeScale::utc), sigma ? table.number(row, *sigma) : usual_m_s});
    if (list.back().sigma_m_s <= 0) table.reject(row, "expected a sigma_m_s above zero");
  }
  return list;
}

}  // namespace cometnav
