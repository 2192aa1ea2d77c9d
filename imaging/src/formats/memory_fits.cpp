#include "cometnav/internal/memory_fits.hpp"

#include <array>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "formats/fits_checks.hpp"

namespace cometnav::internal {

MemoryFits::MemoryFits(std::filesystem::path file, std::string bytes)
    : file_(std::move(file)), bytes_(std::move(bytes)), stored_bytes_(bytes_.size()) {
  using imaging::fits_block_bytes;
  if (fits_is_reentrant() == 0) {
    throw InputError(file_, "FITS needs a CFITSIO built with --enable-reentrant");
  }
  imaging::check_fits_counts(file_, bytes_);
  // CFITSIO reads whole blocks, and some writers leave out the last one's padding.
  size_ = (stored_bytes_ + fits_block_bytes - 1) / fits_block_bytes * fits_block_bytes;
  bytes_.resize(size_);
  memory_ = bytes_.data();
  fitsfile* opened = nullptr;
  fits_open_memfile(&opened, "frame", READONLY, &memory_, &size_, 0, nullptr, &status_);
  fits_.reset(opened);
  check("header");
}

void MemoryFits::check(const char* part) const {
  if (status_ == 0) return;
  std::array<char, FLEN_STATUS> cause{};
  fits_get_errstatus(status_, cause.data());
  throw InputError(file_,
                   fmt::format("the FITS {} is truncated or damaged: {}", part, cause.data()));
}

std::uint64_t MemoryFits::data_start() {
  LONGLONG start = 0;
  fits_get_hduaddrll(fits_.get(), nullptr, &start, nullptr, &status_);
  return start;
}

double MemoryFits::stated(const char* key) {
  double value = 0;
  fits_read_key(fits_.get(), TDOUBLE, key, &value, nullptr, &status_);
  check("header");
  return value;
}

}  // namespace cometnav::internal
