#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

#include "ccsds/syntax.hpp"

namespace cometnav::internal {
namespace {

class KvnParser {
 public:
  KvnParser(std::string_view text, CcsdsMessage& message) : rest_(text), message_(message) {}

  void parse() {
    read_keys(message_.header, "META_START");
    auto& entries = message_.header.entries;
    if (entries.empty() || !entries.front().key.ends_with("_VERS")) reject("the version first");
    message_.version = entries.front().value;
    entries.erase(entries.begin());
    while (!line_.empty()) {
      if (!is("META_START")) reject("META_START");
      read_segment(message_.segments.emplace_back());
    }
  }

 private:
  // Moves to the next line that is neither blank nor a comment; at the end it is empty.
  bool advance(std::vector<std::string>& comments) {
    while (!rest_.empty()) {
      const std::size_t end = std::min(rest_.find('\n'), rest_.size());
      line_ = trim(rest_.substr(0, end));
      rest_.remove_prefix(std::min(end + 1, rest_.size()));
      ++number_;
      std::string_view comment = line_;
      if (equal_ignoring_case(take_word(comment), "COMMENT")) {
        comments.emplace_back(trim(comment));
      } else if (!line_.empty() && line_ != "\x1A") {
        return true;
      }
    }
    line_ = {};
    return false;
  }

  bool is(std::string_view marker) const { return equal_ignoring_case(line_, marker); }

  [[noreturn]] void reject(std::string_view expected) const {
    throw InputError(
        message_.header.file, fmt::format("line {}", number_),
        fmt::format("found {}, expected {}",
                    line_.empty() ? "the end of the file" : quoted_excerpt(line_), expected));
  }

  std::pair<std::string, std::string_view> key_and_value(std::string_view expected) const {
    const std::size_t equals = line_.find('=');
    std::string key = upper_case(trim(line_.substr(0, equals)));
    const auto in_key = [](char c) { return is_letter(c) || is_digit(c) || c == '_'; };
    if (equals == std::string_view::npos || key.empty() || !is_letter(key.front()) ||
        !std::ranges::all_of(key, in_key)) {
      reject(expected);
    }
    return {std::move(key), trim(line_.substr(equals + 1))};
  }

  void read_keys(CcsdsKeys& keys, const std::string& until) {
    for (advance(keys.comments); !is(until); advance(keys.comments)) {
      const auto [key, value] = key_and_value("KEY = value, or " + until);
      keys.add(key, std::string(value), number_);
    }
  }

  void read_values(std::string_view words, const CcsdsSegment& segment, CcsdsRecord& record) const {
    for (const std::string_view word : split_words(words)) {
      if (!word.starts_with('[')) record.values.push_back(ccsds_number(word, segment, number_));
    }
  }

  void read_record(CcsdsSegment& segment, const RecordLayout& layout) const {
    CcsdsRecord record{.line = number_};
    std::string_view words = line_;
    if (message_.kind == CcsdsKind::tdm)
      std::tie(record.keyword, words) = key_and_value("KEYWORD = time value, or DATA_STOP");
    record.time = take_word(words);
    try {
      read_values(words, segment, record);
      if (record.values.size() != layout.required && record.values.size() != layout.paths.size())
        reject(
            fmt::format("a time and {} number{}", layout.required, layout.required > 1 ? "s" : ""));
    } catch (const InputError& error) {
      if (message_.kind != CcsdsKind::tdm) throw;
      record.fault = error.what();
    }
    segment.records.push_back(std::move(record));
  }

