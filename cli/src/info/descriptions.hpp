// What `cometnav info` says of each kind of file.
#pragma once

#include "cometnav/astro/table.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/catalogue_files.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/photometry/light_curve.hpp"
#include "cometnav/photometry/photometry_model.hpp"

#include "program/console.hpp"
#include "program/result.hpp"

namespace cometnav::cli {

Json describe_frame(const Frame& frame);
Json describe_cleaning(const CleaningSummary& summary);
Json describe_camera_model(const CameraModel& model);
Json describe_table(const Table& table);
Json describe_catalogue(const CatalogueSummary& summary);
Json describe_light_curve(const LightCurve& curve);
Json describe_photometry(const PhotometryModel& model);
Json describe_scenario(const std::filesystem::path& file);
Json describe_orbit_run(const std::filesystem::path& file, Console& console);
Json describe_saved_solution(const std::filesystem::path& file);

}  // namespace cometnav::cli
