// What the entries of several missions need to read their labels.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/pointing.hpp"

#include "cameras/optics.hpp"
#include "metadata/metadata.hpp"
#include "missions/missions.hpp"

namespace cometnav::imaging {

inline constexpr auto distance_units =
    std::to_array<UnitSize>({{"", 1000}, {"km", 1000}, {"m", 1}});

/// Empty for no statement.
std::string lower_text(const OdlStatement* statement);

/// A pixel coordinate or a binning factor.
int small_integer(const OdlStatement* statement, int fallback);
int small_integer(const FitsHeader& header, const std::string& key, int fallback);

std::optional<Eigen::Vector3d> label_vector(const OdlBlock& label, std::string_view key,
                                            std::span<const UnitSize> units = distance_units);

/// From vectors that start at the spacecraft, as the archives' do.
void set_state(const std::optional<Eigen::Vector3d>& to_target_m,
               const std::optional<Eigen::Vector3d>& target_velocity_m_s,
               const std::optional<Eigen::Vector3d>& to_sun_m, FrameGeometry& geometry);
/// From SC_TARGET_POSITION_VECTOR and its kin, if they are in J2000.
void read_label_state(const OdlBlock& label, double unstated_speed_m_s, FrameGeometry& geometry);

/// The rotation from J2000 to axes whose +z is within `tolerance_rad` of the boresight. Labels
/// put a quaternion's scalar in any place, whatever they say of it, so each is tried. Nothing if
/// none fits, or if two that differ do.
std::optional<Eigen::Matrix3d> rotation_about_boresight(const OdlStatement* quaternion,
                                                        const Eigen::Vector3d& boresight,
                                                        double tolerance_rad);

/// Gives the frame its part of the camera, or a warning if that part is not on the CCD.
void place_on_ccd(const Camera& whole, const Readout& readout, Frame& frame);

/// The same for an archive whose windows are not read: only the whole detector gets a camera, and
/// with it `doubt` as a warning. A camera that the frame has already stays.
void place_on_whole_ccd(const Camera& whole, int binning, std::string_view doubt, Frame& frame);

}  // namespace cometnav::imaging
