// A radius at each node of a grid of planetocentric latitudes and longitudes, in degrees. The
// archives have the angles in either order, the longitudes either way round, and the nodes at the
// corners or the centres of the cells.
#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/text.hpp"

#include "formats/readers.hpp"

namespace cometnav::shape {
namespace {

struct GridNode {
  double latitude_deg = 0;
  double longitude_deg = 0;
  double radius = 0;
};

bool names_grid_columns(const TextLines& lines) {
  std::string names;
  for (std::size_t k = 0; k < std::min<std::size_t>(lines.size(), 12); ++k)
    names += internal::lower_case(lines.word(k));
  return names.find("lat") != std::string::npos && names.find("lon") != std::string::npos;
}

std::optional<LongitudeDirection> direction_named_in(std::string_view text) {
  const std::string lower = internal::lower_case(text);
  const bool east = lower.find("east") != std::string::npos;
  if (east == (lower.find("west") != std::string::npos)) return std::nullopt;
  return east ? LongitudeDirection::east : LongitudeDirection::west;
}

// PDS3 and PDS4 have the same keyword. Most labels of grids lack it.
std::optional<LongitudeDirection> direction_in_label(const std::filesystem::path& file) {
  for (const std::string_view ending : {".lbl", ".xml"}) {
    const auto label = companion_file(file, ending);
    if (!label) continue;
    const std::string text = internal::lower_case(internal::read_head(*label, 1 << 20));
    const std::size_t at = text.find("longitude_direction");
    if (at != std::string::npos)
      return direction_named_in(text.substr(at, text.find('\n', at) - at));
  }
  return std::nullopt;
}

// Only longitudes reach past 90 degrees.
std::vector<GridNode> read_grid_nodes(TextLines& lines, MeshBuilder& builder) {
  const std::size_t width = lines.size();
  std::vector<GridNode> nodes;
  std::array<double, 2> largest{};
  do {
    if (lines.size() != width)
      builder.refuse(fmt::format("found {} values, expected {} as above", lines.size(), width));
    const Eigen::Vector3d row = lines.vector(0);
    if (row.head<2>().cwiseAbs().maxCoeff() > 360 || row.z() <= 0) {
      builder.refuse(
          fmt::format("found {}, {} and {}, expected two angles in degrees and a radius "
                      "above zero, or a plate table's counts on the first line",
                      row.x(), row.y(), row.z()));
    }
    builder.check_counts(0, 2 * std::ssize(nodes));
    nodes.push_back({row.x(), row.y(), row.z()});
    largest = {std::max(largest[0], std::abs(row.x())), std::max(largest[1], std::abs(row.y()))};
  } while (lines.next());
  builder.set_place({}, 0);
  if ((largest[0] > 90) == (largest[1] > 90)) {
    builder.refuse(fmt::format(
        "the first two columns reach {:g} and {:g}, expected latitudes within 90 degrees and "
        "longitudes all the way round",
        largest[0], largest[1]));
  }
  for (GridNode& node : nodes) {
    if (largest[0] > 90) std::swap(node.latitude_deg, node.longitude_deg);
  }
  if (width > 3) builder.note("the columns after the radius are left out");
  return nodes;
}

// From 0 to under 360 to the east, rounded so that both ends of a turn become one meridian.
double east_longitude_deg(double longitude_deg, LongitudeDirection direction) {
  constexpr double steps_a_degree = 1e6;
  const double steps = std::round(longitude_deg * steps_a_degree);
  const double turn = 360 * steps_a_degree;
  return std::fmod(turn + (direction == LongitudeDirection::west ? -steps : steps), turn) /
         steps_a_degree;
}

class RadiusGrid {
 public:
  RadiusGrid(const std::vector<GridNode>& nodes, MeshBuilder& builder)
      : builder_(builder),
        latitudes_deg_(distinct(nodes, &GridNode::latitude_deg)),
        longitudes_deg_(distinct(nodes, &GridNode::longitude_deg)) {
    check_coverage(nodes.size());
    radii_.resize(latitudes_deg_.size() * longitudes_deg_.size());
    std::array<int, 2> at_poles{};
    double widest = 0;
    for (const GridNode& node : nodes) {
      if (is_polar(node)) {
        const int pole = node.latitude_deg > 0 ? 1 : 0;
        pole_radii_[pole] += (node.radius - pole_radii_[pole]) / ++at_poles[pole];
        continue;
      }
      double& radius = radii_[rank(latitudes_deg_, node.latitude_deg) * longitudes_deg_.size() +
                              rank(longitudes_deg_, node.longitude_deg)];
      if (radius == 0) radius = node.radius;
      widest = std::max(widest, std::abs(node.radius / radius - 1));
    }
    if (widest > 1e-4) {
      builder.note(
          fmt::format("nodes that are listed twice differ by up to {:.2g} %, and the first is used",
                      100 * widest));
    }
    close_poles();
  }

