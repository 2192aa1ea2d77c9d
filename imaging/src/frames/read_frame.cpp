#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/foreign_formats.hpp"
#include "cometnav/internal/text.hpp"

#include "cameras/mounting.hpp"
#include "formats/formats.hpp"
#include "formats/raster.hpp"
#include "frames/browse_picture.hpp"

namespace cometnav {
namespace imaging {
namespace {

enum class Format { unknown, fits, png, jpeg, tiff, vicar, pds3, pds4 };

constexpr std::size_t signature_bytes = 8192;
constexpr std::size_t header_bytes = 1 << 20;

Format format_of(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with(fits_signature)) return Format::fits;
  if (bytes.starts_with(vicar_signature)) return Format::vicar;
  if (bytes.starts_with("\x89PNG\r\n")) return Format::png;
  if (bytes.starts_with("\xFF\xD8\xFF")) return Format::jpeg;
  for (const std::string_view start : {"II*\0"sv, "MM\0*"sv, "II+\0\x08\0"sv, "MM\0+\0\x08"sv}) {
    if (bytes.starts_with(start)) return Format::tiff;
  }
  std::string head = internal::lower_case(bytes.substr(0, signature_bytes));
  std::erase(head, '\0');  // enough to recognise UTF-16
  const auto has = [&head](const char* word) { return head.find(word) != head.npos; };
  if (has("<product_") || has(":product_observational")) return Format::pds4;
  if (has("pds_version_id") || has("odl_version_id") || has("sfdu_label") || has("^image")) {
    return Format::pds3;
  }
  return Format::unknown;
}

std::optional<Frame> read_through_label(const std::filesystem::path& file) {
  for (const std::string& stem : {frame_name(file), file.filename().string()}) {
    for (const char* extension : {".LBL", ".xml", ".lblx"}) {
      const auto label = internal::find_file(file.parent_path() / (stem + extension));
      if (!label) continue;
      const std::string bytes = internal::read_bytes(*label);
      const Format format = format_of(bytes);
      if (format == Format::pds3) return read_pds3({*label, file}, bytes);
      if (format == Format::pds4) return read_pds4({*label, file}, bytes);
    }
  }
  return std::nullopt;
}

Frame decode_frame(Format format, const std::filesystem::path& file, std::string bytes) {
  if (format == Format::fits) return read_fits(file, std::move(bytes));
  if (format == Format::png) return read_png(file, bytes);
  if (format == Format::jpeg) return read_jpeg(file, bytes);
  if (format == Format::tiff) return read_tiff(file, bytes);
  if (format == Format::vicar) return read_vicar(file, bytes);
  return format == Format::pds3 ? read_pds3({file}, bytes) : read_pds4({file}, bytes);
}

/// An image that is too large says so in its header, before its bytes take any memory.
void check_stated_size(Format format, const std::filesystem::path& file) {
  constexpr std::uintmax_t harmless_bytes = 64 << 20;
  if (!internal::is_gzipped(file) && std::filesystem::file_size(file) < harmless_bytes) return;
  std::string head = internal::read_head(file, header_bytes);
  if (head.size() < header_bytes || format == Format::pds4) return;
  try {
    decode_frame(format, file, std::move(head));
  } catch (const FrameSizeError&) {
    throw;
  } catch (const InputError&) {  // the head is truncated, of course
    return;
  }
}

/// Some archives' FITS headers leave the time to the label beside them.
Frame with_time_from_label(Frame frame, const std::filesystem::path& file) {
  try {
    std::optional<Frame> labelled = read_through_label(file);
    if (labelled && labelled->time) return *std::move(labelled);
  } catch (const InputError& error) {
    frame.warnings.push_back(fmt::format("the label beside it is not used: {}", error.what()));
  }
  return frame;
}

Frame read_by_content(const std::filesystem::path& file,
                      const std::optional<RawLayout>& raw_layout) {
  const std::string head = internal::read_head(file, signature_bytes);
  const Format format = format_of(head);
  if (format == Format::unknown || format == Format::vicar) {
    if (std::optional<Frame> frame = read_through_label(file)) return *std::move(frame);
  }
  if (format != Format::unknown) {
    check_stated_size(format, file);
    Frame frame = decode_frame(format, file, internal::read_bytes(file));
    if (format == Format::fits && !frame.time) return with_time_from_label(std::move(frame), file);
    return frame;
  }
  if (head.empty()) throw InputError(file, "the file is empty");
  if (raw_layout) return read_raw(file, internal::read_bytes(file), *raw_layout);
  if (const auto refusal = internal::foreign_format_refusal(file)) throw InputError(file, *refusal);
  if (internal::starts_as_text(file))
    throw InputError(file, "is text, but no label, nor in any other format that cometnav reads");
  throw InputError(
      file, fmt::format("its {} bytes are not PDS3, PDS4, FITS, VICAR, TIFF, PNG or JPEG, and no "
                        "label lies beside it; if they are bare pixels, state their layout (`raw` "
                        "1024x1024:u16le) or the camera (`camera` navcam)",
                        std::filesystem::file_size(file)));
}

}  // namespace

std::string frame_name(const std::filesystem::path& file) {
  const std::string ending = internal::lower_case(file.extension().string());
  return (ending == ".gz" || ending == ".fz" ? file.stem() : file).stem().string();
}

Frame read_any_format(const std::filesystem::path& file,
                      const std::optional<RawLayout>& raw_layout) {
  Frame frame = read_by_content(file, raw_layout);
  frame.file = file;
  frame.name = frame_name(file);
  if (frame.pixels.empty()) {
    if (const auto picture = find_browse_picture(file))
      take_browse_picture(read_any_format(*picture, std::nullopt), frame);
  }
  // A label and the header of its FITS file may have said the same.
  std::vector<std::string>& said = frame.warnings;
  for (auto one = said.begin(); one != said.end(); ++one)
    said.erase(std::remove(one + 1, said.end(), *one), said.end());
  return frame;
}

Frame with_pixels(Frame frame) {
  if (frame.pixels.empty()) throw InputError(frame.file, frame.warnings.front());
  return frame;
}

}  // namespace imaging

