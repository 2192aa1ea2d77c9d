#include "cometnav/imaging/artefacts.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav {
namespace {

constexpr std::string_view artefacts_title = "# cometnav artefacts version ";

// A list that someone typed has no title, and is of version 1.
void check_artefacts_title(const std::filesystem::path& file) {
  const std::string head = internal::decode_text(internal::read_head(file, 256));
  const std::size_t title = head.find("# cometnav ");
  if (title == std::string::npos) return;
  const std::string_view rest = std::string_view(head).substr(title);
  const std::string_view line = internal::trim(rest.substr(0, rest.find_first_of("\n,;\t\"")));
  if (line == std::string(artefacts_title) + "1") return;
  throw InputError(file, fmt::format("its title is {}; expected \"{}1\"",
                                     internal::quoted_excerpt(line), artefacts_title));
}

}  // namespace

std::vector<Artefact> read_artefacts(const std::filesystem::path& file) {
  check_artefacts_title(file);
  const Table table = Table::read(file);
  const std::size_t sample = table.column("sample");
  const std::size_t line = table.column("line");
  const std::optional<std::size_t> camera = table.find_column("camera");
  const std::optional<std::size_t> signal = table.find_column("signal_dn_s");
  std::vector<Artefact> artefacts(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    Artefact& artefact = artefacts[row];
    artefact.pixel = {table.number(row, sample), table.number(row, line)};
    if (camera) artefact.camera = table.text(row, *camera);
    if (signal && !table.text(row, *signal).empty())
      artefact.signal_dn_s = table.number(row, *signal);
    if (artefact.pixel.minCoeff() < -10 || artefact.pixel.maxCoeff() > largest_frame_side_px + 10 ||
        artefact.signal_dn_s < 0) {
      table.reject(row, fmt::format("found ({}, {}) and {} DN/s; expected a place on a detector "
                                    "and a signal of zero or more",
                                    artefact.pixel.x(), artefact.pixel.y(), artefact.signal_dn_s));
    }
  }
  return artefacts;
}

void write_artefacts(std::span<const Artefact> artefacts, const std::filesystem::path& file) {
  std::string text = fmt::format("{}1\ncamera,sample,line,signal_dn_s\n", artefacts_title);
  for (const Artefact& artefact : artefacts) {
    text += fmt::format("{},{:.2f},{:.2f},{:.5g}\n", internal::csv_cell(artefact.camera),
                        artefact.pixel.x(), artefact.pixel.y(), artefact.signal_dn_s);
  }
  internal::write_atomically(file, text);
}

}  // namespace cometnav
