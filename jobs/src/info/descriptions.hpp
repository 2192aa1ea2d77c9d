// What the info job says of each kind of file.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/catalogue_files.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/odcore/tracking_data.hpp"
#include "cometnav/photometry/light_curve.hpp"
#include "cometnav/photometry/photometry_model.hpp"

namespace cometnav::jobs {

Json describe_frame(const Frame& frame);
Json describe_cleaning(const CleaningSummary& summary);
Json describe_camera_model(const CameraModel& model);
Json describe_table(const Table& table);
Json describe_catalogue(const CatalogueSummary& summary);
Json describe_light_curve(const LightCurve& curve);
Json describe_photometry(const PhotometryModel& model);
Json describe_scenario(const std::filesystem::path& file);
Json describe_orbit_run(const std::filesystem::path& file, Monitor& monitor);
Json describe_planning_run(const std::filesystem::path& file, Monitor& monitor);
Json describe_saved_solution(const std::filesystem::path& file);
/// Sizes are left out of a mesh whose unit is not known, and mass properties if it bounds no solid.
Json describe_mesh(const ShapeFile& shape, bool unit_is_known, Monitor& monitor);

Json describe_body(const Body& body, Monitor& monitor);

Json describe_gravity_file(const std::filesystem::path& file, Monitor& monitor);

/// The kernels `beside` it give names and clocks.
Json describe_kernel(const std::filesystem::path& file, std::vector<std::filesystem::path> beside,
                     Monitor& monitor);

Json describe_horizons(const std::filesystem::path& file, Monitor& monitor);

Json describe_tracking(const TrackingFile& tracking);

/// Nothing for a file of another kind.
std::optional<Json> describe_if_message(const std::filesystem::path& file, Monitor& monitor);

/// As `outline`, with a block for each series or segment.
std::string outline_by_parts(Json description);

}  // namespace cometnav::jobs
