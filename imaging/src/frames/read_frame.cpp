#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

#include "cameras/mounting.hpp"
#include "formats/formats.hpp"

namespace cometnav {
namespace imaging {
namespace {

enum class Format { unknown, fits, png, jpeg, tiff, pds3, pds4 };

constexpr std::size_t signature_bytes = 8192;

Format format_of(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with(fits_signature)) return Format::fits;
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

Frame read_by_content(const std::filesystem::path& file,
                      const std::optional<RawLayout>& raw_layout) {
  const Format format = format_of(internal::read_head(file, signature_bytes));
  if (format == Format::unknown) {
    if (std::optional<Frame> frame = read_through_label(file)) return *std::move(frame);
  }
  // What is of no known kind is refused below, unread.
  const bool is_readable = format != Format::unknown || raw_layout;
  std::string bytes = is_readable ? internal::read_bytes(file) : internal::read_head(file, 1);
  switch (format) {
    case Format::fits:
      return read_fits(file, std::move(bytes));
    case Format::png:
      return read_png(file, bytes);
    case Format::jpeg:
      return read_jpeg(file, bytes);
    case Format::tiff:
      return read_tiff(file, bytes);
    case Format::pds3:
      return read_pds3({file}, bytes);
    case Format::pds4:
      return read_pds4({file}, bytes);
    case Format::unknown:
      break;
  }
  if (bytes.empty()) throw InputError(file, "the file is empty");
  if (raw_layout) return read_raw(file, bytes, *raw_layout);
  throw InputError(file,
                   fmt::format("its {} bytes are not PDS3, PDS4, FITS, TIFF, PNG or JPEG, and "
                               "no label lies beside it; if they are bare pixels, state their "
                               "layout (--raw 1024x1024:u16le) or the camera (--camera navcam)",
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
  return frame;
}

}  // namespace imaging

Frame read_frame(const std::filesystem::path& file) {
  Frame frame = imaging::read_any_format(file, std::nullopt);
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
        fmt::format("--geometry TABLE.csv with the columns frame,{}", fmt::join(columns, ",")));
  }
  if (needs.camera && !frame.camera) {
    names.emplace_back("camera");
    remedies.emplace_back("--camera navcam, osiris-nac, osiris-wac or FILE.yaml");
  }
  if (names.empty()) return;
  std::string message = fmt::format("the frame has no {}; give {}", fmt::join(names, ", no "),
                                    fmt::join(remedies, ", and "));
  if (!frame.warnings.empty()) message += fmt::format(" ({})", fmt::join(frame.warnings, "; "));
  throw InputError(frame.file, message);
}

}  // namespace cometnav
