#include "cometnav/internal/staging.hpp"

#include "cometnav/internal/unfinished_files.hpp"

namespace cometnav::jobs {
namespace {

const std::string& staging_name() {
  static const std::string name = internal::unfinished_name("results");
  return name;
}

}  // namespace

std::filesystem::path staging_folder_in(const std::filesystem::path& out_folder) {
  return out_folder / staging_name();
}

std::string as_published(std::string text, std::string_view subfolder) {
  const std::string hidden = "/" + staging_name();
  std::size_t at = text.find(hidden);
  if (at == std::string::npos) return text;
  std::string shown;
  std::size_t from = 0;
  for (; at != std::string::npos; at = text.find(hidden, from)) {
    shown.append(text, from, at - from).append(subfolder.empty() ? "" : "/").append(subfolder);
    from = at + hidden.size();
  }
  return shown.append(text, from);
}

}  // namespace cometnav::jobs
