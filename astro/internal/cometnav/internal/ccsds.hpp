// What the CCSDS messages share (TDM 503.0, OEM 502.0, AEM 504.0): a header, then segments of
// metadata and timed records, as keys and values (KVN) or as XML. Values keep the file's units.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cometnav/astro/epoch.hpp"

namespace cometnav::internal {

enum class CcsdsKind { tdm, oem, aem };

/// A header, or a segment's metadata. What is missing or malformed throws InputError.
struct CcsdsKeys {
  struct Entry {
    std::string key;
    std::string value;
    int line = 0;
  };
  std::filesystem::path file;
  int line = 0;
  std::vector<std::string> comments;
  std::vector<Entry> entries;

  void add(std::string key, std::string value, int at_line = 0);
  const Entry* find(std::string_view key) const;
  const std::string& text(std::string_view key) const;
  /// In upper case.
  std::string word_or(std::string_view key, std::string_view otherwise) const;
  double number_or(std::string_view key, double otherwise) const;
  [[noreturn]] void reject(std::string_view key, std::string_view expected) const;
};

struct CcsdsRecord {
  std::string keyword;  ///< A TDM's data type, or a covariance's frame.
  std::string time;
  std::vector<double> values;  ///< In the order of KVN.
  int line = 0;
  /// Of a TDM: why it has no value. That is an error only if its data type is used.
  std::string fault;
};

struct CcsdsSegment {
  CcsdsKeys metadata;
  std::vector<std::string> comments;
  std::vector<CcsdsRecord> records;
  std::vector<CcsdsRecord> covariances;  ///< Lower triangles, by rows.

  /// GPS time is given as TAI, and shifted by `epoch`.
  TimeScale time_scale() const;
  Epoch epoch(std::string_view time, int line) const;
  std::optional<Epoch> find_epoch(std::string_view key) const;
  [[noreturn]] void reject(int line, const std::string& cause) const;
};

struct CcsdsMessage {
  CcsdsKind kind = CcsdsKind::tdm;
  std::string version;
  bool xml = false;
  CcsdsKeys header;
  std::vector<CcsdsSegment> segments;
};

/// Told by the file's first lines.
std::optional<CcsdsKind> ccsds_kind(const std::filesystem::path& file);
/// Of at most 1 GiB. Throws InputError.
CcsdsMessage read_ccsds(const std::filesystem::path& file, CcsdsKind kind);
/// The format is ASCII: any other character becomes "_".
std::string ccsds_text(const CcsdsMessage& message);
/// Whether the name ends in ".xml".
bool names_xml(const std::filesystem::path& file);

std::string upper_case(std::string_view text);
/// Whether a frame is J2000, or within the 23 milliarcseconds of the frame bias.
bool names_j2000(std::string_view frame);

}  // namespace cometnav::internal
