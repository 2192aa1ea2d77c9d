// The Object Description Language of PDS3 labels. Keys and block names are held in lower case.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Core>

namespace cometnav::imaging {

struct OdlItem {
  std::string text;  ///< Without its quotes; line breaks in it have become blanks.
  std::string unit;  ///< In lower case, without its brackets.
};

/// A unit's spelling and its size in SI. The empty spelling is for a value with no unit.
struct UnitSize {
  std::string_view spelling;
  double si;
};

/// KEY = VALUE. What is asked of it and does not fit throws, naming the file, line and key.
struct OdlStatement {
  std::filesystem::path file;
  int line = 0;
  std::string key;
  std::vector<OdlItem> items;  ///< Sequences and sets, however nested, are flattened.

  /// False for N/A, UNK, NULL and the archives' 1e32.
  bool known() const;
  const std::string& text() const { return items.front().text; }
  /// Takes the based form 16#FF# too.
  std::int64_t integer(std::size_t index = 0) const;
  double number(std::size_t index = 0) const;
  double quantity(std::span<const UnitSize> units, std::size_t index = 0) const;
  Eigen::Vector3d vector(std::span<const UnitSize> units) const;

  [[noreturn]] void reject(const std::string& cause) const;
};

/// The label itself, an OBJECT or a GROUP.
struct OdlBlock {
  std::string name;
  std::vector<OdlStatement> statements;
  std::vector<OdlBlock> blocks;

  /// The statement of this block with that key, if its value is known.
  const OdlStatement* find(std::string_view key) const;
  /// The same, looking next into the blocks within.
  const OdlStatement* search(std::string_view key) const;
  const OdlBlock* block(std::string_view block_name) const;
};

/// The bits of a based integer such as 16#FF7FFFFB#.
std::optional<std::uint64_t> parse_based_integer(std::string_view text);

/// Parses up to END; binary data may follow it.
OdlBlock parse_odl(const std::filesystem::path& file, std::string_view text);

}  // namespace cometnav::imaging
