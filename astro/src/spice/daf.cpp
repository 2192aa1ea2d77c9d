// A DAF is records of 1024 bytes: the file record, comments, then a linked list of summary records,
// each followed by a record of names. Addresses count doubles from 1.
#include "spice/daf.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <utility>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::spice {
namespace {

constexpr std::size_t doubles_at = 8;
constexpr std::size_t integers_at = 12;
constexpr std::size_t title_at = 16;
constexpr std::size_t first_summary_at = 76;
constexpr std::size_t order_tag_at = 88;
constexpr std::size_t transfer_check_at = 699;
constexpr std::size_t control_bytes = 24;  // next record, previous record, number of summaries
constexpr std::size_t summary_bytes = 40;
constexpr std::size_t summaries_a_record = 25;
constexpr std::size_t comment_bytes_a_record = 1000;

Segment read_summary(const std::shared_ptr<const BinaryFile>& file, std::size_t offset,
                     KernelKind kind, bool swapped) {
  const Words all(file->bytes(), swapped);
  const auto integer = [&](std::size_t i) { return file->integer(offset + 16 + 4 * i, swapped); };
  const std::size_t frame_at = kind == KernelKind::spk ? 2 : 1;
  const std::size_t address_at = kind == KernelKind::pck ? 3 : 4;
  Segment segment{.first = all[offset / 8],
                  .last = all[offset / 8 + 1],
                  .object = integer(0),
                  .centre = kind == KernelKind::spk ? integer(1) : 0,
                  .frame = integer(frame_at),
                  .type = integer(frame_at + 1),
                  .has_rates = kind == KernelKind::ck && integer(3) != 0,
                  .file = file};
  const int begin = integer(address_at);
  const int end = integer(address_at + 1);
  if (begin < 1 || end < begin || !std::isfinite(segment.last - segment.first) ||
      segment.last < segment.first) {
    throw Damage{"a segment's times or addresses are out of order"};
  }
  if (static_cast<std::size_t>(end) > all.size()) {
    throw InputError(file->path(),
                     fmt::format("is cut short: found {} bytes, expected {} or more",
                                 file->bytes().size(), 8 * static_cast<std::size_t>(end)));
  }
  segment.data = all.part(begin - 1, end - begin + 1);
  return segment;
}

// The oldest header does not say what the file holds. A PCK has five integers a summary. A CK's
// fourth is a flag, and an SPK's is its type; type 1 is told apart by the length of its records.
KernelKind kind_of_untagged(const std::filesystem::path& path) {
  const auto file = std::make_shared<const BinaryFile>(path);
  if (file->integer(integers_at, file->is_swapped(order_tag_at, doubles_at)) == 5) {
    return KernelKind::pck;
  }
  const std::vector<Segment> segments = read_segments(path, KernelKind::spk);
  if (segments.empty() || segments[0].type > 1) return KernelKind::spk;
  const double records = segments[0].data.from_end(1);
  const double length = 72 * records + std::floor(records / 100) + 1;
  return length == static_cast<double>(segments[0].data.size()) ? KernelKind::spk : KernelKind::ck;
}

template <typename Value>
void put_at(std::string& bytes, std::size_t offset, const Value& value) {
  std::memcpy(bytes.data() + offset, &value, sizeof value);
}

void put_text_at(std::string& bytes, std::size_t offset, std::string_view text) {
  bytes.replace(offset, text.size(), text);
}

// Lines end with a zero byte, and the whole with a 4. Only printable ASCII is allowed.
std::string comment_records(std::string_view comment) {
  if (comment.empty()) return {};
  std::string text(comment);
  if (!text.ends_with('\n')) text += '\n';
  for (char& c : text) c = c == '\n' ? '\0' : (c < ' ' || c > '~' ? '?' : c);
  text += '\4';
  std::string records;
  for (std::size_t at = 0; at < text.size(); at += comment_bytes_a_record) {
    records += fmt::format("{:<1024}", "")
                   .replace(0, std::min(comment_bytes_a_record, text.size() - at), text, at,
                            comment_bytes_a_record);
  }
  return records;
}

void pad_to_record(std::string& bytes) {
  bytes.resize((bytes.size() + record_bytes - 1) / record_bytes * record_bytes);
}

int next_address(const std::string& bytes) {
  if (bytes.size() / 8 >= std::numeric_limits<int>::max()) {
    throw InputError("a kernel cannot hold more than 16 GB");
  }
  return static_cast<int>(bytes.size() / 8 + 1);
}

}  // namespace

const char* name_of(KernelKind kind) {
  constexpr std::array names = {"text kernel", "SPK", "CK", "binary PCK", "DSK"};
  return names.at(static_cast<std::size_t>(kind));
}

