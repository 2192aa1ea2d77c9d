#include "fuzz/parsers.hpp"

#include <array>
#include <stdexcept>

#include "cometnav/imaging/artefacts.hpp"
#include "cometnav/imaging/sky.hpp"
#include "cometnav/lander/attitude.hpp"
#include "cometnav/lander/flight_scenario.hpp"
#include "cometnav/landmarks/exchange.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/planning_run.hpp"
#include "cometnav/odcore/tracking_data.hpp"
#include "cometnav/photometry/light_curve.hpp"
#include "cometnav/photometry/photometry_model.hpp"

#include "fuzz/entry_points.hpp"

namespace cometnav::test {
namespace {

using entry::File;

constexpr bool fixed_layout = true;

// The other files of the model are among those beside it.
void colmap_model(File file) {
  encode_colmap(read_colmap(file, 1).reconstruction);
}

void spc_project(File file) {
  encode_spc(read_spc(std::array{file.parent_path()}).reconstruction);
}

// Formats that one reader tells apart by content have a line each, so that each gets its time.
constexpr Parser parser_table[] = {
    {"text", "input.txt", entry::text},
    {"table", "input.csv", entry::table},
    {"epoch", "input.txt", entry::epoch},
    {"body", "input.yaml", entry::body},
    {"gravity_field", "field.tab", [](File file) { read_body(file.parent_path() / "field.yaml"); }},
    {"rotation", "input.csv", entry::rotation},
    {"track", "input.csv", entry::track},
    {"horizons", "input.txt", entry::track},
    {"eop", "input.txt", entry::earth_orientation},
    {"text_kernel", "input.tf", entry::kernel},
    {"dynamic_frames", "input.tf", entry::dynamic_frames},
    {"spk", "input.bsp", entry::kernel, fixed_layout},
    {"ck_pck", "input.bc", entry::kernel, fixed_layout},
    {"oem", "input.oem", entry::oem},
    {"aem", "input.aem", entry::aem},
    {"mesh", "input.stl", entry::mesh},
    {"vtk", "input.vtk", entry::mesh},
    {"icq", "input.icq", entry::mesh},
    {"radius_grid", "input.tab", entry::mesh},
    {"tetgen_node", "cells.node", entry::mesh},
    {"tetgen_face", "points.face", entry::mesh},
    {"tetgen_ele", "points.ele", entry::mesh},
    {"mesh_survey", "input.obj.gz", entry::large_mesh},
    {"dsk", "input.bds", entry::mesh, fixed_layout},
    {"pds3", "input.img", entry::frame},
    {"pds4", "input.xml", entry::frame},
    {"vicar", "input.vic", entry::frame},
    {"instrument_kernel", "input.ti", entry::instrument_kernel},
    {"fits", "input.fits", entry::frame, fixed_layout},
    {"picture", "input.pic", entry::frame, fixed_layout},
    {"raw", "input.raw", entry::raw_frame},
    {"camera", "input.yaml", entry::camera},
    {"geometry", "input.csv", entry::geometry},
    {"artefacts", "input.csv", [](File file) { read_artefacts(file); }},
    {"observer", "input.csv", [](File file) { read_observer_track(file); }},
    {"text_catalogue", "input.dat", entry::catalogue},
    {"votable", "input.vot", entry::catalogue},
    {"binary_catalogue", "input.fits", entry::catalogue, fixed_layout},
    {"photometry", "input.yaml", [](File file) { read_photometry(file).peak_radiance(0.5); }},
    {"light_curve", "input.txt", [](File file) { read_light_curve(file); }},
    {"tdm", "input.tdm", entry::tracking},
    {"odf", "input.odf", entry::tracking, fixed_layout},
    {"ifms", "R32ICL1L02_D1X_142680307_00.TAB", entry::tracking},
    {"media", "input.tro", [](File file) { read_media_calibrations(file); }},
    {"run", "input.yaml", entry::run},
    {"planning_run", "input.yaml", [](File file) { read_planning_run(file); }},
    {"measurements", "measured.csv",
     [](File file) { entry::run(file.parent_path() / "measured.yaml"); }},
    {"solution", "input.yaml", [](File file) { read_apriori(file); }},
    {"scenario", "input.yaml",
     [](File file) {
       read_flight_scenario(file);
       read_attitude_scenario(file);
     }},
    {"colmap_cameras", "cameras.txt", colmap_model},
    {"colmap_images", "images.txt", colmap_model},
    {"colmap_points", "points3D.txt", colmap_model},
    {"colmap_binary_cameras", "cameras.bin", colmap_model, fixed_layout},
    {"colmap_binary_images", "images.bin", colmap_model, fixed_layout},
    {"colmap_binary_points", "points3D.bin", colmap_model, fixed_layout},
    {"spc_sum", "N1.SUM", spc_project},
    {"spc_lmk", "AB0001.LMK", spc_project},
    {"maplets", "input.fits", [](File file) { read_maplets(file); }, fixed_layout},
    {"map_block", "input.bin", entry::map_block, fixed_layout},
    {"saved_loop", "input.bin", entry::saved_loop, fixed_layout},
    {"spc_map", "input.map", [](File file) { read_spc_map(file); }, fixed_layout}};

}  // namespace

std::span<const Parser> all_parsers() {
  return parser_table;
}

const Parser& parser_named(std::string_view name) {
  std::string names;
  for (const Parser& parser : parser_table) {
    if (parser.name == name) return parser;
    names.append(" ").append(parser.name);
  }
  throw std::invalid_argument("expected one of the parsers" + names);
}

std::filesystem::path fuzz_folder() {
  return COMETNAV_FUZZ_FOLDER;
}

ParserFolder::ParserFolder() {
  std::filesystem::copy(fuzz_folder() / "beside", scratch_.folder());
}

std::string ParserFolder::feed(const Parser& parser, std::string_view bytes) const {
  std::filesystem::remove(scratch_ / parser.file_name);  // ext4 would sync a file that is rewritten
  const std::filesystem::path file = scratch_.write(parser.file_name, bytes);
  return error_of([&] { parser.read(file); });
}

}  // namespace cometnav::test
