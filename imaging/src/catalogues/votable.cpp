// IVOA's VOTable, with its rows as TABLEDATA, BINARY or BINARY2.
#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

#include <fmt/format.h>
#include <pugixml.hpp>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/input_limits.hpp"
#include "cometnav/internal/text.hpp"

#include "catalogues/readers.hpp"

namespace cometnav::imaging {
namespace {

/// With any namespace.
bool is_votable_element(const pugi::xml_node& node, std::string_view name) {
  const std::string_view full = node.name();
  return full.substr(full.find(':') + 1) == name;
}

pugi::xml_node votable_child(const pugi::xml_node& parent, std::string_view name) {
  return parent.find_child(
      [&](const pugi::xml_node& node) { return is_votable_element(node, name); });
}

struct VotableField {
  std::string_view type;
  std::size_t bits = 0;   ///< Of one element.
  std::size_t count = 1;  ///< Of elements; if variable, in each unit of the stored length.
  bool is_variable = false;
  std::optional<std::int64_t> null;
};

VotableField votable_field(const pugi::xml_node& node) {
  constexpr auto sizes =
      std::to_array<std::pair<std::string_view, std::size_t>>({{"bit", 1},
                                                               {"boolean", 8},
                                                               {"unsignedByte", 8},
                                                               {"char", 8},
                                                               {"short", 16},
                                                               {"unicodeChar", 16},
                                                               {"int", 32},
                                                               {"float", 32},
                                                               {"long", 64},
                                                               {"double", 64},
                                                               {"floatComplex", 64},
                                                               {"doubleComplex", 128}});
  VotableField field{.type = node.attribute("datatype").value()};
  for (const auto& [type, bits] : sizes) field.bits = type == field.type ? bits : field.bits;
  field.null = internal::parse_integer(votable_child(node, "VALUES").attribute("null").value());
  for (std::string_view shape = node.attribute("arraysize").value(); !shape.empty();) {
    const std::string_view side = shape.substr(0, shape.find('x'));
    shape.remove_prefix(std::min(side.size() + 1, shape.size()));
    field.is_variable = side.ends_with('*');
    if (field.is_variable) break;
    const auto length =
        std::clamp<std::int64_t>(internal::parse_integer(side).value_or(0), 0, 1 << 24);
    field.count = std::min<std::size_t>(field.count * length, 1 << 24);
  }
  return field;
}

std::string from_base64(std::string_view text) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string bytes;
  std::uint32_t held = 0;
  int bits = 0;
  for (const char letter : text) {
    const std::size_t digit = digits.find(letter);
    if (letter == '=') bits = 0;
    if (digit == digits.npos) continue;
    held = held << 6 | static_cast<std::uint32_t>(digit);
    bits += 6;
    if (bits >= 8) bytes += static_cast<char>(held >> (bits -= 8));
  }
  return bytes;
}

std::uint64_t big_endian_bits(std::string_view bytes) {
  std::uint64_t bits = 0;
  for (const char byte : bytes) bits = bits << 8 | static_cast<unsigned char>(byte);
  return bits;
}

/// Its cells are text, or the bytes of a binary stream; a null is empty.
class VotableRow : public CatalogueRow {
 public:
  VotableRow(const std::filesystem::path& file, std::vector<VotableField> fields)
      : file_(file), fields_(std::move(fields)) {}

  void assign(const pugi::xml_node& row) {
    start_row(false);
    for (const pugi::xml_node& cell : row.children()) {
      if (is_votable_element(cell, "TD")) cells_.push_back(internal::trim(cell.text().get()));
    }
    if (cells_.size() != fields_.size())
      reject(fmt::format("found {} cells, expected {}", cells_.size(), fields_.size()));
  }

  /// Takes a row off the front of `stream`. BINARY2 starts each with a bit a field, set for a null.
  void take_from(std::string_view& stream, bool has_null_flags) {
    start_row(true);
    const std::size_t before = stream.size();
    const auto take = [&](std::size_t count) {
      if (count > stream.size()) reject("the stream ends within it");
      stream.remove_prefix(count);
      return std::string_view(stream.data() - count, count);
    };
    const std::string_view flags = take(has_null_flags ? (fields_.size() + 7) / 8 : 0);
    for (std::size_t k = 0; k < fields_.size(); ++k) {
      const VotableField& field = fields_[k];
      if (field.bits == 0)
        reject("found the unknown datatype " + internal::quoted_excerpt(field.type));
      const std::size_t count = field.count * (field.is_variable ? big_endian_bits(take(4)) : 1);
      const std::string_view bytes = take((count * field.bits + 7) / 8);
      cells_.push_back(has_null_flags && (flags[k / 8] & 0x80 >> k % 8) != 0 ? std::string_view()
                                                                             : bytes);
    }
    if (stream.size() == before) reject("its fields have no size");
  }

