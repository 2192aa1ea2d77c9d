#include <algorithm>
#include <cstring>
#include <sstream>

#include <fmt/format.h>
#include <pugixml.hpp>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/input_limits.hpp"
#include "cometnav/internal/text.hpp"

#include "ccsds/syntax.hpp"

namespace cometnav::internal {
namespace {

// Drops namespace prefixes, which a qualified schema puts on every element.
struct PrefixRemover : pugi::xml_tree_walker {
  bool for_each(pugi::xml_node& node) override {
    if (const char* colon = std::strchr(node.name(), ':'))
      node.set_name(std::string(colon + 1).c_str());
    return true;
  }
};

class XmlParser {
 public:
  XmlParser(std::string_view text, CcsdsMessage& message) : message_(message) {
    for (std::size_t at = 0; (at = text.find('\n', at)) != std::string_view::npos; ++at)
      line_ends_.push_back(static_cast<std::ptrdiff_t>(at));
    const pugi::xml_parse_result result =
        document_.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
    if (!result) reject(result.offset, std::string("bad XML: ") + result.description());
    PrefixRemover remover;
    document_.traverse(remover);
  }

  void parse() {
    const std::string name = lower_case(ccsds_name(message_.kind));
    const pugi::xml_node top = document_.document_element();
    const pugi::xml_node root = top.name() == name ? top : top.child(name.c_str());
    if (root.empty() || !root.next_sibling(name.c_str()).empty())
      reject(top.offset_debug(), "expected one <" + name + "> element");
    message_.version = trim(root.attribute("version").value());
    read_keys(root.child("header"), message_.header);
    for (const pugi::xml_node node : root.child("body").children("segment")) {
      CcsdsSegment& segment = message_.segments.emplace_back();
      segment.metadata = {message_.header.file, line_at(node.offset_debug())};
      read_keys(node.child("metadata"), segment.metadata);
      read_data(node.child("data"), segment);
    }
  }

 private:
  int line_at(std::ptrdiff_t offset) const {
    return 1 + static_cast<int>(std::ranges::lower_bound(line_ends_, offset) - line_ends_.begin());
  }

  [[noreturn]] void reject(std::ptrdiff_t offset, const std::string& cause) const {
    throw InputError(message_.header.file, fmt::format("line {}", line_at(offset)), cause);
  }

  static std::string text_of(pugi::xml_node node) { return std::string(trim(node.child_value())); }

  void read_keys(pugi::xml_node parent, CcsdsKeys& keys) const {
    for (const pugi::xml_node node : parent.children()) {
      if (node.type() != pugi::node_element) continue;
      if (std::string key = upper_case(node.name()); key == "COMMENT") {
        keys.comments.push_back(text_of(node));
      } else {
        keys.add(std::move(key), text_of(node), line_at(node.offset_debug()));
      }
    }
  }

  CcsdsRecord read_record(pugi::xml_node node, const RecordLayout& layout,
                          CcsdsSegment& segment) const {
    CcsdsRecord record{text_of(node.child("COV_REF_FRAME")),
                       text_of(node.child("EPOCH")),
                       {},
                       line_at(node.offset_debug())};
    if (node.name() != layout.element) {
      segment.reject(record.line, fmt::format("found the element {}, expected <{}>",
                                              quoted_excerpt(node.name()), layout.element));
    }
    for (const pugi::xml_node comment : node.children("COMMENT"))
      segment.comments.push_back(text_of(comment));
    for (const std::string& path : layout.paths) {
      const pugi::xml_node value = node.first_element_by_path(path.c_str());
      if (value.empty() && record.values.size() == layout.required) break;
      if (value.empty()) segment.reject(record.line, fmt::format("found no <{}>", path));
      record.values.push_back(ccsds_number(text_of(value), segment, record.line));
    }
    return record;
  }

  CcsdsRecord read_observation(pugi::xml_node node, CcsdsSegment& segment) const {
    const pugi::xml_node value = node.find_child([](pugi::xml_node child) {
      return child.type() == pugi::node_element && std::strcmp(child.name(), "EPOCH") != 0;
    });
    const std::string keyword = value.empty() ? "RANGE or another value" : value.name();
    CcsdsRecord record;
    try {
      record = read_record(node, {"observation", {keyword}, 1}, segment);
    } catch (const InputError& error) {
      if (value.empty() || std::strcmp(node.name(), "observation") != 0) throw;
      record.fault = error.what();
    }
    record.keyword = upper_case(keyword);
    return record;
  }

  void read_data(pugi::xml_node data, CcsdsSegment& segment) const {
    const bool tracking = message_.kind == CcsdsKind::tdm;
    const RecordLayout state = tracking ? RecordLayout() : state_layout(message_, segment.metadata);
    const RecordLayout covariance = covariance_layout();
    for (const pugi::xml_node node : data.children()) {
      if (node.type() != pugi::node_element) continue;
      const std::string_view name = node.name();
      if (name == "COMMENT") {
        segment.comments.push_back(text_of(node));
      } else if (tracking) {
        segment.records.push_back(read_observation(node, segment));
      } else if (name == covariance.element && message_.kind == CcsdsKind::oem) {
        segment.covariances.push_back(read_record(node, covariance, segment));
      } else {
        const bool wrapped = name == "attitudeState" && !node.first_child().empty();
        segment.records.push_back(read_record(wrapped ? node.first_child() : node, state, segment));
      }
    }
  }

