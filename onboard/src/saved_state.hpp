// The envelope of a saved loop; docs/reference/embedding.md has the format.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "cometnav/onboard/flight_loop.hpp"

namespace cometnav::onboard {

std::size_t sealed_bytes(std::size_t numbers);
/// `bytes` must have room.
void seal(const FlightSetup& setup, std::span<const double> numbers, std::span<std::byte> bytes);
/// False unless the bytes are whole, and hold just so many numbers from such a set-up.
[[nodiscard]] bool unseal(const FlightSetup& setup, std::span<const std::byte> bytes,
                          std::span<double> numbers);

}  // namespace cometnav::onboard
