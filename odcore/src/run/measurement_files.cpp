// The tables of positions, directions and landmark observations.
#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_map>
#include <unordered_set>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/internal/text.hpp"

#include "run/measurement_entry.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using internal::YamlNode;

double positive_cell(const Table& table, std::size_t row, const Table::Quantity& quantity) {
  const double value = table.number(row, quantity);
  if (value <= 0)
    table.reject(row, fmt::format("found {} as {}, expected more than zero", value,
                                  table.column_names()[quantity.column]));
  return value;
}

// The covariance of a pair: from the run file's one sigma, or else from the table's own.
class PairColumns {
 public:
  PairColumns(const Table& table, const YamlNode& entry, std::string_view key,
              const std::array<std::string_view, 3>& names)
      : table_(table),
        sigma_(optional_value(entry, key, &YamlNode::positive_number)),
        first_(table.find_quantity(names[0])),
        second_(table.find_quantity(names[1])),
        correlation_(table.find_column(names[2])) {
    if (!sigma_ && !(first_ && second_))
      entry.reject(
          fmt::format("expected {} here, or the columns {} and {}", key, names[0], names[1]));
  }

  /// The factors turn the run file's sigma and the table's into radians.
  Eigen::Matrix2d covariance(std::size_t row, double key_factor, double column_factor) const {
    if (sigma_) return std::pow(*sigma_ * key_factor, 2) * Eigen::Matrix2d::Identity();
    const double first = column_factor * positive_cell(table_, row, first_.value());
    const double second = column_factor * positive_cell(table_, row, second_.value());
    const double correlation = correlation_ ? table_.number(row, *correlation_) : 0;
    if (std::abs(correlation) >= 1) table_.reject(row, "expected a correlation between -1 and 1");
    Eigen::Matrix2d matrix;
    matrix << first * first, correlation * first * second, correlation * first * second,
        second * second;
    return matrix;
  }

 private:
  const Table& table_;
  std::optional<double> sigma_;
  std::optional<Table::Quantity> first_, second_;
  std::optional<std::size_t> correlation_;
};

std::vector<PositionObservation> read_positions(const YamlNode& entry) {
  const Table table = Table::read(entry["file"].path());
  const std::size_t time = table.column("time_utc");
  const auto sigma_m = optional_value(entry, "sigma_m", &YamlNode::positive_number);
  std::vector<PositionObservation> positions;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto position_m = table.find_vector(row, "");
    if (!position_m) throw InputError(table.file(), "expected the columns x_m, y_m and z_m");
    const auto sigmas_m =
        sigma_m ? Eigen::Vector3d::Constant(*sigma_m) : table.find_vector(row, "sigma_");
    if (!sigmas_m)
      entry.reject("expected sigma_m here, or the columns sigma_x_m, sigma_y_m and sigma_z_m");
    if (sigmas_m->minCoeff() <= 0) table.reject(row, "expected sigmas above zero");
    positions.push_back({table.epoch(row, time, TimeScale::utc), *position_m, *sigmas_m});
  }
  return positions;
}

std::vector<DirectionObservation> read_directions(const YamlNode& entry) {
  const Table table = Table::read(entry["file"].path());
  const std::size_t time = table.column("time_utc");
  const Table::Quantity ra = table.quantity("ra_deg");
  const Table::Quantity dec = table.quantity("dec_deg");
  const PairColumns errors(table, entry, "sigma_arcsec",
                           {"sigma_ra_arcsec", "sigma_dec_arcsec", "correlation_ra_dec"});
  const std::optional<std::size_t> apparent = table.find_column("apparent");
  std::vector<DirectionObservation> directions;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::abs(table.number(row, dec)) > 90)
      table.reject(row, "expected a dec_deg from -90 to 90");
    directions.push_back({table.epoch(row, time, TimeScale::utc), radians(table.number(row, ra)),
                          radians(table.number(row, dec)),
                          errors.covariance(row, arcsec_rad, arcsec_rad),
                          apparent && table.number(row, *apparent) != 0});
  }
  return directions;
}

LandmarkId landmark_id(const Table& table, std::size_t row, std::size_t column) {
  const double id = table.number(row, column);
  if (id != std::floor(id) || std::abs(id) > 9e15)
    table.reject(row, "expected a whole number as " + table.column_names()[column]);
  return static_cast<LandmarkId>(id);
}

