#pragma once

#include <optional>
#include <stdexcept>

namespace cometnav::test {

/// The value; if there is none, the test ends there.
template <typename Value>
Value present(const std::optional<Value>& value) {
  if (!value) throw std::runtime_error("a value is missing");
  return *value;
}

}  // namespace cometnav::test
