#pragma once

#include <string>
#include <string_view>

namespace cometnav::test {

/// With the first `from` changed; throws if there is none.
inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
  return text.replace(text.find(from), from.size(), to);
}

}  // namespace cometnav::test