KernelKind kind_of_kernel(const std::filesystem::path& file) {
  const std::string head = internal::read_head(file, 8);
  if (head.starts_with("DAF/SPK")) return KernelKind::spk;
  if (head.starts_with("DAF/CK")) return KernelKind::ck;
  if (head.starts_with("DAF/PCK")) return KernelKind::pck;
  if (head.starts_with("DAS/DSK")) return KernelKind::dsk;
  if (head == "NAIF/DAF") return kind_of_untagged(file);
  if (head.starts_with("DAFETF") || head.starts_with("DASETF")) {
    throw InputError(file, "is in SPICE's transfer format; convert it with NAIF's tobin");
  }
  if (head.starts_with("DAF/") || head.starts_with("DAS/") || head == "NAIF/DAS") {
    throw InputError(file, "found a kernel of the kind " + internal::quoted_excerpt(head) +
                               ", expected an SPK, CK, PCK, DSK or text kernel");
  }
  return KernelKind::text;
}

std::vector<Segment> read_segments(const std::filesystem::path& path, KernelKind kind) try {
  const auto file = std::make_shared<const BinaryFile>(path);
  const bool swapped = file->is_swapped(order_tag_at, doubles_at);
  if (file->integer(doubles_at, swapped) != 2 ||
      file->integer(integers_at, swapped) != (kind == KernelKind::pck ? 5 : 6)) {
    throw Damage{"its summaries are not of the size that its kind has"};
  }
  const Words all(file->bytes(), swapped);
  const std::size_t records = file->bytes().size() / record_bytes + 1;
  std::vector<Segment> segments;
  std::vector<bool> seen(records + 1);
  std::size_t words_used = 0;
  double next = file->integer(first_summary_at, swapped);
  do {
    if (next >= static_cast<double>(records))
      throw InputError(path, "is cut short or damaged: its list of segments leads past its end");
    const std::size_t record = Words::count(next, 2, records);
    if (seen[record]) throw Damage{"its list of segments runs in a circle"};
    seen[record] = true;
    const std::size_t start = (record - 1) * record_bytes;
    const std::size_t count = Words::count(all[start / 8 + 2], 0, summaries_a_record);
    for (std::size_t i = 0; i < count; ++i) {
      segments.push_back(
          read_summary(file, start + control_bytes + i * summary_bytes, kind, swapped));
      words_used += segments.back().data.size();
      if (words_used > all.size()) throw Damage{"its segments overlap"};
    }
    next = all[start / 8];
  } while (next != 0);
  return segments;
} catch (const Damage& damage) {
  throw InputError(path, std::string("is damaged: ") + damage.cause);
}

void reject_damaged(const Segment& segment, const Damage& damage) {
  throw InputError(segment.file->path(), fmt::format("a type {} segment for {} is damaged: {}",
                                                     segment.type, segment.object, damage.cause));
}

void reject_type(const Segment& segment, KernelKind kind, std::string_view supported) {
  throw InputError(segment.file->path(),
                   fmt::format("found {} type {} for {}, expected one of the types {}",
                               name_of(kind), segment.type, segment.object, supported));
}

std::string daf_bytes(KernelKind kind, std::span<const NewSegment> segments,
                      std::string_view comment) {
  std::string bytes(record_bytes, '\0');
  put_text_at(bytes, 0, kind == KernelKind::spk ? "DAF/SPK " : "DAF/CK  ");
  put_at(bytes, doubles_at, std::array<int, 2>{2, 6});
  put_text_at(bytes, title_at, fmt::format("{:<60}", "cometnav"));
  put_text_at(bytes, order_tag_at,
              std::endian::native == std::endian::big ? "BIG-IEEE" : "LTL-IEEE");
  put_text_at(bytes, transfer_check_at, transfer_check);
  bytes += comment_records(comment);
  const int first_record = static_cast<int>(bytes.size() / record_bytes + 1);
  int record = 0;
  // A full summary record is always followed by another, if need be an empty one.
  for (std::size_t done = 0; done <= segments.size(); done += summaries_a_record) {
    pad_to_record(bytes);
    const std::size_t start = bytes.size();
    const std::size_t count = std::min(summaries_a_record, segments.size() - done);
    const int previous = std::exchange(record, static_cast<int>(start / record_bytes + 1));
    if (previous > 0) put_at(bytes, (previous - 1) * record_bytes, static_cast<double>(record));
    bytes.append(record_bytes, '\0').append(record_bytes, ' ');
    put_at(bytes, start + 8, std::array{static_cast<double>(previous), static_cast<double>(count)});
    for (std::size_t i = 0; i < count; ++i) {
      const NewSegment& segment = segments[done + i];
      const std::size_t summary = start + control_bytes + i * summary_bytes;
      const int begin = next_address(bytes);
      bytes.append(reinterpret_cast<const char*>(segment.data.data()), 8 * segment.data.size());
      put_at(bytes, summary, std::array{segment.first, segment.last});
      put_at(bytes, summary + 16, segment.integers);
      put_at(bytes, summary + 32, std::array{begin, next_address(bytes) - 1});
      put_text_at(bytes, start + record_bytes + i * summary_bytes, "cometnav");
    }
  }
  put_at(bytes, first_summary_at, std::array{first_record, record, next_address(bytes)});
  pad_to_record(bytes);
  return bytes;
}

void append_with_directory(std::vector<double>& data, std::span<const double> epochs) {
  data.insert(data.end(), epochs.begin(), epochs.end());
  for (std::size_t i = 100; i < epochs.size(); i += 100) data.push_back(epochs[i - 1]);
}

}  // namespace cometnav::spice
