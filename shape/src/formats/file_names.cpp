#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

#include "formats/readers.hpp"

namespace cometnav::shape {
namespace {

std::filesystem::path without_gz_ending(std::filesystem::path file) {
  if (internal::equal_ignoring_case(file.extension().string(), ".gz")) file.replace_extension();
  return file;
}

}  // namespace

std::string mesh_file_ending(const std::filesystem::path& file) {
  return internal::lower_case(without_gz_ending(file).extension().string());
}

std::optional<std::filesystem::path> companion_file(const std::filesystem::path& file,
                                                    std::string_view ending) {
  if (mesh_file_ending(file) == ending) return file;
  return internal::find_file(without_gz_ending(file).replace_extension(ending));
}

}  // namespace cometnav::shape
