#include "formats/labelled_data.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::imaging {
namespace {

std::optional<std::filesystem::path> locate_data(const LabelSource& source, std::string_view name) {
  // Old volumes put a folder, in any system's spelling, before the name; data lie by their label.
  const std::string_view leaf = name.substr(name.find_last_of("/\\]") + 1);
  if (source.data_file) {
    const std::string given = source.data_file->filename().string();
    if (internal::equal_ignoring_case(given, leaf) ||
        internal::equal_ignoring_case(given, std::string(leaf) + ".gz")) {
      return *source.data_file;
    }
    throw InputError(
        *source.data_file,
        fmt::format("the label beside it, {}, describes another file, {}",
                    source.label_file.filename().string(), internal::quoted_excerpt(name)));
  }
  return internal::find_file(source.label_file.parent_path() / leaf);
}

}  // namespace

Frame read_labelled_data(const LabelSource& source, std::string_view data_name,
                         RasterLayout layout) {
  check_frame_size(source.label_file, layout.width, layout.height);
  const std::optional<std::filesystem::path> found = locate_data(source, data_name);
  if (!found) {
    return {.file = source.label_file,
            .warnings = {fmt::format("its pixels are in {}, which is not beside it",
                                     internal::quoted_excerpt(data_name))},
            .stated_size = {static_cast<int>(layout.width), static_cast<int>(layout.height)}};
  }
  const std::filesystem::path& file = *found;
  std::string bytes = internal::read_bytes(file);
  // VICAR's bytes have no sign, though Cassini's labels call them SUN_INTEGER.
  if (bytes.starts_with(vicar_signature) && layout.type.bytes == 1)
    layout.type.kind = SampleKind::unsigned_integer;
  if (!bytes.starts_with(fits_signature)) return decode_raster(file, bytes, layout);

  Frame frame = read_fits(file, std::move(bytes), layout.offset_bytes);
  if (frame.pixels.width() != layout.width || frame.pixels.height() != layout.height) {
    throw InputError(source.label_file,
                     fmt::format("it describes a {} x {} image, but {} holds one of {} x {}",
                                 layout.width, layout.height, file.filename().string(),
                                 frame.pixels.width(), frame.pixels.height()));
  }
  return frame;
}

}  // namespace cometnav::imaging
