#include "cometnav/onboard/map_block.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "setup.hpp"

namespace cometnav {
namespace {

constexpr std::int64_t most_block_cells = 4096;

using BlockMatrix = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

struct BlockHeader {
  std::array<char, 8> signature{'C', 'N', 'A', 'V', 'M', 'A', 'P', 'S'};
  std::uint32_t version = 1;
  std::uint32_t maplets = 0;
  double shift_sigma_m = 0;
  double scale_sigma = 0;
  double turn_sigma_rad = 0;
  double shape_sigma_m = 0;
  std::uint32_t vertices = 0;
  std::uint32_t faces = 0;
  std::uint64_t views = 0;
};

struct BlockRecord {
  std::int64_t id = 0;
  std::int64_t cells = 0;
  double cell_m = 0;
  std::array<double, 3> origin_m{};
  std::array<double, 9> covariance_m2{};
  std::array<double, 9> maplet_from_body{};
};
static_assert(sizeof(BlockHeader) == 64 && sizeof(IndexedView) == 640 &&
              sizeof(BlockRecord) == 192);

std::size_t grid_bytes(std::size_t cells) {
  return ((cells + 1) * (cells + 1) + cells * cells) * sizeof(float);
}

template <typename Part>
bool take_from(std::span<const std::byte>& rest, Part& part) {
  if (rest.size() < sizeof part) return false;
  std::memcpy(&part, rest.data(), sizeof part);
  rest = rest.subspan(sizeof part);
  return true;
}

template <typename Item>
bool view_in(std::span<const std::byte>& rest, std::uint64_t count, std::span<const Item>& items) {
  if (count > rest.size() / sizeof(Item)) return false;
  items = {reinterpret_cast<const Item*>(rest.data()), static_cast<std::size_t>(count)};
  rest = rest.subspan(items.size_bytes());
  return true;
}

}  // namespace

void FlightMap::give_to(FlightSetup& setup) const {
  setup.maplets = maplets;
  setup.map_shift_sigma_m = shift_sigma_m;
  setup.map_scale_sigma = scale_sigma;
  setup.map_turn_sigma_rad = turn_sigma_rad;
  setup.shape = shape;
  setup.index = index;
}

std::vector<std::byte> map_block_of(const FlightMap& map) {
  const std::array aids{std::as_bytes(map.shape.vertices_m), std::as_bytes(map.shape.faces),
                        std::as_bytes(map.index)};
  std::size_t size = sizeof(BlockHeader);
  for (const auto& aid : aids) size += aid.size();
  for (const MapletGrid& grid : map.maplets)
    size += sizeof(BlockRecord) + grid_bytes(grid.albedo.width);
  std::vector<std::byte> block(size);
  std::byte* next = block.data();
  const auto put = [&next](const void* data, std::size_t bytes) {
    next = std::copy_n(static_cast<const std::byte*>(data), bytes, next);
  };
  const BlockHeader header{.maplets = static_cast<std::uint32_t>(map.maplets.size()),
                           .shift_sigma_m = map.shift_sigma_m,
                           .scale_sigma = map.scale_sigma,
                           .turn_sigma_rad = map.turn_sigma_rad,
                           .shape_sigma_m = map.shape.sigma_m,
                           .vertices = static_cast<std::uint32_t>(map.shape.vertices_m.size()),
                           .faces = static_cast<std::uint32_t>(map.shape.faces.size()),
                           .views = map.index.size()};
  put(&header, sizeof header);
  for (const MapletGrid& grid : map.maplets) {
    BlockRecord record{grid.id, grid.albedo.width, grid.cell_m};
    Eigen::Vector3d::Map(record.origin_m.data()) = grid.origin_m;
    BlockMatrix::Map(record.covariance_m2.data()) = grid.covariance_m2;
    BlockMatrix::Map(record.maplet_from_body.data()) = grid.maplet_from_body;
    put(&record, sizeof record);
    for (const ImageView<const float>& image : {grid.heights_m, grid.albedo}) {
      for (int line = 0; line < image.height; ++line)
        put(image.row(line), image.width * sizeof(float));
    }
  }
  for (const auto& aid : aids) put(aid.data(), aid.size());
  return block;
}

std::optional<FlightMap> map_in_block(std::span<const std::byte> block) {
  const BlockHeader known;
  BlockHeader header;
  const auto is_sigma = [](double sigma) { return sigma == 0 || onboard::is_above_zero(sigma); };
  if (reinterpret_cast<std::uintptr_t>(block.data()) % alignof(float) != 0 ||
      !take_from(block, header) || header.signature != known.signature ||
      header.version != known.version || !is_sigma(header.shift_sigma_m) ||
      !is_sigma(header.scale_sigma) || !is_sigma(header.turn_sigma_rad)) {
    return std::nullopt;
  }
  FlightMap map{{},
                header.shift_sigma_m,
                header.scale_sigma,
                header.turn_sigma_rad,
                {.sigma_m = header.shape_sigma_m}};
  for (std::uint32_t k = 0; k < header.maplets; ++k) {
    BlockRecord record;
    if (!take_from(block, record) || record.cells < 0 || record.cells > most_block_cells ||
        block.size() < grid_bytes(record.cells)) {
      return std::nullopt;
    }
    const int n = static_cast<int>(record.cells);
    const auto* heights_m = reinterpret_cast<const float*>(block.data());
    map.maplets.push_back({record.id,
                           Eigen::Vector3d(record.origin_m.data()),
                           BlockMatrix(record.covariance_m2.data()),
                           BlockMatrix(record.maplet_from_body.data()),
                           record.cell_m,
                           {heights_m, n + 1, n + 1, n + 1},
                           {heights_m + (record.cells + 1) * (record.cells + 1), n, n, n}});
    if (!onboard::is_whole(map.maplets.back())) return std::nullopt;
    block = block.subspan(grid_bytes(record.cells));
  }
  if (!view_in(block, header.vertices, map.shape.vertices_m) ||
      !view_in(block, header.faces, map.shape.faces) || !view_in(block, header.views, map.index) ||
      !onboard::is_whole(map.shape) || !onboard::is_whole(map.index)) {
    return std::nullopt;
  }
  return map;
}

}  // namespace cometnav