std::optional<std::filesystem::path> find_browse_picture(const std::filesystem::path& label) {
  using imaging::Format;
  for (const char* extension : {".PNG", ".TIF", ".TIFF", ".JPG", ".JPEG"}) {
    auto file = internal::find_file(label.parent_path() / (imaging::frame_name(label) + extension));
    if (!file) continue;
    const Format format = imaging::format_of(internal::read_head(*file, 16));
    if (format == Format::png || format == Format::tiff || format == Format::jpeg) return file;
  }
  return std::nullopt;
}

Frame read_frame(const std::filesystem::path& file) {
  Frame frame = imaging::with_pixels(imaging::read_any_format(file, std::nullopt));
  imaging::flag_detector_limits(frame);
  return frame;
}

bool has_frame_signature(const std::filesystem::path& file) {
  return imaging::format_of(internal::read_head(file, imaging::signature_bytes)) !=
         imaging::Format::unknown;
}

void require_metadata(const Frame& frame, const FrameNeeds& needs) {
  std::vector<std::string_view> names;
  std::vector<std::string_view> columns;
  const auto note = [&](bool lacking, std::string_view name, std::string_view its_columns) {
    if (!lacking) return;
    names.push_back(name);
    columns.push_back(its_columns);
  };
  const FrameGeometry& geometry = frame.geometry;
  note(needs.time && !frame.time, "time", "time_utc");
  note(needs.pointing && !geometry.camera_from_j2000, "pointing", "ra_deg,dec_deg,clock_deg");
  note(needs.position && !geometry.position_m, "position", "x_m,y_m,z_m");
  note(needs.sun && !geometry.sun_position_m, "Sun position", "sun_x_m,sun_y_m,sun_z_m");

  std::vector<std::string> remedies;
  if (!columns.empty()) {
    remedies.push_back(
        fmt::format("`geometry` TABLE.csv with the columns frame,{}", fmt::join(columns, ",")));
  }
  if (needs.camera && !frame.camera) {
    names.emplace_back("camera");
    remedies.emplace_back(
        "`camera` with a camera file, an instrument kernel or a name such as navcam");
  }
  if (names.empty()) return;
  std::string message = fmt::format("the frame has no {}; give {}", fmt::join(names, ", no "),
                                    fmt::join(remedies, ", and "));
  if (!frame.warnings.empty()) message += fmt::format(" ({})", fmt::join(frame.warnings, "; "));
  throw InputError(frame.file, message);
}

}  // namespace cometnav
