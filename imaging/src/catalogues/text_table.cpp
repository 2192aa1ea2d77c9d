#include <algorithm>

#include "cometnav/astro/table.hpp"
#include "cometnav/internal/text.hpp"

#include "catalogues/readers.hpp"

namespace cometnav::imaging {
namespace {

class TextTableRow : public CatalogueRow {
 public:
  TextTableRow(const Table& table, std::size_t row) : table_(table), row_(row) {}

  std::optional<double> number(std::size_t column) const override {
    if (is_null_cell(table_.text(row_, column))) return std::nullopt;
    return table_.number(row_, column);
  }
  std::optional<std::int64_t> integer(std::size_t column) const override {
    return internal::parse_integer(table_.text(row_, column));
  }
  [[noreturn]] void reject(const std::string& cause) const override { table_.reject(row_, cause); }

 private:
  const Table& table_;
  std::size_t row_;
};

/// The value of `key` in a piece of YAML, in block or in flow style.
std::string yaml_value_in(std::string_view entry, std::string_view key) {
  const std::size_t start = entry.find(key);
  if (start == entry.npos) return "";
  entry.remove_prefix(start + key.size());
  std::string value(internal::trim(entry.substr(0, entry.find_first_of(",}\n"))));
  std::erase_if(value, [](char c) { return c == '\'' || c == '"'; });
  return value;
}

/// ECSV keeps a YAML list of its columns in comments, each entry from a "# -" on.
void describe_from_ecsv(std::string_view head, std::vector<CatalogueColumn>& columns) {
  for (std::size_t start = head.find("\n# -"); start != head.npos;) {
    const std::size_t end = head.find("\n# -", start + 1);
    const std::string_view entry = head.substr(start, end - start);
    const auto column =
        std::ranges::find(columns, yaml_value_in(entry, "name:"), &CatalogueColumn::name);
    if (column != columns.end())
      *column = {column->name, yaml_value_in(entry, "unit:"), epoch_in(entry)};
    start = end;
  }
}

}  // namespace

void read_text_catalogue(std::string_view head, CatalogueImport& import) {
  const Table table = Table::read(import.file);
  std::vector<CatalogueColumn> columns;
  for (const std::string& name : table.column_names()) columns.push_back({name});
  const bool is_ecsv = head.starts_with("# %ECSV");
  if (is_ecsv) describe_from_ecsv(head, columns);
  import.summary.format = is_ecsv ? "ECSV" : "text table";
  StarRows stars(std::move(columns), import);
  for (std::size_t row = 0; row < table.rows(); ++row) stars.add(TextTableRow(table, row));
}

}  // namespace cometnav::imaging
