// A reader for each format. Each takes the file's inflated bytes, and throws InputError.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/frame_reader.hpp"

namespace cometnav::imaging {

inline constexpr std::string_view fits_signature = "SIMPLE  =";
inline constexpr std::string_view vicar_signature = "LBLSIZE";

/// The image whose data start at `data_offset`; without one, the first image.
Frame read_fits(const std::filesystem::path& file, std::string bytes,
                std::optional<std::uint64_t> data_offset = std::nullopt);

/// A label, and the data file if the user named that instead.
struct LabelSource {
  std::filesystem::path label_file;
  std::optional<std::filesystem::path> data_file;
};

Frame read_pds3(const LabelSource& source, std::string_view bytes);
Frame read_pds4(const LabelSource& source, std::string_view bytes);
Frame read_vicar(const std::filesystem::path& file, std::string_view bytes);
Frame read_tiff(const std::filesystem::path& file, std::string_view bytes);
Frame read_png(const std::filesystem::path& file, std::string_view bytes);
Frame read_jpeg(const std::filesystem::path& file, std::string_view bytes);
Frame read_raw(const std::filesystem::path& file, std::string_view bytes, const RawLayout& layout);

/// Any of these, told from the content. `raw_layout` serves where there is no header or label.
/// A label whose data file is missing takes its browse picture, or else has no pixels.
Frame read_any_format(const std::filesystem::path& file,
                      const std::optional<RawLayout>& raw_layout);

/// Throws for a label that came without its pixels.
Frame with_pixels(Frame frame);

/// The name without folder, ".gz" or extension.
std::string frame_name(const std::filesystem::path& file);

}  // namespace cometnav::imaging
