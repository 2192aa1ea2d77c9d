#include "saved_state.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

namespace cometnav::onboard {
namespace {

struct StateHeader {
  std::array<char, 8> signature{'C', 'N', 'A', 'V', 'L', 'O', 'O', 'P'};
  std::uint32_t version = 1;
  std::uint32_t estimated = 0;
  std::uint64_t numbers = 0;
  std::uint64_t checksum = 0;

  bool operator==(const StateHeader&) const = default;
};
static_assert(sizeof(StateHeader) == 32);

// The checksum is the 64-bit FNV-1a.
StateHeader header_of(const FlightSetup& setup, std::span<const double> numbers) {
  std::uint64_t checksum = 0xcbf29ce484222325;
  for (const std::byte byte : std::as_bytes(numbers))
    checksum = (checksum ^ std::to_integer<std::uint64_t>(byte)) * 0x100000001b3;
  return {
      .estimated = (setup.map_shift_sigma_m > 0 ? 1U : 0U) | (setup.map_scale_sigma > 0 ? 2U : 0U) |
                   (setup.gm_sigma_m3_s2 > 0 ? 4U : 0U) | (setup.map_turn_sigma_rad > 0 ? 8U : 0U) |
                   (setup.tracks_features ? 16U : 0U),
      .numbers = numbers.size(),
      .checksum = checksum};
}

}  // namespace

std::size_t sealed_bytes(std::size_t numbers) {
  return sizeof(StateHeader) + numbers * sizeof(double);
}

void seal(const FlightSetup& setup, std::span<const double> numbers, std::span<std::byte> bytes) {
  const StateHeader header = header_of(setup, numbers);
  std::memcpy(bytes.data(), &header, sizeof header);
  std::memcpy(bytes.data() + sizeof header, numbers.data(), numbers.size_bytes());
}

bool unseal(const FlightSetup& setup, std::span<const std::byte> bytes, std::span<double> numbers) {
  if (bytes.size() < sealed_bytes(numbers.size())) return false;
  StateHeader header;
  std::memcpy(&header, bytes.data(), sizeof header);
  std::memcpy(numbers.data(), bytes.data() + sizeof header, numbers.size_bytes());
  // A larger number could overflow a time or a count.
  const auto is_possible = [](double number) { return std::abs(number) < 1e18; };
  return header == header_of(setup, numbers) && std::ranges::all_of(numbers, is_possible);
}

}  // namespace cometnav::onboard
