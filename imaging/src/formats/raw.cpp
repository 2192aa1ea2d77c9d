#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

#include "formats/formats.hpp"
#include "formats/raster.hpp"

namespace cometnav {

RawLayout RawLayout::parse(std::string_view text) {
  std::string spaced = internal::lower_case(text);
  for (char& letter : spaced) {
    if (letter == 'x' || letter == ':') letter = ' ';
  }
  const std::vector<std::string_view> words = internal::split_words(spaced);
  const auto integer = [&words](std::size_t k) {
    return k < words.size() ? internal::parse_integer(words[k]).value_or(-1) : 0;
  };
  if (words.size() < 3 || words.size() > 4 || std::min(integer(0), integer(1)) < 1 ||
      std::max(integer(0), integer(1)) > largest_frame_side_px ||
      !imaging::parse_sample_type(words[2]) || integer(3) < 0) {
    throw InputError(fmt::format(
        "raw layout: found {}, expected WIDTHxHEIGHT:TYPE[:HEADER_BYTES] such as 1024x1024:u16le, "
        "with sides up to {}",
        internal::quoted_excerpt(text), largest_frame_side_px));
  }
  return {static_cast<int>(integer(0)), static_cast<int>(integer(1)), std::string(words[2]),
          static_cast<std::size_t>(integer(3))};
}

Frame imaging::read_raw(const std::filesystem::path& file, std::string_view bytes,
                        const RawLayout& layout) {
  const std::optional<SampleType> type = parse_sample_type(layout.sample_type);
  if (!type) {
    throw InputError(file, fmt::format("found the sample type {}, expected one such as u16le",
                                       internal::quoted_excerpt(layout.sample_type)));
  }
  const auto sample_bytes = static_cast<std::uint64_t>(type->bytes);
  const std::uint64_t line_bytes = sample_bytes * layout.width;
  // The size is all there is to check a stated layout against, so it must be exact.
  const std::uint64_t expected = layout.header_bytes + line_bytes * layout.height;
  if (bytes.size() != expected) {
    throw InputError(
        file, fmt::format("it has no header or label and {} bytes, but a raw {} x {} "
                          "image of {} has {}",
                          bytes.size(), layout.width, layout.height, layout.sample_type, expected));
  }
  Frame frame = decode_raster(
      file, bytes,
      {layout.width, layout.height, *type, layout.header_bytes, sample_bytes, line_bytes});
  frame.format = "raw";
  return frame;
}

}  // namespace cometnav
