// What turns light into numbers. Part of cometnav::imaging_kernels.
#pragma once

#include <optional>

namespace cometnav {

/// The lines that a pixel's charge passes under while an unshuttered CCD shifts it.
enum class SmearSource {
  whole_column,   ///< Flushed before the exposure and shifted out after it.
  earlier_lines,  ///< Shifted out past line 0, with no flush.
  later_lines,    ///< Shifted out past the last line, with no flush.
};

/// A source's magnitude is zero_point + slope log10(its signal in DN a second).
struct MagnitudeCurve {
  double zero_point = 0;
  double slope = -2.5;
};

/// In the units of the frame's values (DN). What is not known is empty.
struct Detector {
  std::optional<double> bias_dn;
  std::optional<double> saturation_dn;
  std::optional<double> read_noise_dn;
  std::optional<double> gain_e_per_dn;
  std::optional<double> line_transfer_s;  ///< The time to shift the charge by one unbinned line.
  SmearSource smear_source = SmearSource::whole_column;
  std::optional<MagnitudeCurve> magnitude_curve;
};

/// The part of the detector that a frame holds.
struct Readout {
  int first_sample = 0;  ///< In unbinned pixels, from zero.
  int first_line = 0;
  int binning = 1;

  bool operator==(const Readout&) const = default;
};

}  // namespace cometnav
