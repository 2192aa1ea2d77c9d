#include "cometnav/internal/foreign_formats.hpp"

#include <algorithm>
#include <string_view>

#include <fmt/format.h>

#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::internal {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t foreign_head_bytes = 4096;

constexpr std::string_view unpack_it = "unpack it first";
constexpr std::string_view as_frame = "convert it to FITS, PDS, TIFF or PNG";
constexpr std::string_view as_table = "save its table as CSV";
constexpr std::string_view as_either = "export its image as FITS, or its table as CSV";
constexpr std::string_view as_mesh = "export a mesh as OBJ or PLY";
constexpr std::string_view as_track = "give the orbit as an OEM, an SPK or a table of states";
constexpr std::string_view as_iers = "give the IERS's C04 or finals2000A";
constexpr std::string_view fetch_it = "download the file itself";

struct ForeignFormat {
  std::string_view name;
  std::string_view remedy;
  std::string_view mark;
  std::size_t offset = 0;
};

constexpr std::size_t anywhere = std::string_view::npos;

constexpr ForeignFormat binary_formats[] = {
    {"an Excel workbook", as_table, "xl/workbook", anywhere},
    {"a zip archive", unpack_it, "PK\3\4"},
    {"a tar archive", unpack_it, "ustar", 257},
    {"bzip2 data", unpack_it, "1AY&SY", 4},
    {"xz data", unpack_it,
     "\xFD"
     "7zXZ"},
    {"Zstandard data", unpack_it, "\x28\xB5\x2F\xFD"},
    {"Unix compress data (.Z)", unpack_it, "\x1F\x9D\x90"},
    {"a 7-Zip archive", unpack_it, "7z\xBC\xAF"},
    {"a RAR archive", unpack_it, "Rar!\x1A"},
    {"a PDF document", "", "%PDF-"},
    {"a PostScript document", "", "%!PS"},
    {"an Excel or Word file of the older kind", as_table, "\xD0\xCF\x11\xE0"},
    {"a MATLAB file", as_either, "MATLAB "},
    {"an HDF5 or netCDF-4 file", as_either, "\x89HDF\r\n"},
    {"an HDF4 file", as_either, "\x0E\x03\x13\x01"},
    {"a netCDF file", as_either, "CDF\1"},
    {"a netCDF file", as_either, "CDF\2"},
    {"a NASA CDF file", as_table, "\xCD\xF3\0\1"sv},
    {"a NumPy array", as_either, "\x93NUMPY"},
    {"an ASDF file", as_either, "#ASDF "},
    {"an IDL save file", as_either, "SR\0\4"sv},
    {"a Parquet table", as_table, "PAR1"},
    {"an SQLite database", as_table, "SQLite format 3"},
    {"a JPEG 2000 picture", as_frame, "jP  \r\n\x87\n", 4},
    {"a JPEG 2000 code stream", as_frame, "\xFF\x4F\xFF\x51"},
    {"a GIF picture", as_frame, "GIF8"},
    {"a WebP picture", as_frame, "WEBP", 8},
    {"an AVI video", as_frame, "AVI LIST", 8},
    {"an MP4 video or a HEIF picture", as_frame, "ftyp", 4},
    {"an OpenEXR picture", as_frame, "\x76\x2F\x31\x01"},
    {"an XISF picture", as_frame, "XISF0100"},
    {"a SER video", as_frame, "LUCAM-RECORDER"},
    {"a Netpbm picture", as_frame, "P5\n"},
    {"a Netpbm picture", as_frame, "P6\n"},
    {"an ESRI shapefile", as_mesh, "\0\0\x27\x0A\0\0\0\0"sv},
    {"a glTF scene", as_mesh, "glTF"},
    {"an FBX scene", as_mesh, "Kaydara FBX"},
    {"a Blender scene", as_mesh, "BLENDER"},
    {"a LAS point cloud", as_mesh, "LASF"},
    {"a DSN tracking file of TRK-2-34 (TNF)", "give an ODF or a TDM", "NJPL2I00C12", anywhere},
};