  std::optional<double> number(std::size_t column) const override {
    const VotableField& field = fields_[column];
    const std::string_view cell = cells_[column];
    if (field.null && !integer(column)) return std::nullopt;
    if (!is_binary_ || field.type == "char")
      return cell_number(internal::trim(cell.substr(0, cell.find('\0'))), column);
    if (const auto whole = integer(column)) return static_cast<double>(*whole);
    if (cell.empty()) return std::nullopt;
    if ((field.type != "float" && field.type != "double") || cell.size() * 8 != field.bits) {
      reject(fmt::format("cell {} is not one number", column + 1));
    }
    const std::uint64_t bits = big_endian_bits(cell);
    const double value = field.bits == 64 ? std::bit_cast<double>(bits)
                                          : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    return std::isnan(value) ? std::nullopt : std::optional(value);
  }

  std::optional<std::int64_t> integer(std::size_t column) const override {
    const VotableField& field = fields_[column];
    const std::string_view cell = cells_[column];
    std::optional<std::int64_t> value;
    if (!is_binary_) {
      value = internal::parse_integer(cell);
    } else if (cell.size() * 8 == field.bits) {
      const std::uint64_t bits = big_endian_bits(cell);
      if (field.type == "short") value = static_cast<std::int16_t>(bits);
      if (field.type == "int") value = static_cast<std::int32_t>(bits);
      if (field.type == "long" || field.type == "unsignedByte")
        value = static_cast<std::int64_t>(bits);
    }
    return value == field.null ? std::nullopt : value;
  }

  [[noreturn]] void reject(const std::string& cause) const override {
    throw InputError(file_, fmt::format("row {}", row_), cause);
  }

 private:
  void start_row(bool is_binary) {
    is_binary_ = is_binary;
    cells_.clear();
    ++row_;
  }

  const std::filesystem::path& file_;
  std::vector<VotableField> fields_;
  std::vector<std::string_view> cells_;
  bool is_binary_ = false;
  std::size_t row_ = 0;
};

struct VotableParts : pugi::xml_tree_walker {
  bool for_each(pugi::xml_node& node) override {
    if (is_votable_element(node, "TABLE")) tables.push_back(node);
    if (is_votable_element(node, "COOSYS")) {
      epochs[node.attribute("ID").value()] =
          epoch_in(std::string("epoch=") + node.attribute("epoch").value());
    }
    is_partial |= is_votable_element(node, "INFO") &&
                  node.attribute("value").value() == std::string_view("OVERFLOW");
    return true;
  }

  std::vector<pugi::xml_node> tables;
  std::map<std::string, std::optional<double>> epochs;  // by the ID of a coordinate system
  bool is_partial = false;
};

bool read_votable_table(const pugi::xml_node& table, VotableParts& parts, CatalogueImport& import) {
  std::vector<CatalogueColumn> columns;
  std::vector<VotableField> fields;
  for (const pugi::xml_node& node : table.children()) {
    if (!is_votable_element(node, "FIELD")) continue;
    const auto described = epoch_in(votable_child(node, "DESCRIPTION").text().get());
    columns.push_back({node.attribute("name").value(), node.attribute("unit").value(),
                       described ? described : parts.epochs[node.attribute("ref").value()]});
    fields.push_back(votable_field(node));
  }
  if (!StarRows::has_positions(columns)) return false;
  StarRows stars(std::move(columns), import);
  VotableRow row(import.file, std::move(fields));
  const pugi::xml_node data = votable_child(table, "DATA").first_child();
  if (!data || is_votable_element(data, "TABLEDATA")) {
    for (const pugi::xml_node& node : data.children()) {
      if (!is_votable_element(node, "TR")) continue;
      row.assign(node);
      stars.add(row);
    }
    return true;
  }
  const pugi::xml_node stream = votable_child(data, "STREAM");
  if (is_votable_element(data, "FITS") || stream.attribute("href") ||
      stream.attribute("encoding").value() != std::string_view("base64")) {
    throw InputError(import.file,
                     "expected its rows as TABLEDATA, or as BINARY or BINARY2 in base64");
  }
  const std::string bytes = from_base64(stream.text().get());
  for (std::string_view rest = bytes; !rest.empty(); stars.add(row)) {
    row.take_from(rest, is_votable_element(data, "BINARY2"));
  }
  return true;
}

}  // namespace

void read_votable_catalogue(CatalogueImport& import) {
  import.summary.format = "VOTable";
  std::string text = internal::read_text(import.file, std::size_t{1} << 30);
  internal::check_xml_limits(import.file, text);
  pugi::xml_document document;
  const pugi::xml_parse_result parsed = document.load_buffer_inplace(
      text.data(), text.size(), pugi::parse_default | pugi::parse_embed_pcdata,
      pugi::encoding_utf8);
  if (!parsed)
    throw InputError(import.file, fmt::format("byte {}", parsed.offset),
                     fmt::format("bad XML: {}", parsed.description()));
  VotableParts parts;
  document.traverse(parts);
  bool any = false;
  for (const pugi::xml_node& table : parts.tables) any |= read_votable_table(table, parts, import);
  if (!any) throw InputError(import.file, "found no table with positions, such as ra and dec");
  if (parts.is_partial)
    import.summary.warnings.emplace_back(
        "the query that made it was cut short at the service's limit");
}

}  // namespace cometnav::imaging
