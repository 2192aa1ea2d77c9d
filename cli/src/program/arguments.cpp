#include "program/arguments.hpp"

#include <cmath>
#include <stdexcept>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

#include "report/staging.hpp"

namespace cometnav::cli {

const std::vector<std::string>& Arguments::texts(std::string_view name) const {
  const auto found = values_.find(name);
  if (found == values_.end()) throw std::logic_error(fmt::format("{} is not declared", name));
  return found->second;
}

std::vector<std::filesystem::path> Arguments::paths(std::string_view name) const {
  return {texts(name).begin(), texts(name).end()};
}

std::string Arguments::text(std::string_view name) const {
  return has(name) ? texts(name).back() : "";
}

std::optional<double> Arguments::number(std::string_view name, double least, double most) const {
  if (!has(name)) return std::nullopt;
  const std::optional<double> value = internal::parse_number(text(name));
  if (!value) reject(name, "a number");
  if (std::abs(*value) > largest_argument) reject(name, "a number no larger than 1e30");
  if (*value < least || *value > most) {
    reject(name, std::isinf(most) ? fmt::format("{} or more", least)
                                  : fmt::format("{} to {}", least, most));
  }
  return value;
}

std::optional<std::int64_t> Arguments::integer(std::string_view name, std::int64_t least,
                                               std::int64_t most) const {
  if (!has(name)) return std::nullopt;
  const std::optional<std::int64_t> value = internal::parse_integer(text(name));
  if (!value || *value < least || *value > most) {
    reject(name, fmt::format("a whole number from {} to {}", least, most));
  }
  return value;
}

std::filesystem::path Arguments::published_folder() const {
  return has("--out") ? path("--out") : default_out_folder_;
}

std::filesystem::path Arguments::out_folder() const {
  const std::filesystem::path folder = published_folder();
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw InputError(folder, "cannot make this folder for --out: " + error.message());
  return report::staging_folder_in(folder);
}

void Arguments::reject(std::string_view name, std::string_view expected) const {
  throw InputError(fmt::format("{}: found {}, expected {}", name,
                               internal::quoted_excerpt(text(name)), expected));
}

}  // namespace cometnav::cli
