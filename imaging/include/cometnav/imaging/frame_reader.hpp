// Reads frames and completes them with what the user states: a camera, a geometry table, SPICE
// kernels, or the layout of files that have no header.
#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/geometry_table.hpp"

namespace cometnav {

struct RawLayout {
  int width = 0;
  int height = 0;
  std::string sample_type;  ///< u, i or f, the bits, then le or be: "u8", "u16le", "f32be".
  std::size_t header_bytes = 0;

  /// From "WIDTHxHEIGHT:TYPE[:HEADER_BYTES]", such as "1024x1024:u16le". Throws InputError.
  static RawLayout parse(std::string_view text);
};

/// Geometry from SPICE kernels. It replaces a frame's own, and a geometry table replaces it. An
/// empty name stands for the frame's target, or for what its MissionCamera has.
struct FrameKernels {
  std::vector<std::filesystem::path> files;
  std::string spacecraft;
  std::string body;
  std::string camera_frame;
  /// The axes of that frame along growing `sample` and along the boresight, such as "-y,+z". A
  /// third, along growing `line`, gives the handedness of a camera from an instrument kernel.
  std::string camera_axes;
  /// The name or id of a camera in an instrument kernel, which then replaces the frame's own.
  std::string instrument;
};

namespace imaging {
class KernelCamera;
class KernelGeometry;
}  // namespace imaging

struct FrameReaderOptions {
  /// A built-in name, a camera file or an instrument kernel; it replaces the frame's own.
  std::string camera;
  std::filesystem::path geometry_table;
  std::optional<RawLayout> raw_layout;  ///< For files that have neither header nor label.
  FrameKernels kernels;
};

class FrameReader {
 public:
  /// Reads the camera file and the table, once. Throws InputError.
  explicit FrameReader(const FrameReaderOptions& options = {});

  /// Safe across threads. Throws InputError.
  Frame read(const std::filesystem::path& file) const;

  /// The same, but a label whose data file is missing gives a frame with no pixels.
  Frame read_with_or_without_pixels(const std::filesystem::path& file) const;

  /// The same for a dark or a flat. It needs no row in the table, and takes the camera's detector
  /// only if it is stored as bare pixels: a master flat has no bias left.
  Frame read_calibration(const std::filesystem::path& file) const;

  /// The frames that the geometry table describes, in the order of its rows and with no pixels.
  /// Each reaches from its first sample and line to the detector's far corner. It needs a built-in
  /// camera or a camera file. Throws InputError.
  std::vector<Frame> planned_frames() const;

 private:
  Frame completed(Frame frame) const;

  std::optional<CameraModel> camera_;
  bool camera_is_built_in_ = false;
  std::optional<GeometryTable> geometry_;
  std::optional<RawLayout> raw_layout_;
  std::shared_ptr<const imaging::KernelGeometry> kernels_;
  std::shared_ptr<const imaging::KernelCamera> kernel_camera_;
};

}  // namespace cometnav
