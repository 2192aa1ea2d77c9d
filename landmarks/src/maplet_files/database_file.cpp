// The layout of a maplet database, stated once for both the writer and the reader.
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/landmarks/maplet.hpp"

#include "maplet_files/checks.hpp"
#include "maplet_files/table_reader.hpp"
#include "maplet_files/table_writer.hpp"

namespace cometnav {
namespace {

constexpr const char* database_content = "cometnav maplets";
constexpr int database_version = 2;

struct BuildRow {
  std::string body;
  LandmarkId next_id = 0;
  MapletDatabase::Progress progress;
  double shape_sigma_m = 0;
};

struct SightingRow : MapletSighting {
  LandmarkId maplet = 0;
};

/// The member of a member, and so on.
template <typename... Members>
auto nested(Members... members) {
  return [=](auto& row) -> auto& {
    return (row.*....*members);
  };
}

void lay_out_build(auto& file, auto& rows, int version) {
  using Progress = MapletDatabase::Progress;
  const auto progress = [](auto member) { return nested(&BuildRow::progress, member); };
  file.table("BUILD", rows);
  file.column({"BODY", "", "the body's name"}, rows, &BuildRow::body);
  file.column({"NEXT_ID", "", "no id from here up has been given out"}, rows, &BuildRow::next_id);
  file.column({"ROUNDS_LEFT", "", "zero unless this is a checkpoint"}, rows,
              progress(&Progress::rounds_left));
  file.column({"FIRST_NEW_FRAME", "", "the first frame that this build added"}, rows,
              progress(&Progress::first_new_frame));
  file.column({"FIRST_NEW_ID", "", "the first maplet that this build added"}, rows,
              progress(&Progress::first_new_id));
  file.column({"FINEST_CELL", "m", "the cell that this build aims at"}, rows,
              progress(&Progress::cell_m));
  if (version < 2) return;
  file.column({"SHAPE_SIGMA", "m", "error in height that wide areas share; or 0"}, rows,
              &BuildRow::shape_sigma_m);
}

void lay_out_maplets(auto& file, auto& rows) {
  file.table("MAPLETS", rows);
  file.column({"ID", "", "of the landmark"}, rows, &Maplet::id);
  file.column({"ORIGIN", "m", "the landmark, in the body frame"}, rows, &Maplet::origin_m);
  file.column({"COVARIANCE", "m2", "of the origin"}, rows, &Maplet::covariance_m2);
  file.column({"MAPLET_FROM_BODY", "", "rows: the maplet's x, y and up in the body frame"}, rows,
              &Maplet::maplet_from_body);
  file.column({"CELL", "m", "the side of a cell"}, rows, &Maplet::cell_m);
  file.column({"CORRELATION", "", "median, with the frames that made it"}, rows,
              &Maplet::correlation);
  file.column({"RESIDUAL", "pixel", "of its sightings, rms"}, rows, &Maplet::residual_px);
  file.column({"MISSES", "", "frames that failed to show it since one did"}, rows, &Maplet::misses);
  file.column({"CHANGED", "", "later frames no longer show it"}, rows, &Maplet::changed);
  file.column({"HEIGHTS", "m", "n+1 by n+1 corners, x running fastest"}, rows, &Maplet::heights_m);
  file.column({"ALBEDO", "", "n by n cells, x running fastest; 0 if unknown"}, rows,
              &Maplet::albedo);
}

void lay_out_sightings(auto& file, auto& rows) {
  file.table("SIGHTINGS", rows);
  file.column({"MAPLET", "", "its ID"}, rows, &SightingRow::maplet);
  file.column({"FRAME", "", "a row of FRAMES, from 0"}, rows, &SightingRow::frame);
  file.column({"PIXEL", "pixel", "sample and line, from 0"}, rows, &SightingRow::pixel);
  file.column({"COVARIANCE", "pixel2", "of the pixel"}, rows, &SightingRow::covariance_px2);
  file.column({"CORRELATION", "", "of maplet and frame"}, rows, &SightingRow::correlation);
  file.column({"SHAPED", "", "the frame made heights and albedos"}, rows, &SightingRow::shaped);
}

void lay_out_frames(auto& file, auto& rows, int version) {
  const auto view = [](auto... members) { return nested(&MapletFrame::view, members...); };
  const auto camera = [&](auto... members) { return view(&View::camera, members...); };
  const auto first = [](auto member) { return nested(&MapletFrame::first_pose, member); };
  file.table("FRAMES", rows);
  file.column({"NAME", "", "of the frame"}, rows, &MapletFrame::name);
  file.column({"TIME", "s", "whole and fraction since 2000-01-01T12:00:00 TAI"}, rows,
              &MapletFrame::time);
  file.column({"WIDTH", "pixel", "samples"}, rows, camera(&Camera::width));
  file.column({"HEIGHT", "pixel", "lines"}, rows, camera(&Camera::height));
  file.column({"PRINCIPAL_POINT", "pixel", "sample and line, from 0"}, rows,
              camera(&Camera::principal_point_px));
  file.column({"PIXEL_FROM_PLANE", "pixel", "applied to the distorted (x/z, y/z)"}, rows,
              camera(&Camera::pixel_from_plane));
  file.column({"DISTORTION_DEGREE", "", "the largest i + j in use"}, rows,
              camera(&Camera::distortion, &Distortion::degree));
  file.column({"DISTORTION_X", "", "[i][j] times (x/z)^i (y/z)^j is added to x/z"}, rows,
              camera(&Camera::distortion, &Distortion::x));
  file.column({"DISTORTION_Y", "", "the same for y/z"}, rows,
              camera(&Camera::distortion, &Distortion::y));
  file.column({"TOWARDS_SUN", "", "unit vector in the body frame"}, rows, view(&View::towards_sun));
  file.column({"POSITION", "m", "of the camera in the body frame, adjusted"}, rows,
              view(&View::pose, &Pose::position_m));
  file.column({"CAMERA_FROM_BODY", "", "adjusted"}, rows,
              view(&View::pose, &Pose::camera_from_body));
  file.column({"FIRST_POSITION", "m", "without the maplets"}, rows, first(&Pose::position_m));
  file.column({"FIRST_CAMERA_FROM_BODY", "", "without the maplets"}, rows,
              first(&Pose::camera_from_body));
  file.column({"FIRST_COVARIANCE", "", "shift (m, body frame), then turn (rad, camera frame)"},
              rows, &MapletFrame::first_covariance);
  if (version < 2) return;
  file.column({"GAMMA", "", "of the tone curve that was undone"}, rows, &MapletFrame::gamma);
  file.column({"FOCAL_SIGMA", "", "as a share of the focal length"}, rows,
              camera(&Camera::focal_length_relative_sigma));
}

void lay_out_mesh(auto& file, const std::string& name, auto& mesh) {
  file.table(name + "_VERTICES", mesh.vertices_m);
  file.column({"POSITION", "m", "in the body frame"}, mesh.vertices_m, std::identity());
  file.table(name + "_FACES", mesh.faces);
  file.column({"VERTICES", "", "rows from 0, anticlockwise from outside"}, mesh.faces,
              std::identity());
}

void lay_out(auto& file, auto& database, auto& build, auto& sightings, int version) {
  lay_out_build(file, build, version);
  lay_out_maplets(file, database.maplets);
  lay_out_sightings(file, sightings);
  lay_out_frames(file, database.frames, version);
  lay_out_mesh(file, "SURFACE", database.surface);
  lay_out_mesh(file, "DATUM", database.datum);
}

bool opens_as_database(const std::string& head) {
  return head.starts_with("SIMPLE  =") &&
         head.find(fmt::format("CONTENT = '{}'", database_content)) != std::string::npos;
}

}  // namespace

void write_maplets(const std::filesystem::path& file, const MapletDatabase& database) {
  maplet_files::check_database(file, database);
  const std::vector<BuildRow> build{
      {database.body, database.next_id, database.progress, database.shape_sigma_m}};
  std::vector<SightingRow> sightings;
  for (const Maplet& maplet : database.maplets) {
    for (const MapletSighting& seen : maplet.sightings) sightings.push_back({seen, maplet.id});
  }
  maplet_files::TableWriter writer;
  lay_out(writer, database, build, sightings, database_version);
  writer.write(file, database_content, database_version);
}

MapletDatabase read_maplets(const std::filesystem::path& file) {
  if (!opens_as_database(internal::read_head(file, 2880))) {
    throw InputError(file, "is not a maplet database; `cometnav maplets` makes one");
  }
  maplet_files::TableReader reader(file);
  const double version = reader.stated("VERSION");
  if (version != 1 && version != database_version) {
    throw InputError(file, "VERSION",
                     fmt::format("found {}, expected 1 to {}{}", version, database_version,
                                 version > database_version ? ": it needs a later cometnav" : ""));
  }
  reader.verify();
  MapletDatabase database;
  std::vector<BuildRow> build;
  std::vector<SightingRow> sightings;
  lay_out(reader, database, build, sightings, static_cast<int>(version));
  if (build.size() != 1) {
    throw InputError(file, "BUILD", fmt::format("found {} rows, expected one", build.size()));
  }
  database.body = build[0].body;
  database.next_id = build[0].next_id;
  database.progress = build[0].progress;
  database.shape_sigma_m = build[0].shape_sigma_m;
  auto maplet = database.maplets.begin();
  for (const SightingRow& row : sightings) {
    while (maplet != database.maplets.end() && maplet->id != row.maplet) ++maplet;
    if (maplet == database.maplets.end()) {
      throw InputError(file, "SIGHTINGS",
                       fmt::format("maplet {} is missing or out of order", row.maplet));
    }
    maplet->sightings.push_back(static_cast<const MapletSighting&>(row));
  }
  maplet_files::check_database(file, database);
  return database;
}

bool is_maplet_file(const std::filesystem::path& file) {
  try {
    return opens_as_database(internal::read_head(file, 2880));
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace cometnav
