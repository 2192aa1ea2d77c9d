// From the keywords of a label or header to a frame's time, camera and geometry.
#pragma once

#include <optional>
#include <string_view>

#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/pointing.hpp"

#include "formats/fits_header.hpp"
#include "formats/odl.hpp"
#include "metadata/timing.hpp"

namespace cometnav::imaging {

/// A VICAR label serves as both blocks.
void describe_from_pds3(const OdlBlock& label, const OdlBlock& image, Frame& frame);
void describe_from_fits(const FitsHeader& header, Frame& frame);

/// Camera and pointing from a TAN projection. Throws InputError for a sky WCS that it cannot use.
void describe_from_wcs(const FitsHeader& header, Frame& frame);

/// Five times the fastest spacecraft so far: anything above it is a mistake of units.
inline constexpr double fastest_observer_m_s = 1e6;

/// The camera's barycentric state: from NEOSSat's and New Horizons' keywords, or from our own.
void describe_observer(const FitsHeader& header, Frame& frame);
void describe_observer(const OdlBlock& label, Frame& frame);

/// From the cards `stem` X, Y and Z, in units of that size. Nothing for the archives' 1e32.
std::optional<Eigen::Vector3d> header_vector(const FitsHeader& header, const std::string& stem,
                                             double unit, const char* axes = "XYZ");

/// RIGHT_ASCENSION and DECLINATION, with the clock angle under `roll_key`, or with none.
std::optional<Pointing> label_pointing(const OdlBlock& label, std::string_view roll_key);

/// Where the telescope or the camera says that it pointed, with no roll.
std::optional<Eigen::Vector3d> rough_boresight(const FitsHeader& header);
std::optional<Eigen::Vector3d> rough_boresight(const OdlBlock& label);

}  // namespace cometnav::imaging
