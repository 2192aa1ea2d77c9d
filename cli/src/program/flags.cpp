#include "program/flags.hpp"

#include <algorithm>

namespace cometnav::cli {

std::string flag_of(std::string keyword) {
  std::ranges::replace(keyword, '_', '-');
  return "--" + keyword;
}

std::string with_flags(std::string message, const std::set<std::string>& keywords) {
  for (std::size_t start = message.find('`'); start != std::string::npos;
       start = message.find('`', start + 1)) {
    const std::size_t end = message.find('`', start + 1);
    if (end == std::string::npos) break;
    const std::string word = message.substr(start + 1, end - start - 1);
    if (keywords.contains(word)) message.replace(start, end - start + 1, flag_of(word));
  }
  return message;
}

}  // namespace cometnav::cli
