#include "maplets/frame_store.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <string>
#include <system_error>
#include <utility>

#include <unistd.h>

#include "cometnav/astro/error.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int tile_px = 32;
constexpr std::int64_t tile_pixels = std::int64_t{tile_px} * tile_px;
constexpr std::int64_t tile_bytes = tile_pixels * std::int64_t{sizeof(float)};

int tiles_over(int pixels) {
  return (pixels + tile_px - 1) / tile_px;
}

// Calls copy(sample, line, count, place) for each run of the window's pixels within one row of
// tiles, where `place` is the run's in those of the row's tiles that the window touches.
template <typename Copy>
void for_each_run(const Eigen::AlignedBox2i& window, int tile_row, Copy copy) {
  const int first_tile = window.min().x() / tile_px;
  const int last_line = std::min(window.max().y(), (tile_row + 1) * tile_px - 1);
  for (int line = std::max(window.min().y(), tile_row * tile_px); line <= last_line; ++line) {
    for (int sample = window.min().x(); sample <= window.max().x();) {
      const int count = std::min(tile_px - sample % tile_px, window.max().x() + 1 - sample);
      copy(sample, line, count,
           (sample / tile_px - first_tile) * tile_pixels + std::int64_t{line % tile_px} * tile_px +
               sample % tile_px);
      sample += count;
    }
  }
}

// Carries on after a transfer that was cut short.
template <typename Transfer>
bool transfer_all(Transfer transfer, int file, std::vector<float>& tiles, std::int64_t first_tile) {
  const auto bytes = std::as_writable_bytes(std::span(tiles));
  for (std::int64_t done = 0; done < std::ssize(bytes);) {
    const auto count =
        transfer(file, bytes.data() + done, bytes.size() - done, first_tile * tile_bytes + done);
    if (count == 0 || (count < 0 && errno != EINTR)) return false;
    done += std::max<std::int64_t>(count, 0);
  }
  return true;
}

}  // namespace

FrameStore::FrameStore(std::filesystem::path folder) : folder_(std::move(folder)) {
  std::string name = (folder_ / ".cometnav-frames-XXXXXX").string();
  file_ = mkstemp(name.data());
  if (file_ < 0) fail();
  unlink(name.c_str());
}

FrameStore::~FrameStore() {
  close(file_);
}

void FrameStore::fail() const {
  throw InputError(folder_, "cannot hold the frames' pixels during the build: " +
                                std::generic_category().message(errno));
}

StoredFrame FrameStore::add(const Pyramid& pyramid) {
  StoredFrame stored;
  for (const Image<float>& image : pyramid.levels) {
    const std::int64_t across = tiles_over(image.width());
    const std::int64_t first_tile = tiles_.fetch_add(across * tiles_over(image.height()));
    const Eigen::AlignedBox2i whole(Eigen::Vector2i::Zero(),
                                    Eigen::Vector2i(image.width() - 1, image.height() - 1));
    std::vector<float> tiles(across * tile_pixels);
    for (int row = 0; row < tiles_over(image.height()); ++row) {
      for_each_run(whole, row, [&](int sample, int line, int count, std::int64_t place) {
        std::copy_n(&image(sample, line), count, &tiles[place]);
      });
      if (!transfer_all(pwrite, file_, tiles, first_tile + row * across)) fail();
    }
    stored.levels.push_back({first_tile, image.width(), image.height()});
  }
  return stored;
}

Image<float> FrameStore::read(const StoredFrame::Level& level,
                              const Eigen::AlignedBox2i& window) const {
  const Eigen::Vector2i first = window.min() / tile_px;
  const Eigen::Vector2i last = window.max() / tile_px;
  Image<float> image(window.sizes().x() + 1, window.sizes().y() + 1);
  std::vector<float> tiles((last.x() - first.x() + 1) * tile_pixels);
  for (int row = first.y(); row <= last.y(); ++row) {
    const std::int64_t tile = level.first_tile + std::int64_t{row} * tiles_over(level.width);
    if (!transfer_all(pread, file_, tiles, tile + first.x())) fail();
    for_each_run(window, row, [&](int sample, int line, int count, std::int64_t place) {
      std::copy_n(&tiles[place], count, &image(sample - window.min().x(), line - window.min().y()));
    });
  }
  return image;
}

}  // namespace landmarks
}  // namespace cometnav