  void build() const {
    const std::int64_t around = std::ssize(longitudes_deg_);
    const std::int64_t south = std::ssize(radii_);
    for (std::int64_t k = 0; k < south; ++k) {
      const double latitude = radians(latitudes_deg_[k / around]);
      const double longitude = radians(longitudes_deg_[k % around]);
      if (radii_[k] == 0) {
        builder_.refuse(fmt::format(
            "found no radius at latitude {:g}, longitude {:g} east; expected a full grid",
            degrees(latitude), degrees(longitude)));
      }
      builder_.add_vertex(radii_[k] * internal::direction_at(longitude, latitude));
      const std::int64_t east = k - k % around + (k + 1) % around;
      if (k < around) builder_.add_face(std::array{south, east, k}, 0);
      if (k + around >= south) {
        builder_.add_face(std::array{k, east, south + 1}, 0);
      } else {
        builder_.add_face(std::array{k, east, east + around}, 0);
        builder_.add_face(std::array{k, east + around, k + around}, 0);
      }
    }
    builder_.add_vertex({0, 0, -pole_radii_[0]});
    builder_.add_vertex({0, 0, pole_radii_[1]});
  }

 private:
  static bool is_polar(const GridNode& node) { return std::abs(node.latitude_deg) == 90; }

  static std::vector<double> distinct(const std::vector<GridNode>& nodes, double GridNode::*angle) {
    std::vector<double> values;
    for (const GridNode& node : nodes) {
      if (!is_polar(node)) values.push_back(node.*angle);
    }
    std::ranges::sort(values);
    values.erase(std::unique(values.begin(), values.end()), values.end());
    return values;
  }

  static std::size_t rank(const std::vector<double>& values, double value) {
    return std::ranges::lower_bound(values, value) - values.begin();
  }

  // A hole much wider than the usual step would be bridged by faces that were never measured.
  void check_coverage(std::size_t nodes) const {
    const std::size_t rings = latitudes_deg_.size();
    const std::size_t around = longitudes_deg_.size();
    if (rings == 0 || around < 3 || rings * around > 2 * nodes) {
      builder_.refuse(
          fmt::format("found {} rows at {} latitudes and {} longitudes, expected a full grid",
                      nodes, rings, around));
    }
    const auto check_steps = [&](std::vector<double> angles, double first, double last,
                                 const char* name) {
      angles.insert(angles.begin(), first);
      angles.push_back(last);
      const double usual = (last - first) / static_cast<double>(angles.size() - 1);
      for (std::size_t k = 1; k < angles.size(); ++k) {
        if (angles[k] - angles[k - 1] <= std::min(179.0, std::max(3 * usual, 10.0))) continue;
        builder_.refuse(
            fmt::format("found no {} between {:g} and {:g}, expected a grid of the whole body",
                        name, angles[k - 1], angles[k]));
      }
    };
    check_steps(latitudes_deg_, -90, 90, "latitude");
    check_steps({longitudes_deg_.begin() + 1, longitudes_deg_.end()}, longitudes_deg_.front(),
                longitudes_deg_.front() + 360, "east longitude");
  }

  void close_poles() {
    if (pole_radii_[0] > 0 && pole_radii_[1] > 0) return;
    builder_.note(
        "the grid stops short of a pole, which is put at the mean radius of the last ring");
    const auto around = std::ssize(longitudes_deg_);
    for (const int pole : {0, 1}) {
      if (pole_radii_[pole] > 0) continue;
      const double* ring = pole == 0 ? radii_.data() : radii_.data() + radii_.size() - around;
      pole_radii_[pole] = Eigen::VectorXd::Map(ring, around).mean();
    }
  }

  MeshBuilder& builder_;
  std::vector<double> latitudes_deg_;  // without the poles
  std::vector<double> longitudes_deg_;
  std::vector<double> radii_;  // ring by ring from the south; zero where there is none
  std::array<double, 2> pole_radii_{};
};

}  // namespace

bool starts_as_radius_grid(const TextLines& lines) {
  return internal::parse_number(lines.word(0)) ? lines.size() > 2 : names_grid_columns(lines);
}

bool read_radius_grid(TextLines& lines, MeshBuilder& builder,
                      std::optional<LongitudeDirection> direction) {
  std::optional<LongitudeDirection> stated = direction_in_label(builder.file());
  if (names_grid_columns(lines)) {
    for (std::size_t k = 0; k < lines.size() && !stated; ++k)
      stated = direction_named_in(lines.word(k));
    lines.require_next("the rows of a grid");
  }
  if (direction && stated && direction != stated)
    builder.note("the direction of longitudes that was given overrides the file's own");
  if (!direction) direction = stated;
  if (!direction) {
    builder.note(
        "nothing says which way the longitudes grow, so they are taken as east; if they are west "
        "the shape is mirrored. State it, as \"longitudes: west\" in a body file");
  }
  std::vector<GridNode> nodes = read_grid_nodes(lines, builder);
  for (GridNode& node : nodes) {
    node.longitude_deg =
        east_longitude_deg(node.longitude_deg, direction.value_or(LongitudeDirection::east));
  }
  RadiusGrid(nodes, builder).build();
  return direction.has_value();
}

}  // namespace cometnav::shape
