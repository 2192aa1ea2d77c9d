// Saved solutions. docs/reference/run_files.md gives the format.
#include <algorithm>
#include <cmath>
#include <ostream>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/text.hpp"

#include "run/sections.hpp"

namespace cometnav {
namespace {

using internal::YamlNode;

constexpr int solution_format_version = 1;
constexpr std::size_t largest_solution_bytes = std::size_t{32} << 20;

// Its rows may stop at the diagonal.
Eigen::MatrixXd read_covariance(const YamlNode& node, Eigen::Index size) {
  const std::vector<YamlNode> rows = node.items();
  if (std::ssize(rows) != size)
    node.reject(
        fmt::format("found {} rows, expected one for each of {} parameters", rows.size(), size));
  std::vector<std::vector<double>> numbers(rows.size());
  for (Eigen::Index i = 0; i < size; ++i) {
    for (const YamlNode& cell : rows[i].items()) numbers[i].push_back(cell.number());
    if (std::ssize(numbers[i]) != i + 1 && std::ssize(numbers[i]) != size)
      rows[i].reject(
          fmt::format("found {} numbers, expected {} or {}", numbers[i].size(), i + 1, size));
    if (numbers[i][i] < 0) rows[i].reject("found a negative variance");
  }
  Eigen::MatrixXd covariance(size, size);
  for (Eigen::Index i = 0; i < size; ++i) {
    for (Eigen::Index j = 0; j <= i; ++j) {
      covariance(i, j) = covariance(j, i) = numbers[i][j];
      const double scale = std::sqrt(numbers[i][i] * numbers[j][j]);
      if (std::ssize(numbers[j]) > i && std::abs(numbers[j][i] - numbers[i][j]) > 1e-6 * scale)
        rows[i].reject(
            fmt::format("it differs from column {}; expected a symmetric matrix", i + 1));
    }
  }
  return covariance;
}

void read_saved_landmarks(const YamlNode& map, Apriori& apriori) {
  for (const YamlNode& item : items_of(map, "landmarks")) {
    const std::vector<YamlNode> cells = item.items();
    const auto id = cells.size() == 7 ? internal::parse_integer(cells[0].text()) : std::nullopt;
    if (!id) item.reject("expected an id, three coordinates and three sigmas");
    apriori.landmarks.push_back({*id, {cells[1].number(), cells[2].number(), cells[3].number()}});
    apriori.landmark_sigmas_m.emplace_back(cells[4].positive_number(), cells[5].positive_number(),
                                           cells[6].positive_number());
  }
}

}  // namespace

Apriori odcore::apriori_from(const YamlNode& map) {
  check_version(map, solution_format_version);
  map.allow_keys(
      {"version", "epoch_utc", "reference_radius_m", "parameters", "covariance", "landmarks"});
  Apriori apriori{.reference_radius_m = number_within(map, "reference_radius_m", 0)};
  if (const auto node = map.find("epoch_utc")) apriori.epoch = node->epoch(TimeScale::utc);
  const std::vector<YamlNode> items = map["parameters"].items();
  apriori.values.resize(std::ssize(items));
  std::set<std::string> names;
  for (const YamlNode& item : items) {
    item.allow_keys({"name", "value"});
    apriori.values(std::ssize(apriori.names)) = item["value"].number();
    const std::string& name = apriori.names.emplace_back(item["name"].text());
    if (!names.insert(name).second)
      item.reject(internal::quoted_excerpt(name) + " is listed twice");
    if (!apriori.epoch && (name.starts_with("position.") || name.starts_with("velocity.")))
      item.reject("a state needs an epoch_utc");
  }
  apriori.covariance = read_covariance(map["covariance"], apriori.values.size());
  read_saved_landmarks(map, apriori);
  return apriori;
}

Apriori read_apriori(const std::filesystem::path& file) {
  return apriori_from(YamlNode::read(file, largest_solution_bytes));
}

// fmt writes the shortest digits that read back as the same number.
void write_apriori(const Apriori& apriori, std::ostream& stream) {
  stream << "# A solution of cometnav od: name it as `apriori` in a run on later data.\n"
         << fmt::format("version: {}\n", solution_format_version);
  if (apriori.epoch) stream << "epoch_utc: " << apriori.epoch->iso(TimeScale::utc, 9) << '\n';
  if (apriori.reference_radius_m > 0)
    stream << fmt::format("reference_radius_m: {}\n", apriori.reference_radius_m);
  stream << (apriori.names.empty() ? "parameters: []\n" : "parameters:\n");
  for (Eigen::Index k = 0; k < apriori.values.size(); ++k) {
    stream << fmt::format("  - {{name: {}, value: {}}}\n", internal::yaml_text(apriori.names[k]),
                          apriori.values(k));
  }
  stream << (apriori.names.empty() ? "covariance: []\n" : "covariance:\n");
  for (Eigen::Index k = 0; k < apriori.covariance.rows(); ++k) {
    const double* first = apriori.covariance.col(k).data();
    stream << fmt::format("  - [{}]\n", fmt::join(first, first + k + 1, ", "));
  }
  if (!apriori.landmarks.empty()) stream << "landmarks:  # id, x, y, z, and their sigmas, in m\n";
  for (std::size_t k = 0; k < apriori.landmarks.size(); ++k) {
    const auto& [id, position_m] = apriori.landmarks[k];
    const Eigen::Vector3d& sigma_m = apriori.landmark_sigmas_m.at(k);
    stream << fmt::format("  - [{}, {:.4f}, {:.4g}]\n", id,
                          fmt::join(position_m.data(), position_m.data() + 3, ", "),
                          fmt::join(sigma_m.data(), sigma_m.data() + 3, ", "));
  }
}

}  // namespace cometnav
