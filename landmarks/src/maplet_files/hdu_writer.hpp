// The header and the data of a FITS HDU, with their checksums. CFITSIO would need the file's name,
// or all of the file in memory; a database is large, and written after every round.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <ostream>
#include <string>

#include <fitsio.h>
#include <fmt/format.h>

namespace cometnav::maplet_files {

inline constexpr std::size_t block_bytes = 2880;

/// Of ones' complement 32-bit words, with the carries left in the upper half.
inline std::uint64_t word_sum(std::string_view bytes) {
  std::uint64_t sum = 0;
  for (std::size_t at = 0; at < bytes.size(); at += 4) {
    const auto byte = [&](int k) {
      return std::uint32_t{static_cast<std::uint8_t>(bytes[at + k])};
    };
    sum += byte(0) << 24 | byte(1) << 16 | byte(2) << 8 | byte(3);
  }
  return sum;
}

inline std::uint64_t carried(std::uint64_t sum) {
  while (sum >> 32 != 0) sum = (sum & 0xffffffff) + (sum >> 32);
  return sum;
}

class HeaderCards {
 public:
  void bare(const std::string& key, std::string value) {
    std::array<char, FLEN_CARD> card{};
    int status = 0;
    fits_make_key(key.c_str(), value.data(), "", card.data(), &status);
    cards_ += fmt::format("{:<80}", card.data());
  }
  void number(const std::string& key, std::size_t value) { bare(key, std::to_string(value)); }
  void text(const std::string& key, std::string_view value) {
    std::string quoted;
    for (const char c : value) quoted.append(c == '\'' ? 2 : 1, c);
    if (!value.empty()) bare(key, fmt::format("'{:<8}'", quoted));
  }

  /// With its checksums. Its length does not depend on any value.
  std::string sealed(std::uint64_t data_sum) const {
    HeaderCards all = *this;
    all.text("DATASUM", std::to_string(data_sum));
    const std::size_t checksum_at = all.cards_.size() + 11;
    all.text("CHECKSUM", "0000000000000000");
    std::string header = all.cards_ + "END";
    header.resize((header.size() + block_bytes - 1) / block_bytes * block_bytes, ' ');
    std::array<char, 17> code{};
    fits_encode_chksum(carried(word_sum(header) + data_sum), 1, code.data());
    return header.replace(checksum_at, 16, code.data());
  }

 private:
  std::string cards_;
};

/// Sends an HDU's data on through a small buffer, and sums them.
class DataStream {
 public:
  explicit DataStream(std::ostream& out) : out_(out), buffer_(32 * block_bytes, '\0') {}

  template <typename Value>
  void put(Value value) {
    auto bytes = std::bit_cast<std::array<char, sizeof value>>(value);
    if constexpr (std::endian::native == std::endian::little) std::ranges::reverse(bytes);
    if (used_ + sizeof value > buffer_.size()) send(buffer_.size() - block_bytes);
    std::memcpy(&buffer_[used_], bytes.data(), sizeof value);
    used_ += sizeof value;
  }

  /// Fills the last block, and returns the sum.
  std::uint64_t finish() {
    while (used_ % block_bytes != 0) put('\0');
    send(used_);
    return sum_;
  }

 private:
  void send(std::size_t count) {
    const std::string_view bytes(buffer_.data(), count);
    out_ << bytes;
    sum_ = carried(sum_ + word_sum(bytes));
    used_ -= count;
    std::memmove(buffer_.data(), &buffer_[count], used_);
  }

  std::ostream& out_;
  std::string buffer_;
  std::size_t used_ = 0;
  std::uint64_t sum_ = 0;
};

}  // namespace cometnav::maplet_files
