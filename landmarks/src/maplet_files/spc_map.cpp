// A MAP file is records of 72 bytes: a header, then three bytes a node. The index that runs fastest
// is along UY, not UX, and heights count in cells. docs/reference/maplet_files.md has the layout.
#include <algorithm>
#include <bit>
#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/landmarks/maplet.hpp"

#include "maplet_files/checks.hpp"

namespace cometnav {
namespace {
namespace spc {

constexpr std::size_t record_bytes = 72;
constexpr std::size_t scale_at = 6;
constexpr std::size_t half_size_at = 10;
constexpr std::size_t origin_at = 15;
constexpr std::size_t axes_at = 27;
constexpr std::size_t height_scale_at = 63;
constexpr double metres_per_unit = 1000;

std::size_t node_at(int x, int y, int side) {
  return record_bytes + 3 * (static_cast<std::size_t>(x) * side + y);
}

std::uint32_t get_big_endian(const std::string& bytes, std::size_t at, std::size_t size) {
  std::uint32_t word = 0;
  for (std::size_t k = 0; k < size; ++k)
    word = word << 8 | static_cast<std::uint8_t>(bytes[at + k]);
  return word;
}

void put_big_endian(std::string& bytes, std::size_t at, std::size_t size, std::int64_t word) {
  for (std::size_t k = size; k-- > 0; word >>= 8) bytes[at + k] = static_cast<char>(word);
}

double get_real(const std::string& bytes, std::size_t at) {
  return std::bit_cast<float>(get_big_endian(bytes, at, 4));
}

void put_real(std::string& bytes, std::size_t at, double value) {
  put_big_endian(bytes, at, 4, std::bit_cast<std::uint32_t>(static_cast<float>(value)));
}

struct Midpoint {
  float albedo = 0;
  int known = 0;  ///< Of the four values around it.
};

/// At (x + 1/2, y + 1/2): cubic where sixteen values are known, else the mean of the nearest.
Midpoint midpoint(const Image<float>& grid, int x, int y) {
  constexpr std::array<float, 4> weights{-1 / 16.F, 9 / 16.F, 9 / 16.F, -1 / 16.F};
  Midpoint near;
  float cubic = 0;
  int known = 0;
  for (int j = std::max(-1, -y); j <= 2 && y + j < grid.height(); ++j) {
    for (int i = std::max(-1, -x); i <= 2 && x + i < grid.width(); ++i) {
      const float value = grid(x + i, y + j);
      if (value <= 0) continue;
      ++known;
      cubic += weights[i + 1] * weights[j + 1] * value;
      if (i < 0 || i > 1 || j < 0 || j > 1) continue;
      near.albedo += (value - near.albedo) / static_cast<float>(++near.known);
    }
  }
  return known == 16 && cubic > 0 ? Midpoint{cubic, 4} : near;
}

/// Nodes without data take the nearest height, so that they make no cliffs to cast shadows.
void fill_gaps(Image<float>& heights_m, Image<float> known) {
  std::vector<std::pair<int, int>> queue;
  const int side = known.width();
  for (int k = 0; k < side * side; ++k) {
    if (known.pixels()[k] > 0) queue.emplace_back(k % side, k / side);
  }
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const auto [x, y] = queue[next];
    for (const auto& [i, j] : {std::pair{x - 1, y}, {x + 1, y}, {x, y - 1}, {x, y + 1}}) {
      if (std::min(i, j) < 0 || std::max(i, j) >= side || known(i, j) > 0) continue;
      known(i, j) = 1;
      heights_m(i, j) = heights_m(x, y);
      queue.emplace_back(i, j);
    }
  }
}

/// Its place, axes and cell; the grids are of the right size, and zero.
Maplet read_header(const std::filesystem::path& file, const std::string& bytes) {
  if (bytes.size() < record_bytes) throw InputError(file, "too short for an SPC MAP file");
  if (bytes.starts_with("DOUBLE")) {
    throw InputError(file, "found GIANT's double-precision MAP file, expected SPC's own layout");
  }
  Maplet maplet{.cell_m = metres_per_unit * get_real(bytes, scale_at)};
  Eigen::Matrix3d axes;
  for (int k = 0; k < 3; ++k) {
    maplet.origin_m[k] = metres_per_unit * get_real(bytes, origin_at + sizeof(float) * k);
  }
  for (int k = 0; k < 9; ++k) axes(k / 3, k % 3) = get_real(bytes, axes_at + sizeof(float) * k);
  if (!((axes * axes.transpose() - Eigen::Matrix3d::Identity()).norm() < 1e-3 &&
        axes.determinant() > 0)) {
    throw InputError(file, "is not an SPC MAP file: UX, UY and UZ are not right-handed unit axes");
  }
  maplet.maplet_from_body = Eigen::Quaterniond(axes).normalized().matrix();
  // The file states no uncertainty.
  maplet.covariance_m2 = maplet.cell_m * maplet.cell_m * Eigen::Matrix3d::Identity();

  const int cells = 2 * static_cast<int>(get_big_endian(bytes, half_size_at, 1) +
                                         256 * get_big_endian(bytes, half_size_at + 1, 1));
  if (cells < 2 || cells > maplet_files::most_cells) {
    throw InputError(
        file, "QSZ",
        fmt::format("found {}, expected 1 to {}", cells / 2, maplet_files::most_cells / 2));
  }
  if (const std::size_t end = node_at(cells + 1, 0, cells + 1); bytes.size() < end) {
    throw InputError(file,
                     fmt::format("truncated: found {} bytes, expected {}", bytes.size(), end));
  }
  maplet.heights_m = {cells + 1, cells + 1};
  maplet.albedo = {cells, cells};
  return maplet;
}

}  // namespace spc
}  // namespace