// In lower case, and matched after any leading blanks.
constexpr ForeignFormat text_formats[] = {
    {"a Git LFS pointer", fetch_it, "version https://git-lfs"},
    {"a web page", fetch_it, "<!doctype html"},
    {"a web page", fetch_it, "<html"},
    {"an ISIS cube", "export it with ISIS's isis2fits or isis2pds", "= isiscube", anywhere},
    {"an ENVI header", as_frame, "envi\n"},
    {"an ESRI ASCII grid", as_frame, "ncols "},
    {"an SVG drawing", as_frame, "<svg", anywhere},
    {"a Gmsh mesh", as_mesh, "$meshformat"},
    {"a COLLADA scene", as_mesh, "<collada", anywhere},
    {"a VTK file in XML", as_mesh, "<vtkfile", anywhere},
    {"a STEP model", as_mesh, "iso-10303-21"},
    {"a PCD point cloud", as_mesh, "# .pcd"},
    {"an STK file", as_track, "stk.v."},
    {"a CCSDS OPM", as_track, "ccsds_opm_vers", anywhere},
    {"a CCSDS OMM", as_track, "ccsds_omm_vers", anywhere},
    {"a CCSDS OCM", as_track, "ccsds_ocm_vers", anywhere},
    {"a CCSDS APM", "give the attitude as an AEM or a CK", "ccsds_apm_vers", anywhere},
    {"a CCSDS CDM", "", "ccsds_cdm_vers", anywhere},
    {"a RINEX file", "", "rinex version / type", anywhere},
    {"an IERS Bulletin A", as_iers, "b u l l e t i n - a", anywhere},
    {"a JPL table of Earth orientation", as_iers, "eoplbl=", anywhere},
};

bool is_marked(std::string_view head, const ForeignFormat& format) {
  if (format.offset == anywhere) return head.find(format.mark) != std::string_view::npos;
  return head.substr(std::min(format.offset, head.size())).starts_with(format.mark);
}

// These two have no mark that is long enough to go by.
std::optional<ForeignFormat> format_by_layout(std::string_view head) {
  if (head.starts_with("BM") && is_marked(head, {.mark = "\0\0\0\0"sv, .offset = 6}))
    return ForeignFormat{"a BMP picture", as_frame};
  const std::size_t first = head.starts_with("1 ") ? 0 : head.find("\n1 ") + 1;
  const std::string_view lines = head.substr(first);
  const std::size_t end = lines.find("\n2 ");
  if (lines.starts_with("1 ") && (end == 69 || end == 70) && lines[23] == '.')
    return ForeignFormat{"a set of two-line elements", as_track};
  return std::nullopt;
}

std::optional<ForeignFormat> foreign_format_of(const std::string& head) {
  for (const ForeignFormat& format : binary_formats) {
    if (is_marked(head, format)) return format;
  }
  const std::string text = lower_case(trim(decode_text(head)));
  for (const ForeignFormat& format : text_formats) {
    if (is_marked(text, format)) return format;
  }
  return format_by_layout(head);
}

}  // namespace

std::optional<std::string> foreign_format_refusal(const std::filesystem::path& file) {
  const std::optional<ForeignFormat> format =
      foreign_format_of(read_head(file, foreign_head_bytes));
  if (!format) return std::nullopt;
  return fmt::format("is {}, which cometnav does not read{}{}", format->name,
                     format->remedy.empty() ? "" : "; ", format->remedy);
}

bool starts_as_text(const std::filesystem::path& file) {
  const std::string text = decode_text(read_head(file, foreign_head_bytes));
  return text.find('\n') != std::string::npos && std::ranges::none_of(text, [](char c) {
           return static_cast<unsigned char>(c) < ' ' && !is_space(c);
         });
}

}  // namespace cometnav::internal
