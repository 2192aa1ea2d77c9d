#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "cometnav/imaging/frame_reader.hpp"
#include "cometnav/imaging/star_catalogue.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/tracking_data.hpp"
#include "cometnav/shape/check.hpp"
#include "cometnav/shape/mass_properties.hpp"

#include "fuzz/entry_points.hpp"
#include "support/saved_as.hpp"
#include "support/scratch.hpp"

namespace cometnav::test::entry {
namespace {

void look_through(const Camera& lens) {
  lens.project(lens.direction({0.3 * lens.width, 0.9 * lens.height}));
}

void inspect(const Frame& read) {
  if (!std::ranges::all_of(read.pixels.pixels(), [](float value) { return std::isfinite(value); }))
    throw std::logic_error("a pixel is not finite");
  if (read.camera) look_through(*read.camera);
  if (read.time) error_of([&] { read.time->iso(TimeScale::utc); });
}

}  // namespace

void mesh(File file) {
  mass_properties(load_shape(ShapeFile{file, 1000}, {.allow_open = true}).mesh);
}

// Only a large file is surveyed before it is loaded. A comment in its gzip header makes it one.
void large_mesh(File file) {
  std::string packed = gzip_of(stored_bytes(file));
  packed[3] |= 0x10;
  packed.insert(10, std::string(110'000, ' ') + '\0');
  std::ofstream(file, std::ios::binary) << packed;
  mesh(file);
}

void frame(File file) {
  inspect(FrameReader().read_with_or_without_pixels(file));
}

// The first line is the layout, and the rest the file.
void raw_frame(File file) {
  const std::string bytes = internal::read_bytes(file, 1 << 20);
  const std::size_t end = bytes.find('\n');
  const FrameReader reader({.raw_layout = RawLayout::parse(bytes.substr(0, end))});
  std::ofstream(file, std::ios::binary) << bytes.substr(end + 1);
  inspect(reader.read(file));
}

void camera(File file) {
  look_through(read_camera_file(file).camera);
}

void instrument_kernel(File file) {
  inspect(FrameReader({.camera = file.string(),
                       .raw_layout = RawLayout{32, 32, "u8"},
                       .kernels = {.instrument = "-7100"}})
              .read(file.parent_path() / "pixels.img"));
}

void geometry(File file) {
  inspect(FrameReader(
              {.camera = "navcam", .geometry_table = file, .raw_layout = RawLayout{32, 32, "u8"}})
              .read(file.parent_path() / "pixels.img"));
}

void catalogue(File file) {
  const StarCatalogue stars = StarCatalogue::open(file);
  stars.cone({1, 0.2, 0.3}, 0.5);
  for (const Star& star : stars.brightest({0, 0, 1}, 4, 3))
    astrometric_direction(star, Epoch() + 4e8, std::nullopt);
}

void tracking(File file) {
  const TrackingFile read = read_tracking(file);
  for (const TrackingSeries& series : read.series) error_of([&] { compressed(series, 120); });
}

void run(File file) {
  const OrbitRun read = read_orbit_run(file);
  error_of([&] { validate(read.dynamics); });
}

}  // namespace cometnav::test::entry