// Groups may share their landmarks, but must then agree on them.
void add_landmarks(const std::filesystem::path& file, std::vector<Landmark>& landmarks) {
  const Table table = Table::read(file);
  const std::size_t id = table.column("id");
  std::unordered_map<LandmarkId, Eigen::Vector3d> known;
  for (const Landmark& landmark : landmarks) known.emplace(landmark.id, landmark.position_m);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto position_m = table.find_vector(row, "");
    if (!position_m) throw InputError(file, "expected the columns x_m, y_m and z_m");
    const Landmark landmark{landmark_id(table, row, id), *position_m};
    const auto [entry, is_new] = known.emplace(landmark.id, landmark.position_m);
    if (is_new) landmarks.push_back(landmark);
    if ((entry->second - landmark.position_m).norm() > 1e-3)
      table.reject(row,
                   fmt::format("landmark {} is already listed, at another place", landmark.id));
  }
}

std::map<std::string, ImageObservation, std::less<>> read_pointing(
    const std::filesystem::path& file) {
  const Table table = Table::read(file);
  const std::size_t frame = table.column("frame");
  const std::size_t time = table.column("time_utc");
  const Table::Quantity pixel = table.quantity("pixel_rad");
  const std::size_t scalar = table.column("qw");
  const std::optional<std::size_t> camera = table.find_column("camera");
  std::map<std::string, ImageObservation, std::less<>> images;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    Eigen::Quaterniond turn;
    turn.w() = table.number(row, scalar);
    turn.vec() = table.vector(row, "q", "");
    if (std::abs(turn.norm() - 1) > 1e-3) table.reject(row, "expected a quaternion of length one");
    const ImageObservation image{.name = std::string(table.text(row, frame)),
                                 .camera = std::string(camera ? table.text(row, *camera) : ""),
                                 .time = table.epoch(row, time, TimeScale::utc),
                                 .camera_from_j2000 = turn.normalized().matrix(),
                                 .pixel_rad = positive_cell(table, row, pixel)};
    if (!images.emplace(image.name, image).second)
      table.reject(row, "a second row for the frame " + internal::quoted_excerpt(image.name));
  }
  return images;
}

std::vector<ImageObservation> read_images(const YamlNode& entry, std::vector<Landmark>& landmarks) {
  const std::filesystem::path file = entry["file"].path();
  const auto beside = [&](std::string_view key) {
    return optional_value(entry, key, &YamlNode::path)
        .value_or(file.parent_path() / (std::string(key) + ".csv"));
  };
  const Table table = Table::read(file);
  add_landmarks(beside("landmarks"), landmarks);
  std::unordered_set<LandmarkId> listed;
  for (const Landmark& known : landmarks) listed.insert(known.id);
  auto by_name = read_pointing(beside("pointing"));

  const std::size_t frame = table.column("frame");
  const std::size_t landmark = table.column("landmark");
  const std::size_t x = table.column("x_over_z");
  const std::size_t y = table.column("y_over_z");
  const PairColumns errors(table, entry, "sigma_px",
                           {"sigma_x_over_z", "sigma_y_over_z", "correlation_x_y"});
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto named = by_name.find(table.text(row, frame));
    if (named == by_name.end()) {
      table.reject(row, fmt::format("the frame {} has no row in {}",
                                    internal::quoted_excerpt(table.text(row, frame)),
                                    beside("pointing").string()));
    }
    const LandmarkId id = landmark_id(table, row, landmark);
    if (!listed.contains(id))
      table.reject(row,
                   fmt::format("landmark {} has no row in {}", id, beside("landmarks").string()));
    ImageObservation& image = named->second;
    image.landmarks.push_back({.time = image.time,
                               .landmark = id,
                               .plane = {table.number(row, x), table.number(row, y)},
                               .plane_covariance = errors.covariance(row, image.pixel_rad, 1)});
  }
  const auto offset_m = optional_value(entry, "camera_offset_m", &YamlNode::vector3);
  std::vector<ImageObservation> images;
  for (auto& [name, image] : by_name) {
    if (offset_m) image.camera_offset_m = *offset_m;
    if (!image.landmarks.empty()) images.push_back(std::move(image));
  }
  return images;
}

}  // namespace

void read_position_entry(const MeasurementEntry& entry, MeasurementGroup& group) {
  entry.allow_keys({"sigma_m"});
  group.positions = read_positions(entry.node);
}

void read_direction_entry(const MeasurementEntry& entry, MeasurementGroup& group) {
  entry.allow_keys({"sigma_arcsec"});
  group.directions = read_directions(entry.node);
}

void read_landmark_entry(const MeasurementEntry& entry, MeasurementGroup& group) {
  entry.allow_keys({"sigma_px", "landmarks", "pointing", "image_correlation", "camera_offset_m"});
  const internal::HeldTables* held = entry.sources.held;
  std::vector<Landmark>& landmarks = entry.sources.run.landmarks;
  if (held != nullptr) landmarks = held->landmarks;
  group.images = held != nullptr ? held->images : read_images(entry.node, landmarks);
  group.image_correlation =
      number_within(entry.node, "image_correlation", group.image_correlation, 1);
}

}  // namespace odcore
}  // namespace cometnav
