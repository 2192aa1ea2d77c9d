#include <algorithm>
#include <limits>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

#include "formats/labelled_data.hpp"
#include "formats/odl.hpp"
#include "metadata/metadata.hpp"

namespace cometnav::imaging {
namespace {

/// An image object and the block that holds its pointer: the label, or a FILE object in it.
struct ImageObject {
  const OdlBlock* holder;
  const OdlBlock* image;
};

std::optional<ImageObject> find_image_object(const OdlBlock& holder) {
  if (const OdlBlock* image = holder.block("image")) return ImageObject{&holder, image};
  for (const OdlBlock& inner : holder.blocks) {
    if (!inner.name.ends_with("file")) continue;
    if (const auto found = find_image_object(inner)) return found;
  }
  for (const OdlBlock& inner : holder.blocks) {
    if (inner.name.ends_with("_image")) return ImageObject{&holder, &inner};
  }
  return std::nullopt;
}

const OdlStatement& required_key(const std::filesystem::path& file, const OdlBlock& block,
                                 std::string_view key) {
  const OdlStatement* statement = block.find(internal::lower_case(key));
  if (statement == nullptr) throw InputError(file, fmt::format("the label lacks {}", key));
  return *statement;
}

std::uint64_t count_of(const OdlStatement* statement, std::int64_t least) {
  if (statement == nullptr) return least;
  const std::int64_t count = statement->integer();
  if (count < least || count > std::numeric_limits<int>::max()) {
    statement->reject(fmt::format("found {}, expected a count from {}", count, least));
  }
  return count;
}

SampleType pds3_sample_type(const OdlStatement& name, const OdlStatement& bits) {
  std::string word = internal::lower_case(name.text());
  std::replace(word.begin(), word.end(), ' ', '_');
  const bool little =
      word.starts_with("lsb_") || word.starts_with("pc_") || word.starts_with("vax_");
  for (const std::string_view maker : {"lsb_", "pc_", "msb_", "mac_", "sun_", "ieee_"}) {
    if (word.starts_with(maker)) word.erase(0, maker.size());
  }
  SampleType type{.bytes = static_cast<int>(count_of(&bits, 1) / 8), .big_endian = !little};
  if (word == "integer" || word == "vax_integer") {
    type.kind = SampleKind::signed_integer;
  } else if (word == "real" || word == "float") {
    type.kind = SampleKind::real;
  } else if (word == "vax_real") {
    type.kind = SampleKind::vax_real;
  } else if (word != "unsigned_integer" && word != "vax_unsigned_integer") {
    name.reject(fmt::format("found {}, expected an integer, IEEE or VAX real type",
                            internal::quoted_excerpt(name.text())));
  }
  if (bits.integer() % 8 != 0 || !type.supported()) {
    bits.reject(
        fmt::format("found {}; integers may have 8, 16, 32 or 64 bits, IEEE reals 32 or "
                    "64, and VAX reals 32",
                    bits.integer()));
  }
  return type;
}

/// The steps through the first band.
void read_steps(const OdlBlock& image, RasterLayout& layout) {
  const std::uint64_t bands = count_of(image.find("bands"), 1);
  std::uint64_t bands_in_a_line = 1;
  layout.sample_step_bytes = layout.type.bytes;
  if (const OdlStatement* storage = image.find("band_storage_type"); storage && bands > 1) {
    const std::string order = internal::lower_case(storage->text());
    if (order.starts_with("sample")) {
      layout.sample_step_bytes *= bands;
    } else if (!order.starts_with("line") && !order.starts_with("band")) {
      storage->reject("expected BAND_SEQUENTIAL, LINE_INTERLEAVED or SAMPLE_INTERLEAVED");
    }
    if (!order.starts_with("band")) bands_in_a_line = bands;
  }
  const std::uint64_t prefix = count_of(image.find("line_prefix_bytes"), 0);
  layout.offset_bytes = prefix;
  layout.line_step_bytes = prefix + bands_in_a_line * layout.width * layout.type.bytes +
                           count_of(image.find("line_suffix_bytes"), 0);
}

void read_blanks(const OdlBlock& image, RasterLayout& layout) {
  // Not through find(), to which a constant of 1e32 would itself mean "unknown".
  for (const OdlStatement& statement : image.statements) {
    const std::string& key = statement.key;
    if (statement.items.empty() ||
        (key != "missing_constant" && key != "missing" && key != "invalid_constant" &&
         key != "null" && key != "core_null")) {
      continue;
    }
    if (layout.blank_bits.size() + layout.blank_values.size() >= 16)
      statement.reject("found more than 16 missing constants, the limit");
    if (const auto bits = parse_based_integer(statement.text())) layout.blank_bits.push_back(*bits);
    if (const auto value = internal::parse_number(statement.text())) {
      layout.blank_values.push_back(*value);
    }
  }
}

RasterLayout pds3_layout(const std::filesystem::path& file, const OdlBlock& image) {
  if (const OdlStatement* encoding = image.find("encoding_type")) {
    const std::string name = internal::lower_case(encoding->text());
    if (name != "none" && name.find("decompressed") == name.npos) {
      encoding->reject(fmt::format("found {}; compressed PDS3 images are not read",
                                   internal::quoted_excerpt(encoding->text())));
    }
  }
  RasterLayout layout;
  layout.width = required_key(file, image, "LINE_SAMPLES").integer();
  layout.height = required_key(file, image, "LINES").integer();
  layout.type = pds3_sample_type(required_key(file, image, "SAMPLE_TYPE"),
                                 required_key(file, image, "SAMPLE_BITS"));
  if (const OdlStatement* scale = image.find("scaling_factor")) layout.scale = scale->number();
  if (const OdlStatement* offset = image.find("offset")) layout.offset = offset->number();
  read_steps(image, layout);
  read_blanks(image, layout);
  return layout;
}

struct DataPointer {
  std::string file_name;  ///< Empty for data attached to the label.
  std::uint64_t offset_bytes = 0;
};

/// n, n <BYTES>, "FILE", ("FILE", n) or ("FILE", n <BYTES>), with n counted from 1.
DataPointer read_pointer(const std::filesystem::path& file, const OdlBlock& label,
                         const ImageObject& object) {
  const OdlStatement* pointer = object.holder->find("^" + object.image->name);
  if (pointer == nullptr) pointer = &required_key(file, label, "^IMAGE");
  DataPointer data;
  if (pointer->items.size() > 1 || !internal::parse_number(pointer->text())) {
    data.file_name = pointer->text();
    if (pointer->items.size() == 1) return data;
  } else if (const OdlStatement* name = object.holder->find("file_name");
             name != nullptr && object.holder != &label) {
    data.file_name = name->text();
  }
  const std::int64_t place = pointer->integer(pointer->items.size() - 1);
  if (place < 1) pointer->reject(fmt::format("found {}, but places count from 1", place));
  std::uint64_t step = 1;
  if (place > 1 && !pointer->items.back().unit.starts_with("byte")) {
    const OdlStatement* record = object.holder->find("record_bytes");
    step = count_of(record ? record : &required_key(file, label, "RECORD_BYTES"), 1);
  }
  if (static_cast<double>(place - 1) * static_cast<double>(step) > internal::largest_file_bytes) {
    pointer->reject("it points past the largest file that is read, 4 GiB");
  }
  data.offset_bytes = (place - 1) * step;
  return data;
}

/// Some archives copy an attached label into a file of its own, pointers unchanged.
std::string product_of_copied_label(const LabelSource& source, const OdlBlock& label) {
  const OdlStatement* name = label.find("file_name");
  const bool names_another =
      name != nullptr && !internal::lower_case(name->text()).ends_with(".lbl");
  return names_another ? name->text() : frame_name(source.label_file) + ".IMG";
}

bool has_byte_order_mark(std::string_view bytes) {
  return bytes.starts_with("\xEF\xBB\xBF") || bytes.starts_with("\xFF\xFE") ||
         bytes.starts_with("\xFE\xFF");
}

}  // namespace

Frame read_pds3(const LabelSource& source, std::string_view bytes) {
  const std::filesystem::path& file = source.label_file;
  const bool label_only = internal::lower_case(file.filename().string()).find(".lbl") != bytes.npos;
  const bool wide = bytes.substr(0, 4).find('\0') != bytes.npos;
  const OdlBlock label = wide || has_byte_order_mark(bytes)
                             ? parse_odl(file, internal::decode_text(std::string(bytes)))
                             : parse_odl(file, bytes);
  const std::optional<ImageObject> object = find_image_object(label);
  if (!object) throw InputError(file, "the PDS3 label has no OBJECT = IMAGE");

  RasterLayout layout = pds3_layout(file, *object->image);
  DataPointer data = read_pointer(file, label, *object);
  layout.offset_bytes += data.offset_bytes;
  if (data.file_name.empty() && label_only) data.file_name = product_of_copied_label(source, label);
  // A product with an attached label may name itself, and may have been renamed since.
  const bool attached =
      data.file_name.empty() || (!label_only && label.find("label_records") != nullptr &&
                                 data.offset_bytes > 0 && bytes.size() > data.offset_bytes &&
                                 !internal::find_file(file.parent_path() / data.file_name));
  Frame frame = attached ? decode_raster(file, bytes, layout)
                         : read_labelled_data(source, data.file_name, layout);
  frame.format = "PDS3";
  if (const std::uint64_t bands = count_of(object->image->find("bands"), 1); bands > 1) {
    frame.warnings.push_back(fmt::format("only the first of {} bands is read", bands));
  }
  describe_from_pds3(label, *object->image, frame);
  return frame;
}

}  // namespace cometnav::imaging
