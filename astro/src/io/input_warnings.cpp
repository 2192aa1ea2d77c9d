#include "cometnav/internal/input_warnings.hpp"

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/internal/files.hpp"

#include "spice/library.hpp"
#include "table/commented_rows.hpp"

namespace cometnav::internal {
namespace {

// Larger text is a star catalogue, whose reader takes it line by line to save memory.
constexpr std::size_t largest_inspected_bytes = std::size_t{256} << 20;

std::vector<std::string> text_kernel_warnings(const std::filesystem::path& file) {
  spice::Pool pool;
  const auto read = [&pool](const std::filesystem::path& kernel) {
    if (spice::kind_of_kernel(kernel) == spice::KernelKind::text) pool.read(kernel);
  };
  read(file);
  for (const std::filesystem::path& listed : pool.take_listed_files(file))
    read(spice::locate_listed(listed, file));
  return pool.warnings();
}

}  // namespace

std::vector<std::string> input_warnings(const std::filesystem::path& file) try {
  if (has_kernel_signature(file)) return text_kernel_warnings(file);
  if (decode_text(read_head(file, 1 << 16)).find('\0') != std::string::npos) return {};
  const std::string text = read_text(file, largest_inspected_bytes);
  if (text.find('#') == std::string::npos || text.find('\0') != std::string::npos) return {};
  const std::optional<astro::TableLayout> layout = astro::find_layout(text);
  const auto warning =
      layout ? astro::warning_of_commented_rows(file, text, *layout) : std::nullopt;
  return warning ? std::vector{*warning} : std::vector<std::string>();
} catch (const InputError&) {
  return {};
}

}  // namespace cometnav::internal
