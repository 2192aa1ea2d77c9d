#include "cometnav/internal/navcam_product.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/internal/files.hpp"

#include "cameras/mounting.hpp"

namespace cometnav {
namespace {

class LabelText {
 public:
  template <typename Value>
  void add(std::string_view key, const Value& value) {
    text_ += fmt::format("{:<33} = {}\r\n", key, value);
  }

  /// ODL has no way to put a double quote into a text.
  void add_quoted(std::string_view key, std::string_view value) {
    std::string plain(value);
    std::replace(plain.begin(), plain.end(), '"', '\'');
    add(key, '"' + plain + '"');
  }

  void add_vector(std::string_view key, const Eigen::Vector3d& value, std::string_view unit) {
    add(key, fmt::format("({0:.6f} <{3}>,\r\n{4:37}{1:.6f} <{3}>,\r\n{4:37}{2:.6f} <{3}>)",
                         value.x(), value.y(), value.z(), unit, ""));
  }

  void add_angle(std::string_view key, double angle_rad) {
    add(key, fmt::format("{:.8f} <deg>", degrees(angle_rad)));
  }

  std::string finished() const { return text_ + "END\r\n"; }

 private:
  std::string text_;
};

void add_label_geometry(const FrameGeometry& geometry, LabelText& label) {
  label.add("COORDINATE_SYSTEM_ID", "J2000");
  if (const auto& position = geometry.position_m) {
    if (const auto& sun = geometry.sun_position_m) {
      label.add_vector("SC_SUN_POSITION_VECTOR", (*sun - *position) / 1000, "km");
    }
    label.add_vector("SC_TARGET_POSITION_VECTOR", -*position / 1000, "km");
  }
  if (geometry.velocity_m_s)
    label.add_vector("SC_TARGET_VELOCITY_VECTOR", -*geometry.velocity_m_s, "m/s");
  if (const auto& position = geometry.barycentric_position_m) {
    label.add_vector("COMETNAV:SSB_POSITION_VECTOR", *position / 1000, "km");
  }
  if (const auto& velocity = geometry.barycentric_velocity_m_s) {
    label.add_vector("COMETNAV:SSB_VELOCITY_VECTOR", *velocity, "m/s");
  }
  if (geometry.camera_from_j2000) {
    const Pointing pointing = pointing_of(*geometry.camera_from_j2000);
    label.add_angle("RIGHT_ASCENSION", pointing.ra_rad);
    label.add_angle("DECLINATION", pointing.dec_rad);
    label.add_angle("CELESTIAL_NORTH_CLOCK_ANGLE", pointing.clock_rad);
  }
}

void add_label_image(const Frame& frame, LabelText& label) {
  const int width = frame.pixels.width();
  const int height = frame.pixels.height();
  const Readout readout = frame.readout.value_or(Readout{});
  label.add("ROSETTA:CAM_WINDOW_POS_ALONG_ROW", readout.first_sample + (width - 1) / 2);
  label.add("ROSETTA:CAM_WINDOW_POS_ALONG_COL", readout.first_line + (height - 1) / 2);
  label.add("OBJECT", "IMAGE");
  label.add("  LINES", height);
  label.add("  LINE_SAMPLES", width);
  label.add("  SAMPLE_TYPE", "LSB_UNSIGNED_INTEGER");
  label.add("  SAMPLE_BITS", 16);
  label.add("  SOURCE_SAMPLE_BITS", 12);
  label.add_quoted("  SAMPLE_DISPLAY_DIRECTION", "RIGHT");
  label.add_quoted("  LINE_DISPLAY_DIRECTION", "UP");
  label.add("END_OBJECT", "IMAGE");
}

std::string twelve_bit_samples(std::span<const float> pixels) {
  std::string bytes(2 * pixels.size(), '\0');
  for (std::size_t k = 0; k < pixels.size(); ++k) {
    const long count = pixels[k] > 0 ? std::lrint(std::min(pixels[k], 4095.0F)) : 0;
    bytes[2 * k] = static_cast<char>(count & 0xFF);
    bytes[2 * k + 1] = static_cast<char>(count >> 8);
  }
  return bytes;
}

}  // namespace

void write_navcam_product(const Frame& frame, const std::filesystem::path& label_file,
                          std::string_view note) {
  const auto image_file = std::filesystem::path(label_file).replace_extension(".IMG");
  if (!frame.time || !frame.exposure_s || frame.readout.value_or(Readout{}).binning != 1 ||
      image_file == label_file) {
    throw InputError(label_file,
                     "a NAVCAM product needs a time, an exposure, unbinned pixels, and "
                     "a label that is not named .IMG");
  }
  imaging::camera_of_readout(frame,
                             load_camera("navcam").camera);  // throws unless it is on the CCD

  LabelText label;
  label.add("PDS_VERSION_ID", "PDS3");
  label.add("RECORD_TYPE", "FIXED_LENGTH");
  label.add("RECORD_BYTES", 2 * frame.pixels.width());
  label.add("FILE_RECORDS", frame.pixels.height());
  label.add("^IMAGE", fmt::format("(\"{}\",1)", image_file.filename().string()));
  label.add_quoted("PRODUCT_ID", label_file.stem().string());
  label.add_quoted("NOTE", note);
  label.add_quoted("PROCESSING_LEVEL_ID", "2");
  label.add("IMAGE_TIME", frame.time->iso(TimeScale::utc, 6));
  label.add("START_TIME", (*frame.time - *frame.exposure_s / 2).iso(TimeScale::utc));
  label.add("STOP_TIME", (*frame.time + *frame.exposure_s / 2).iso(TimeScale::utc));
  label.add_quoted("MISSION_ID", "ROSETTA");
  label.add("INSTRUMENT_HOST_ID", "RO");
  label.add("INSTRUMENT_ID", "NAVCAM");
  label.add_quoted("TARGET_NAME", frame.target.empty() ? "UNK" : frame.target);
  label.add("EXPOSURE_DURATION", fmt::format("{:.6f} <s>", *frame.exposure_s));
  label.add("ROSETTA:CAM_COVER_POSITION", frame.filter == "foc_natt" ? "FOC_NATT" : "FOC_ATT");
  label.add("ROSETTA:CAM_GAIN", "HIGH");
  add_label_geometry(frame.geometry, label);
  add_label_image(frame, label);

  internal::AtomicFile image(image_file);
  internal::AtomicFile text(label_file);
  image.stream() << twelve_bit_samples(frame.pixels.pixels());
  text.stream() << label.finished();
  image.finish();
  text.finish();
  image.commit();
  text.commit();
}

}  // namespace cometnav
