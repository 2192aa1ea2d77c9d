// Each table has comments, among them "#Column <name> <format> <description>", then a line each of
// names, units and dashes, then its rows.
#include <algorithm>
#include <map>

#include "cometnav/internal/text.hpp"

#include "catalogues/readers.hpp"
#include "catalogues/text_lines.hpp"

namespace cometnav::imaging {
namespace {

constexpr std::string_view vizier_separators = "\t;|";

bool is_vizier_rule(std::string_view line) {
  return line.starts_with('-') && line.find_first_not_of("-\t;| ") == line.npos &&
         line.find_first_of(vizier_separators) != line.npos;
}

class VizierReader {
 public:
  explicit VizierReader(CatalogueImport& import) : import_(import) {}

  void take(std::string_view line, std::size_t number) {
    if (line.starts_with('#')) {
      take_comment(line);
    } else if (stars_) {
      row_->assign(line, number);
      row_->require_cells(columns_.size());
      stars_->add(*row_);
    } else if (is_vizier_rule(line)) {
      stars_.emplace(columns_, import_);
    } else {
      take_heading(line, number);
    }
  }

 private:
  void take_comment(std::string_view line) {
    const std::string_view kind = internal::take_word(line);
    if (kind == "#Table") {
      stars_.reset();
      columns_.clear();
      epochs_.clear();
    } else if (kind == "#Column") {
      const std::string name(internal::take_word(line));
      epochs_[name] = epoch_in(line);
    }
  }

  void take_heading(std::string_view line, std::size_t number) {
    const bool is_names = columns_.empty();
    if (is_names)
      row_.emplace(import_.file,
                   line[std::min(line.find_first_of(vizier_separators), line.size() - 1)]);
    row_->assign(line, number);
    if (is_names) columns_.resize(row_->cells().size());
    row_->require_cells(columns_.size());
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      (is_names ? columns_[k].name : columns_[k].unit) = internal::trim(row_->cells()[k]);
      columns_[k].epoch_yr = epochs_[columns_[k].name];
    }
  }

  CatalogueImport& import_;
  std::map<std::string, std::optional<double>> epochs_;
  std::vector<CatalogueColumn> columns_;
  std::optional<SeparatedRow> row_;
  std::optional<StarRows> stars_;
};

}  // namespace

bool is_vizier_text(std::string_view head) {
  const std::vector<std::string_view> lines = first_lines(head, 3);
  return lines.size() == 3 && (is_vizier_rule(lines[1]) || is_vizier_rule(lines[2]));
}

void read_vizier_text(CatalogueImport& import) {
  import.summary.format = "VizieR text";
  VizierReader reader(import);
  for_each_line(import.file,
                [&](std::string_view line, std::size_t number) { reader.take(line, number); });
}

}  // namespace cometnav::imaging