  CcsdsMessage& message_;
  pugi::xml_document document_;
  std::vector<std::ptrdiff_t> line_ends_;
};

pugi::xml_node append_xml_text(pugi::xml_node parent, const std::string& name,
                               std::string_view text) {
  pugi::xml_node node = parent.append_child(name.c_str());
  node.text().set(ccsds_printable(text).c_str());
  return node;
}

void append_xml_keys(pugi::xml_node parent, const CcsdsKeys& keys) {
  for (const std::string& comment : keys.comments) {
    // Orekit's reader fails on an element with no text.
    if (!trim(comment).empty()) append_xml_text(parent, "COMMENT", comment);
  }
  for (const auto& entry : keys.entries) append_xml_text(parent, entry.key, entry.value);
}

// The first issue of the AEM names the axis of each Euler angle and rate.
void name_rotation_axis(pugi::xml_node node, const CcsdsKeys& metadata) {
  const std::string sequence = metadata.word_or("EULER_ROT_SEQ", "123");
  const auto index = static_cast<std::size_t>(std::string_view(node.name()).back() - '1');
  if (index >= sequence.size()) metadata.reject("EULER_ROT_SEQ", "three axes");
  const char axis = sequence[index];
  const bool rate = std::strcmp(node.parent().name(), "rotationRates") == 0;
  node.append_attribute(rate ? "rate" : "angle") =
      fmt::format("{}_{}", is_digit(axis) ? static_cast<char>(axis - '1' + 'X') : axis,
                  rate ? "RATE" : "ANGLE")
          .c_str();
}

void append_xml_record(pugi::xml_node data, const CcsdsRecord& record, const RecordLayout& layout,
                       CcsdsKind kind, const CcsdsKeys& metadata) {
  if (kind == CcsdsKind::aem) data = data.append_child("attitudeState");
  pugi::xml_node node = data.append_child(layout.element.c_str());
  append_xml_text(node, "EPOCH", record.time);
  if (kind == CcsdsKind::oem && !record.keyword.empty())
    append_xml_text(node, "COV_REF_FRAME", record.keyword);
  for (std::size_t k = 0; k < record.values.size(); ++k) {
    std::string name = layout.paths.at(k);
    pugi::xml_node parent = node;
    if (const std::size_t slash = name.find('/'); slash != std::string::npos) {
      const std::string group = name.substr(0, slash);
      if (node.child(group.c_str()).empty()) node.append_child(group.c_str());
      parent = node.child(group.c_str());
      name.erase(0, slash + 1);
    }
    const pugi::xml_node leaf =
        append_xml_text(parent, name, ccsds_number_text(record.values[k], kind));
    if (name.starts_with("rotation")) name_rotation_axis(leaf, metadata);
  }
}

}  // namespace

void parse_xml(std::string_view text, CcsdsMessage& message) {
  check_xml_limits(message.header.file, text);
  XmlParser(text, message).parse();
}

std::string xml_text(const CcsdsMessage& message) {
  const CcsdsKind kind = message.kind;
  pugi::xml_document document;
  pugi::xml_node declaration = document.append_child(pugi::node_declaration);
  declaration.append_attribute("version") = "1.0";
  declaration.append_attribute("encoding") = "UTF-8";
  pugi::xml_node root = document.append_child(lower_case(ccsds_name(kind)).c_str());
  root.append_attribute("xmlns:xsi") = "http://www.w3.org/2001/XMLSchema-instance";
  root.append_attribute("id") = fmt::format("CCSDS_{}_VERS", ccsds_name(kind)).c_str();
  root.append_attribute("version") = message.version.c_str();
  append_xml_keys(root.append_child("header"), message.header);
  pugi::xml_node body = root.append_child("body");
  for (const auto& [metadata, comments, records, covariances] : message.segments) {
    pugi::xml_node segment = body.append_child("segment");
    append_xml_keys(segment.append_child("metadata"), metadata);
    const pugi::xml_node data = segment.append_child("data");
    append_xml_keys(data, {.comments = comments});
    const bool tracking = kind == CcsdsKind::tdm;
    RecordLayout layout = tracking ? RecordLayout{"observation"} : state_layout(message, metadata);
    for (const CcsdsRecord& record : records) {
      if (tracking) layout.paths = {record.keyword};
      append_xml_record(data, record, layout, kind, metadata);
    }
    for (const CcsdsRecord& record : covariances)
      append_xml_record(data, record, covariance_layout(), kind, metadata);
  }
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

}  // namespace cometnav::internal
