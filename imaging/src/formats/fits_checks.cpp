#include "formats/fits_checks.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include <fmt/format.h>
#include <zlib.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::imaging {
namespace {

struct FitsCount {
  std::string_view stem;  // the keyword, without a number at its end
  double least;
  double most;
};

constexpr std::size_t fits_card_bytes = 80;
constexpr double largest_fits_count = 4'294'967'296;
constexpr double largest_tiled_side = 1 << 20;
constexpr FitsCount fits_counts[] = {{"NAXIS", 0, largest_fits_count},
                                     {"PCOUNT", 0, largest_fits_count},
                                     {"GCOUNT", 0, largest_fits_count},
                                     {"THEAP", 0, largest_fits_count},
                                     {"TFIELDS", 0, 999},
                                     {"ZNAXIS", 1, largest_tiled_side},
                                     {"ZTILE", 1, largest_tiled_side},
                                     {"ZDITHER", 0, 10'000}};

// After a count that is not plain digits, CFITSIO goes on with values that it never set.
void check_fits_card(const std::filesystem::path& file, std::string_view card) {
  if (card.starts_with("HIERARCH")) card = internal::trim(card.substr(8));
  const std::string_view key = card.substr(0, card.find_first_of(std::string_view(" =\0", 3)));
  const std::string_view stem = key.substr(0, key.find_last_not_of("0123456789") + 1);
  for (const FitsCount& count : fits_counts) {
    if (!internal::equal_ignoring_case(stem, count.stem)) continue;
    std::string_view text = card.substr(0, card.find('/')).substr(key.size());
    text = text.substr(0, text.find_last_not_of(' ') + 1);
    text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
    const bool is_assigned = text.starts_with('=');
    text.remove_prefix(std::min(text.find_first_not_of(' ', 1), text.size()));
    if (text.starts_with('+')) text.remove_prefix(1);
    const double value = internal::parse_number(text).value_or(-1);
    if (is_assigned && std::ranges::all_of(text, internal::is_digit) && value >= count.least &&
        value <= count.most)
      return;
    throw InputError(file, std::string(key),
                     fmt::format("found {}, expected a count from {} to {}",
                                 internal::quoted_excerpt(text), count.least, count.most));
  }
}

// So it does if a table's header does not open with the cards that the standard requires.
void check_table_opening(const std::filesystem::path& file, std::string_view header) {
  constexpr std::pair<std::string_view, std::string_view> required[] = {
      {"BITPIX", "8"}, {"NAXIS", "2"},  {"NAXIS1", ""}, {"NAXIS2", ""},
      {"PCOUNT", ""},  {"GCOUNT", "1"}, {"TFIELDS", ""}};
  const auto uncommented = [&] {
    return header.substr(0, header.substr(0, fits_card_bytes).find('/')).substr(0, fits_card_bytes);
  };
  if (uncommented().find("TABLE") == std::string_view::npos) return;
  for (const auto& [key, value] : required) {
    header.remove_prefix(std::min(fits_card_bytes, header.size()));
    std::string card(uncommented());
    std::erase(card, ' ');
    if (header.starts_with(fmt::format("{:8}=", key)) &&
        (value.empty() || card == fmt::format("{}={}", key, value)))
      continue;
    throw InputError(
        file, fmt::format("a table's header is truncated or damaged: found {}, expected {} = {}",
                          internal::quoted_excerpt(card), key, value.empty() ? "a count" : value));
  }
}

// These two kinds of stream state their own size, which CFITSIO does not compare with the tile's.
bool tile_states_its_size(fitsfile* fits, LONGLONG row, LONGLONG length, LONGLONG pixels) {
  const FITSfile& hdu = *fits->Fptr;
  int status = 0;
  if (hdu.compress_type == HCOMPRESS_1) {
    std::array<unsigned char, 25> head{};
    if (length < std::ssize(head)) return false;
    fits_read_col(fits, TBYTE, hdu.cn_compressed, row, 1, head.size(), nullptr, head.data(),
                  nullptr, &status);
    const auto side = [&](int at) {
      return head[at] * 0x1p24 + head[at + 1] * 0x1p16 + head[at + 2] * 0x1p8 + head[at + 3];
    };
    return side(2) * side(6) == static_cast<double>(pixels) &&
           std::max({head[22], head[23], head[24]}) <= 64;
  }
  if (hdu.compress_type != PLIO_1) return true;
  std::array<short, 5> head{};
  if (length < std::ssize(head)) return false;
  fits_read_col(fits, TSHORT, hdu.cn_compressed, row, 1, head.size(), nullptr, head.data(), nullptr,
                &status);
  return head[2] > 0 ? head[2] <= length : head[1] >= 0 && head[4] * 32'768 + head[3] <= length;
}

// CFITSIO inflates a tile to any size, and for ever if its stream is cut short.
bool gzip_tile_ends(fitsfile* fits, int column, LONGLONG row, LONGLONG length, double pixels) {
  std::vector<Bytef> packed(length);
  int status = 0;
  fits_read_col(fits, TBYTE, column, row, 1, length, nullptr, packed.data(), nullptr, &status);
  z_stream stream{.next_in = packed.data(), .avail_in = static_cast<uInt>(length)};
  if (status != 0 || inflateInit2(&stream, 15 + 16) != Z_OK) return false;
  int state = Z_OK;
  const auto fits_tile = [&] { return static_cast<double>(stream.total_out) <= 8 * pixels; };
  while (state == Z_OK && fits_tile()) {
    std::array<Bytef, 16384> block;
    stream.next_out = block.data();
    stream.avail_out = block.size();
    state = inflate(&stream, Z_NO_FLUSH);
  }
  inflateEnd(&stream);
  return state == Z_STREAM_END && fits_tile();
}

}  // namespace

void check_fits_counts(const std::filesystem::path& file, std::string_view bytes) {
  for (std::size_t at = 0; at < bytes.size(); at += fits_block_bytes - at % fits_block_bytes) {
    if (at > 0 && bytes.substr(at, 8) != "XTENSION") continue;
    if (at > 0) check_table_opening(file, bytes.substr(at));
    for (; at < bytes.size() && bytes.substr(at, 8) != "END     "; at += fits_card_bytes)
      check_fits_card(file, bytes.substr(at, fits_card_bytes));
  }
}

void check_fits_tiles(const std::filesystem::path& file, fitsfile* fits, double heap_bytes) {
  const FITSfile& hdu = *fits->Fptr;
  const auto refuse = [&](const std::string& cause) {
    throw InputError(file, "the compressed FITS image is damaged: " + cause);
  };
  // It does not report a header that it gave up on half way.
  if (hdu.cn_compressed < 1 || std::min(hdu.tilesize[0], hdu.tilesize[1]) < 1)
    refuse("its header does not describe its table of tiles");
  double tile_pixels = 1;
  for (int axis = 0; axis < hdu.zndim; ++axis)
    tile_pixels *= static_cast<double>(hdu.tilesize[axis]);
  if (tile_pixels > 1 << 28) refuse("its tiles are larger than any frame");
  if (hdu.compress_type == RICE_1 && hdu.rice_blocksize < 1) refuse("its blocks have no size");

  LONGLONG row = 0;
  for (long top = 0; top < hdu.znaxis[1]; top += hdu.tilesize[1]) {
    for (long left = 0; left < hdu.znaxis[0]; left += hdu.tilesize[0]) {
      const LONGLONG pixels = std::min(hdu.tilesize[0], hdu.znaxis[0] - left) *
                              std::min(hdu.tilesize[1], hdu.znaxis[1] - top);
      ++row;
      for (const int column : {hdu.cn_compressed, hdu.cn_gzip_data, hdu.cn_uncompressed}) {
        if (column < 1) continue;
        LONGLONG length = 0;
        LONGLONG offset = 0;
        int status = 0;
        if (fits_read_descriptll(fits, column, row, &length, &offset, &status) != 0 ||
            std::min(length, offset) < 0 ||
            static_cast<double>(length) + static_cast<double>(offset) > heap_bytes) {
          refuse(fmt::format("tile {} lies outside the file", row));
        }
        if (length == 0) continue;
        const bool is_gzipped = column == hdu.cn_gzip_data || hdu.compress_type == GZIP_1 ||
                                hdu.compress_type == GZIP_2;
        const bool is_sound = column == hdu.cn_uncompressed ? length <= pixels
                              : is_gzipped ? gzip_tile_ends(fits, column, row, length, tile_pixels)
                                           : tile_states_its_size(fits, row, length, pixels);
        if (!is_sound)
          refuse(fmt::format("tile {} is not of the size that the header states", row));
      }
    }
  }
}

}  // namespace cometnav::imaging
