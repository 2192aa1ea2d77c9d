#include "program/arguments.hpp"

#include <stdexcept>

#include <fmt/format.h>

#include "cometnav/internal/staging.hpp"

namespace cometnav::cli {

const std::vector<std::string>& Arguments::texts(std::string_view name) const {
  const auto found = values_.find(name);
  if (found == values_.end()) throw std::logic_error(fmt::format("{} is not declared", name));
  return found->second;
}

std::string Arguments::text(std::string_view name) const {
  return has(name) ? texts(name).back() : "";
}

std::filesystem::path Arguments::published_folder() const {
  return has("--out") ? std::filesystem::path(text("--out")) : default_out_folder_;
}

std::filesystem::path Arguments::out_folder() const {
  return jobs::staging_folder_in(published_folder());
}

}  // namespace cometnav::cli
