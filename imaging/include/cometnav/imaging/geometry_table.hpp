// Time and geometry for frames whose files lack them or have them wrong: a row a frame.
// docs/reference/frames.md lists the columns.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/imaging/frame.hpp"

namespace cometnav {

class GeometryTable {
 public:
  /// Checks every row. Throws InputError.
  static GeometryTable read(const std::filesystem::path& file);

  /// Overrides what the frame's row states and keeps the rest. False if it has no row.
  bool apply(Frame& frame) const;

  /// Of its frames, in the order of the rows, without any folder.
  const std::vector<std::string>& names() const { return names_; }

 private:
  struct Row {
    std::optional<Epoch> time;
    std::optional<double> exposure_s;
    std::optional<Readout> readout;
    FrameGeometry geometry;
  };
  std::map<std::string, Row> rows_;  // by frame name, in lower case
  std::vector<std::string> names_;
};

}  // namespace cometnav
