// What the CCSDS orbit and attitude messages share; see docs/reference/tracking_files.md.
#pragma once

#include <optional>
#include <string>

#include "cometnav/astro/epoch.hpp"

namespace cometnav {

enum class CcsdsSyntax { kvn, xml };

/// How a segment asks to be used.
struct CcsdsInterpolation {
  std::string method;  ///< HERMITE, LAGRANGE or LINEAR; empty if it is not stated.
  int degree = 0;
  /// Records outside these times serve only to interpolate.
  std::optional<Epoch> useable_start;
  std::optional<Epoch> useable_stop;
};

}  // namespace cometnav