  void read_covariances(CcsdsSegment& segment) {
    advance(segment.comments);
    while (!is("COVARIANCE_STOP")) {
      const auto [key, time] = key_and_value("EPOCH or COVARIANCE_STOP");
      if (key != "EPOCH") reject("EPOCH or COVARIANCE_STOP");
      CcsdsRecord record{.time = std::string(time), .line = number_};
      advance(segment.comments);
      if (upper_case(line_).starts_with("COV_REF_FRAME")) {
        record.keyword = key_and_value("COV_REF_FRAME = frame").second;
        advance(segment.comments);
      }
      for (std::size_t row = 1; row <= 6; ++row, advance(segment.comments)) {
        read_values(line_, segment, record);
        if (record.values.size() != row * (row + 1) / 2)
          reject(fmt::format("row {} of a covariance's lower triangle", row));
      }
      segment.covariances.push_back(std::move(record));
    }
    advance(segment.comments);
  }

  void read_segment(CcsdsSegment& segment) {
    segment.metadata = {message_.header.file, number_};
    read_keys(segment.metadata, "META_STOP");
    const RecordLayout layout = message_.kind == CcsdsKind::tdm
                                    ? RecordLayout{"", {""}, 1}
                                    : state_layout(message_, segment.metadata);
    if (message_.kind == CcsdsKind::oem) {
      while (advance(segment.comments) && !is("META_START") && !is("COVARIANCE_START"))
        read_record(segment, layout);
      if (is("COVARIANCE_START")) read_covariances(segment);
      return;
    }
    advance(segment.comments);
    if (!is("DATA_START")) reject("DATA_START");
    while (advance(segment.comments) && !is("DATA_STOP")) read_record(segment, layout);
    if (!is("DATA_STOP")) reject("DATA_STOP");
    advance(segment.comments);
  }

  std::string_view rest_;
  std::string_view line_;
  int number_ = 0;
  CcsdsMessage& message_;
};

void append_kvn_comments(const std::vector<std::string>& comments, std::string& text) {
  for (const std::string& comment : comments) text += "COMMENT " + ccsds_printable(comment) + '\n';
}

void append_kvn_keys(const CcsdsKeys& keys, std::string& text) {
  append_kvn_comments(keys.comments, text);
  for (const auto& entry : keys.entries)
    text += entry.key + " = " + ccsds_printable(entry.value) + '\n';
}

void append_kvn_covariances(const CcsdsSegment& segment, std::string& text) {
  text += "\nCOVARIANCE_START\n";
  for (const CcsdsRecord& record : segment.covariances) {
    text += "EPOCH = " + ccsds_printable(record.time) + '\n';
    if (!record.keyword.empty())
      text += "COV_REF_FRAME = " + ccsds_printable(record.keyword) + '\n';
    for (std::size_t row = 0, k = 0; row < 6; ++row) {
      for (std::size_t column = 0; column <= row; ++column)
        text += ccsds_number_text(record.values[k++], CcsdsKind::oem) + (column < row ? ' ' : '\n');
    }
  }
  text += "COVARIANCE_STOP\n";
}

}  // namespace

void parse_kvn(std::string_view text, CcsdsMessage& message) {
  KvnParser(text, message).parse();
}

std::string kvn_text(const CcsdsMessage& message) {
  std::string text = fmt::format("CCSDS_{}_VERS = {}\n", ccsds_name(message.kind), message.version);
  append_kvn_keys(message.header, text);
  const bool fenced = message.kind != CcsdsKind::oem;
  for (const CcsdsSegment& segment : message.segments) {
    text += "\nMETA_START\n";
    append_kvn_keys(segment.metadata, text);
    text += fenced ? "META_STOP\n\nDATA_START\n" : "META_STOP\n\n";
    append_kvn_comments(segment.comments, text);
    for (const CcsdsRecord& record : segment.records) {
      if (message.kind == CcsdsKind::tdm) text += record.keyword + " = ";
      text += ccsds_printable(record.time);
      for (const double value : record.values) text += ' ' + ccsds_number_text(value, message.kind);
      text += '\n';
    }
    if (fenced) text += "DATA_STOP\n";
    if (!segment.covariances.empty()) append_kvn_covariances(segment, text);
  }
  return text;
}

}  // namespace cometnav::internal