void write_spc_map(const std::filesystem::path& file, const Maplet& maplet) {
  using namespace spc;
  maplet_files::check_maplet(file, maplet);
  const int side = maplet.cells() + 1;
  const std::size_t records = (node_at(side, 0, side) + record_bytes - 1) / record_bytes;
  std::string bytes = "UNUSED";
  bytes.resize(records * record_bytes);
  put_real(bytes, scale_at, maplet.cell_m / metres_per_unit);
  bytes[half_size_at] = static_cast<char>(side / 2 % 256);  // the one little-endian number
  bytes[half_size_at + 1] = static_cast<char>(side / 2 / 256);
  for (int k = 0; k < 3; ++k) {
    put_real(bytes, origin_at + sizeof(float) * k, maplet.origin_m[k] / metres_per_unit);
  }
  for (int k = 0; k < 9; ++k) {
    put_real(bytes, axes_at + sizeof(float) * k, maplet.maplet_from_body(k / 3, k % 3));
  }
  double highest_m = maplet.cell_m;
  for (const double height_m : maplet.heights_m.pixels()) {
    highest_m = std::max(highest_m, std::abs(height_m));
  }
  const double step_m = highest_m / 30000;
  put_real(bytes, height_scale_at, step_m / maplet.cell_m);

  for (int x = 0; x < side; ++x) {
    for (int y = 0; y < side; ++y) {
      const Midpoint node = midpoint(maplet.albedo, x - 1, y - 1);
      if (node.known == 0) continue;
      const std::size_t at = node_at(x, y, side);
      put_big_endian(bytes, at, 2, std::lround(maplet.heights_m(x, y) / step_m));
      put_big_endian(bytes, at + 2, 1, std::clamp(std::lround(100 * node.albedo), 1L, 255L));
    }
  }
  internal::write_atomically(file, bytes);
}

Maplet read_spc_map(const std::filesystem::path& file) {
  using namespace spc;
  const std::string bytes = internal::read_bytes(file, std::size_t{64} << 20);
  Maplet maplet = read_header(file, bytes);
  const double step_m = maplet.cell_m * get_real(bytes, height_scale_at);
  const int side = maplet.cells() + 1;
  Image<float> albedo(side, side);
  for (int x = 0; x < side; ++x) {
    for (int y = 0; y < side; ++y) {
      const std::size_t at = node_at(x, y, side);
      const auto steps = static_cast<std::int16_t>(get_big_endian(bytes, at, 2));
      maplet.heights_m(x, y) = static_cast<float>(step_m * steps);
      albedo(x, y) = static_cast<float>(get_big_endian(bytes, at + 2, 1)) / 100;
    }
  }
  for (int y = 0; y < maplet.cells(); ++y) {
    for (int x = 0; x < maplet.cells(); ++x) {
      const Midpoint cell = midpoint(albedo, x, y);
      if (cell.known == 4) maplet.albedo(x, y) = cell.albedo;
    }
  }
  fill_gaps(maplet.heights_m, std::move(albedo));
  maplet_files::check_maplet(file, maplet);
  return maplet;
}

}  // namespace cometnav
