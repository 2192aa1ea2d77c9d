// The header of a FITS file that is written.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "cometnav/imaging/sky.hpp"

#include "formats/fits_checks.hpp"

namespace cometnav::imaging {

class FitsCards {
 public:
  void add(std::string_view key, std::string_view value, std::string_view comment = "");
  /// Shortened to fit, and with a question mark for what is not printable ASCII.
  void add_text(std::string_view key, std::string_view value, std::string_view comment = "");
  void add_real(std::string_view key, double value, std::string_view comment = "");

  /// With its end, and filled to a whole block.
  std::string finished() const;

 private:
  std::string text_;
};

/// The cards of a projection that is fitted to the view. Returns its largest miss in pixels, or
/// nothing if none fits; no card is then added.
std::optional<double> add_wcs(const SkyView& view, FitsCards& cards);

}  // namespace cometnav::imaging
