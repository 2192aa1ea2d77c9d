#include "maplet_files/table_writer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"

#include "maplet_files/hdu_writer.hpp"

namespace cometnav::maplet_files {
namespace {

using WrittenColumn = TableWriter::Column;
using Texts = std::vector<std::string>;
using Arrays = std::vector<std::span<const float>>;

/// A column's TFORM, and what it takes up.
struct ColumnForm {
  explicit ColumnForm(const WrittenColumn& column) {
    std::size_t longest = 1;
    if (const auto* texts = std::get_if<Texts>(&column.cells)) {
      for (const std::string& text : *texts) longest = std::max(longest, text.size());
      code = fmt::format("{}A", longest);
      cell_bytes = longest;
    } else if (const auto* arrays = std::get_if<Arrays>(&column.cells)) {
      for (const auto& array : *arrays) {
        longest = std::max(longest, array.size());
        heap_bytes += array.size_bytes();
      }
      code = fmt::format("1QE({})", longest);
      cell_bytes = 16;
    } else {
      const char type = "DKL"[column.cells.index()];
      code = fmt::format("{}{}", column.rows * column.columns, type);
      cell_bytes = static_cast<std::size_t>(type == 'L' ? 1 : 8) * column.rows * column.columns;
    }
  }

  std::string code;
  std::size_t cell_bytes = 0;
  std::size_t heap_bytes = 0;
};

HeaderCards header_of(const TableWriter::Table& table, const std::vector<ColumnForm>& forms) {
  std::size_t row_bytes = 0;
  std::size_t heap_bytes = 0;
  for (const ColumnForm& form : forms) {
    row_bytes += form.cell_bytes;
    heap_bytes += form.heap_bytes;
  }
  HeaderCards header;
  header.text("XTENSION", "BINTABLE");
  header.number("BITPIX", 8);
  header.number("NAXIS", 2);
  header.number("NAXIS1", row_bytes);
  header.number("NAXIS2", table.rows);
  header.number("PCOUNT", heap_bytes);
  header.number("GCOUNT", 1);
  header.number("TFIELDS", forms.size());
  header.text("EXTNAME", table.name);
  for (std::size_t k = 0; k < forms.size(); ++k) {
    const WrittenColumn& column = table.columns[k];
    const std::string number = std::to_string(k + 1);
    header.text("TTYPE" + number, column.name.name);
    header.text("TFORM" + number, forms[k].code);
    header.text("TUNIT" + number, column.name.unit);
    header.text("TCOMM" + number, column.name.meaning);
    if (column.columns > 1) {
      header.text("TDIM" + number, fmt::format("({},{})", column.columns, column.rows));
    }
  }
  return header;
}

void put_rows(const TableWriter::Table& table, const std::vector<ColumnForm>& forms,
              DataStream& data) {
  // The heap goes column by column: astropy spoils any other order when it saves an edited table.
  std::vector<std::uint64_t> heap_at{0};
  for (const ColumnForm& form : forms) heap_at.push_back(heap_at.back() + form.heap_bytes);
  for (std::size_t row = 0; row < table.rows; ++row) {
    for (std::size_t k = 0; k < forms.size(); ++k) {
      const auto put_cell = [&]<typename Stored>(const std::vector<Stored>& cells) {
        if constexpr (std::is_arithmetic_v<Stored>) {
          const std::size_t count = forms[k].cell_bytes / sizeof(Stored);
          for (const Stored value : std::span(cells).subspan(row * count, count)) data.put(value);
        } else if constexpr (std::is_same_v<Stored, std::string>) {
          for (const char c : fmt::format("{:<{}}", cells[row], forms[k].cell_bytes)) data.put(c);
        } else {
          data.put(std::uint64_t{cells[row].size()});
          data.put(heap_at[k]);
          heap_at[k] += cells[row].size_bytes();
        }
      };
      std::visit(put_cell, table.columns[k].cells);
    }
  }
  for (const WrittenColumn& column : table.columns) {
    if (!std::holds_alternative<Arrays>(column.cells)) continue;
    for (const auto& array : std::get<Arrays>(column.cells)) {
      for (const float value : array) data.put(value);
    }
  }
}

void write_table(const TableWriter::Table& table, std::ostream& out) {
  const std::vector<ColumnForm> forms(table.columns.begin(), table.columns.end());
  const HeaderCards header = header_of(table, forms);
  const std::streampos start = out.tellp();
  out << header.sealed(0);
  DataStream data(out);
  put_rows(table, forms, data);
  const std::uint64_t data_sum = data.finish();
  out.seekp(start) << header.sealed(data_sum);
  out.seekp(0, std::ios::end);
}

}  // namespace

// FITS text is printable ASCII, and its trailing spaces do not count.
std::string TableWriter::escaped(const std::string& text) {
  std::string cell;
  for (const char& c : text) {
    const bool plain = c >= ' ' && c <= '~' && c != '%' && (c != ' ' || &c != &text.back());
    cell += plain ? std::string(1, c) : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return cell;
}

void TableWriter::add_times(const ColumnName& name, const std::vector<Epoch>& times) {
  Texts utc;
  std::vector<double> parts_s;
  for (const Epoch& time : times) {
    double whole_s = std::floor(time - Epoch());
    if (time < Epoch() + whole_s) whole_s -= 1;
    parts_s.insert(parts_s.end(), {whole_s, time - (Epoch() + whole_s)});
    utc.push_back(time.iso(TimeScale::utc));
  }
  add({name, 2, 1, std::move(parts_s)});
  add({{name.name + "_UTC", "", "the same, rounded; not read back"}, 1, 1, std::move(utc)});
}

void TableWriter::write(const std::filesystem::path& file, const char* content, int version) const {
  HeaderCards primary;
  primary.bare("SIMPLE", "T");
  primary.number("BITPIX", 8);
  primary.number("NAXIS", 0);
  primary.bare("EXTEND", "T");
  primary.text("CONTENT", content);
  primary.number("VERSION", version);
  primary.text("CREATOR", "cometnav");
  internal::AtomicFile output(file);
  output.stream() << primary.sealed(0);
  for (const Table& table : tables_) write_table(table, output.stream());
  if (std::cmp_greater(std::streamoff{output.stream().tellp()}, internal::largest_file_bytes)) {
    throw InputError(file, "would be over 4 GiB, more than can be read back");
  }
  output.commit();
}

}  // namespace cometnav::maplet_files
