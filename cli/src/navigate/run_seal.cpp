#include "navigate/run_seal.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"

#include "program/hash.hpp"

namespace cometnav::cli {
namespace {

bool may_be_replaced(const std::filesystem::path& file) try {
  std::error_code ignored;
  if (!std::filesystem::exists(file, ignored)) return true;
  const std::string text = internal::read_text(file, 1 << 20);
  return text == sealed(text.substr(text.find('\n') + 1));
} catch (const InputError&) {
  return false;
}

}  // namespace

std::string sealed(const std::string& text) {
  return fmt::format(
      "# Written by cometnav navigate ({}). Change it, and run it with cometnav od.\n{}",
      hash_of(text), text);
}

std::string free_run_file_name(const std::filesystem::path& folder) {
  std::string name = "run.yaml";
  for (int count = 2; !may_be_replaced(folder / name); ++count)
    name = fmt::format("run-{}.yaml", count);
  return name;
}

}  // namespace cometnav::cli
