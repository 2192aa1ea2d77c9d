#include <algorithm>
#include <array>
#include <limits>

#include <fitsio.h>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/memory_fits.hpp"

#include "formats/fits_checks.hpp"
#include "formats/fits_header.hpp"
#include "formats/formats.hpp"
#include "formats/raster.hpp"
#include "metadata/metadata.hpp"

namespace cometnav::imaging {
namespace {

class FitsFile : internal::MemoryFits {
 public:
  using MemoryFits::MemoryFits;

  void add_keywords(FitsHeader& header) {
    int count = 0;
    fits_get_hdrspace(fits_.get(), &count, nullptr, &status_);
    check("header");
    for (int k = 1; k <= count; ++k) {
      std::array<char, FLEN_CARD> key{};
      std::array<char, FLEN_CARD> value{};
      std::array<char, FLEN_CARD> comment{};
      int status = 0;  // a malformed card is one to do without
      fits_read_keyn(fits_.get(), k, key.data(), value.data(), comment.data(), &status);
      if (status == 0) header.set(key.data(), value.data(), comment.data());
    }
  }

  /// Moves on until an image's data start at `data_offset`, or without one, to the first image.
  void move_to_image(std::optional<std::uint64_t> data_offset) {
    while (!holds_pixels() || (data_offset && *data_offset != data_start())) {
      fits_movrel_hdu(fits_.get(), 1, nullptr, &status_);
      if (status_ == END_OF_FILE) {
        throw InputError(file_, data_offset
                                    ? fmt::format("no image starts at byte {}, where its label "
                                                  "points",
                                                  *data_offset)
                                    : "the FITS file is truncated or holds no 2-D image");
      }
      check("header");
    }
  }

  Frame read_first_plane() {
    check_frame_size(file_, axes_[0], axes_[1]);
    check_length();
    check_unpacked_size(file_, stored_bytes_,
                        static_cast<double>(axes_[0] * axes_[1]) * std::abs(bits_) / 8);
    if (compressed()) check_fits_tiles(file_, fits_.get(), stated("PCOUNT"));
    Frame frame = blank_frame(file_, axes_[0], axes_[1]);
    float blank = std::numeric_limits<float>::quiet_NaN();
    int any_blank = 0;
    std::array<long, most_axes> first{};
    first.fill(1);
    std::array<long, most_axes> last = first;
    std::array<long, most_axes> step = first;
    last[0] = frame.pixels.width();
    last[1] = frame.pixels.height();
    float* pixels = frame.pixels.pixels().data();
    if (compressed()) {
      fits_read_subset(fits_.get(), TFLOAT, first.data(), last.data(), step.data(), &blank, pixels,
                       &any_blank, &status_);
    } else {
      fits_read_img(fits_.get(), TFLOAT, 1, axes_[0] * axes_[1], &blank, pixels, &any_blank,
                    &status_);
    }
    if (status_ == NUM_OVERFLOW) throw InputError(file_, "it has values beyond single precision");
    check("image");
    flag_blanks(frame);
    if (std::any_of(axes_.begin() + 2, axes_.end(), [](LONGLONG size) { return size > 1; })) {
      frame.warnings.emplace_back("only the first plane of the cube is read");
    }
    return frame;
  }

 private:
  static constexpr int most_axes = 9;

  bool compressed() { return fits_is_compressed_image(fits_.get(), &status_) != 0; }

  bool holds_pixels() {
    int type = 0;
    fits_get_hdu_type(fits_.get(), &type, &status_);
    if (type != IMAGE_HDU && !compressed()) return false;
    int count = 0;
    axes_.fill(1);
    fits_get_img_paramll(fits_.get(), most_axes, &bits_, &count, axes_.data(), &status_);
    check("header");
    return count >= 2 && count <= most_axes && *std::min_element(axes_.begin(), axes_.end()) > 0;
  }

  /// A compressed image is a table of NAXIS1 x NAXIS2 bytes and a heap of PCOUNT.
  void check_length() {
    const double cells = stated("NAXIS1") * stated("NAXIS2");
    const double needed = static_cast<double>(data_start()) +
                          (compressed() ? cells + stated("PCOUNT") : cells * std::abs(bits_) / 8);
    if (needed > static_cast<double>(stored_bytes_)) {
      throw InputError(file_, fmt::format("truncated: it has {} bytes, but its {} x {} image needs "
                                          "{:.0f}",
                                          stored_bytes_, axes_[0], axes_[1], needed));
    }
  }

  int bits_ = 0;
  std::array<LONGLONG, most_axes> axes_{};
};

}  // namespace

Frame read_fits(const std::filesystem::path& file, std::string bytes,
                std::optional<std::uint64_t> data_offset) {
  FitsFile fits(file, std::move(bytes));
  FitsHeader header(file);
  fits.add_keywords(header);
  fits.move_to_image(data_offset);
  fits.add_keywords(header);
  Frame frame = fits.read_first_plane();
  frame.format = "FITS";
  describe_from_fits(header, frame);
  return frame;
}

}  // namespace cometnav::imaging
