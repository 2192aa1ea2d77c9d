// Splits text into records and cells, by RFC 4180 and the liberties that people take with it.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace cometnav::astro {

inline constexpr char blank_separator = ' ';  ///< Any run of blanks.
inline constexpr char no_separator = '\n';    ///< A table of one column.

struct RawCell {
  std::string_view text;  ///< Trimmed and without its quotes, but with inner quotes still doubled.
  bool quoted = false;
};

struct Record {
  std::vector<RawCell> cells;  ///< Without the empty ones at the end.
  std::size_t separators = 0;
  std::size_t line = 0;
  bool unclosed_quote = false;
};

/// Of a trimmed line.
bool is_comment(std::string_view line);
/// A number or a time.
bool is_value(const RawCell& cell);

class RecordReader {
 public:
  RecordReader(std::string_view text, char separator, std::size_t first_line = 1)
      : rest_(text), separator_(separator), line_(first_line) {}

  /// The next record that is neither empty nor a comment. False at the end.
  bool next(Record& record);

 private:
  void read_line(Record& record);
  RawCell take_cell(Record& record);
  bool take_quoted(RawCell& cell, Record& record);
  void skip_padding();
  bool ends_cell(char c) const;

  std::string_view rest_;
  char separator_;
  std::size_t line_;
};

/// Writes the cell's text at `out`, which may overlap it from before, and returns the end.
char* copy_cell(const RawCell& cell, char* out);

std::string cell_text(const RawCell& cell);

}  // namespace cometnav::astro
