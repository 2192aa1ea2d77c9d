// A detector's known blemishes. docs/reference/detection.md gives the file's format.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include <Eigen/Core>

namespace cometnav {

struct Artefact {
  std::string camera;  ///< A frame's instrument, in any letter case; empty for every camera.
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();  ///< On the whole detector, unbinned.
  /// A source there that is over three times as bright is not the artefact. Zero if not known.
  double signal_dn_s = 0;
};

/// Throws InputError.
std::vector<Artefact> read_artefacts(const std::filesystem::path& file);
void write_artefacts(std::span<const Artefact> artefacts, const std::filesystem::path& file);

}  // namespace cometnav
