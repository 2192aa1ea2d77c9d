// JPL's VICAR: a label of KEY=VALUE items, LBLSIZE bytes long, then records of RECSIZE bytes. The
// system items come first; those of properties and of the processing history follow.
#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

#include "formats/formats.hpp"
#include "formats/raster.hpp"
#include "metadata/metadata.hpp"

namespace cometnav::imaging {
namespace {

constexpr std::int64_t largest_vicar_label_bytes = 1 << 20;
constexpr std::size_t most_vicar_items = 20'000;

class VicarLabel {
 public:
  explicit VicarLabel(std::filesystem::path file) : file_(std::move(file)) {}

  /// Adds the items of the label at the start of `bytes`, and returns its size.
  std::uint64_t read(std::string_view bytes) {
    rest_ = bytes.substr(0, 64);
    const std::int64_t size = take_item().integer();
    if (size < 1 || size > std::min(largest_vicar_label_bytes, std::ssize(bytes))) {
      throw InputError(file_, "LBLSIZE",
                       fmt::format("found {}, expected a size within the file, up to 1 MiB", size));
    }
    rest_ = bytes.substr(0, std::min(bytes.find('\0'), static_cast<std::size_t>(size)));
    while (!internal::trim(rest_).empty()) add(take_item());
    return size;
  }

  const OdlBlock& items() const { return items_; }

  /// A system item, in lower case.
  std::string word(std::string_view key, const char* fallback) const {
    const OdlStatement* item = system_.find(key);
    return item != nullptr ? internal::lower_case(item->text()) : fallback;
  }

  std::int64_t count(std::string_view key, std::optional<std::int64_t> fallback = {}) const {
    const OdlStatement* item = system_.find(internal::lower_case(key));
    if (item == nullptr && fallback) return *fallback;
    if (item == nullptr) throw InputError(file_, fmt::format("the VICAR label lacks {}", key));
    if (item->integer() < 0 || item->integer() > 1 << 20) item->reject("expected 0 to 1048576");
    return item->integer();
  }

 private:
  void skip_blanks() { rest_.remove_prefix(std::min(rest_.find_first_not_of(' '), rest_.size())); }

  bool take(char mark) {
    skip_blanks();
    if (!rest_.starts_with(mark)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string_view take_until(std::string_view marks) {
    const std::string_view part = rest_.substr(0, rest_.find_first_of(marks));
    rest_.remove_prefix(part.size());
    return part;
  }

  std::string take_value() {
    if (!take('\'')) return std::string(take_until(std::string_view(" ,)\0", 4)));
    std::string text(take_until("'"));
    while (rest_.starts_with("''")) {
      rest_.remove_prefix(2);
      text.append("'").append(take_until("'"));
    }
    if (!take('\'')) throw InputError(file_, "a text of the VICAR label has no closing quote");
    return internal::repaired_utf8(internal::trim(text));
  }

  OdlStatement take_item() {
    skip_blanks();
    OdlStatement item{.file = file_, .line = 1, .key = internal::lower_case(take_until(" ="))};
    if (!take('=')) {
      throw InputError(file_, fmt::format("found {} in the VICAR label, expected KEY=VALUE",
                                          internal::quoted_excerpt(item.key)));
    }
    const bool is_list = take('(');
    item.items.push_back({take_value()});
    while (is_list && take(',')) item.items.push_back({take_value()});
    if (is_list && !take(')')) item.reject("its list has no closing bracket");
    return item;
  }

  void add(OdlStatement item) {
    std::vector<OdlStatement>& all = items_.statements;
    if (all.size() >= most_vicar_items)
      throw InputError(file_, "the VICAR label has more than 20,000 items, the limit");
    past_system_ = past_system_ || item.key == "property" || item.key == "task";
    if (!past_system_) system_.statements.push_back(item);
    if (!all.empty() && item.key == all.back().key + "__unit") {
      all.back().items[0].unit = internal::lower_case(item.text());
    } else {
      all.push_back(std::move(item));
    }
  }

  std::filesystem::path file_;
  std::string_view rest_;
  OdlBlock system_;
  OdlBlock items_;
  bool past_system_ = false;
};

// A label that names no byte order was written on a VAX.
SampleType vicar_sample_type(const std::filesystem::path& file, const VicarLabel& label) {
  const std::string format = label.word("format", "");
  const bool high_first = label.word("intfmt", "low") == "high";
  if (format == "byte") return {};
  if (format == "half" || format == "word") return {SampleKind::signed_integer, 2, high_first};
  if (format == "full" || format == "long") return {SampleKind::signed_integer, 4, high_first};
  const std::string reals = label.word("realfmt", "vax");
  if (format == "real" && reals == "vax") return {SampleKind::vax_real, 4};
  if ((format == "real" || format == "doub") && (reals == "ieee" || reals == "rieee"))
    return {SampleKind::real, format == "real" ? 4 : 8, reals == "ieee"};
  throw InputError(file, "FORMAT",
                   fmt::format("found {}, expected BYTE, HALF, FULL, REAL, or DOUB in IEEE's form",
                               internal::quoted_excerpt(format)));
}

}  // namespace

Frame read_vicar(const std::filesystem::path& file, std::string_view bytes) {
  VicarLabel label(file);
  const std::uint64_t label_bytes = label.read(bytes);
  if (label.word("compress", "none") != "none")
    throw InputError(file, "COMPRESS", "compressed VICAR images are not read");
  RasterLayout layout{label.count("NS"), label.count("NL"), vicar_sample_type(file, label)};
  check_frame_size(file, layout.width, layout.height);

  // A record holds a line of one band, or in BIP all the bands of a pixel.
  const std::string order = label.word("org", "bsq");
  if (order != "bsq" && order != "bil" && order != "bip")
    throw InputError(file, "ORG", "expected BSQ, BIL or BIP");
  const std::int64_t bands = label.count("NB", 1);
  const std::int64_t prefix = label.count("NBB", 0);
  const std::int64_t filled = prefix + (order == "bip" ? bands : layout.width) * layout.type.bytes;
  const std::int64_t record = label.count("RECSIZE", filled);
  if (bands < 1 || record < filled) {
    throw InputError(
        file, "RECSIZE",
        fmt::format("found {} for {} bands, expected at least {}", record, bands, filled));
  }
  const std::uint64_t start = label_bytes + record * label.count("NLB", 0);
  layout.offset_bytes = start + prefix;
  layout.sample_step_bytes = order == "bip" ? record : layout.type.bytes;
  layout.line_step_bytes = record * (order == "bip" ? layout.width : order == "bil" ? bands : 1);
  Frame frame = decode_raster(file, bytes, layout);
  frame.format = "VICAR";
  if (bands > 1) frame.warnings.push_back(fmt::format("only the first of {} bands is read", bands));

  const std::uint64_t end =
      start + record * layout.height * (order == "bip" ? layout.width : bands);
  if (label.count("EOL", 0) == 1) {
    const std::string_view more = bytes.substr(std::min<std::uint64_t>(end, bytes.size()));
    if (more.starts_with(vicar_signature)) {
      label.read(more);
    } else {
      frame.warnings.emplace_back("the part of its label that follows the pixels is missing");
    }
  }
  describe_from_pds3(label.items(), label.items(), frame);
  return frame;
}

}  // namespace cometnav::imaging
