// Thinning a maplet database, and exchange with SPC; docs/reference/maplet_files.md has the
// formats.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "cometnav/jobs/job.hpp"
#include "cometnav/jobs/poses.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/odcore/observables.hpp"

namespace cometnav::jobs {

struct ThinMapletsJob {
  std::filesystem::path database;
  double spacing_m = ThinningOptions().spacing_m;
  int least_views = ThinningOptions().least_sightings;
};

struct ThinMapletsResult : JobResult {
  MapletDatabase database;
  ThinningOptions options;
  std::size_t removed = 0;

  /// What was kept, in words.
  std::string kept() const;
};

Declaration declare(ThinMapletsJob& job);
ThinMapletsResult run(const ThinMapletsJob& job, Observer& observer);
/// maplets.fits and maplets.csv, if any maplet is left.
void write(const ThinMapletsResult& result, const std::filesystem::path& folder,
           Observer& observer);
void write_tables(const ThinMapletsResult& result, TableSink& tables);
Summary summarise(const ThinMapletsResult& result, const std::filesystem::path& folder);

struct ImportMapletsJob {
  std::vector<std::filesystem::path> maps;  ///< MAP files, or folders of them.
  std::filesystem::path body;               ///< For a new database,
  std::filesystem::path extend;             ///< or else one to add them to.
};

struct ImportMapletsResult : JobResult {
  MapletDatabase database;
  std::vector<std::pair<std::string, LandmarkId>> added;  ///< Each file's name, and its new id.
  std::vector<std::filesystem::path> left_out;

  /// How many were taken, in words.
  std::string imported() const;
};

Declaration declare(ImportMapletsJob& job);
ImportMapletsResult run(const ImportMapletsJob& job, Observer& observer);
/// maplets.fits, maplets.csv and imported.csv.
void write(const ImportMapletsResult& result, const std::filesystem::path& folder,
           Observer& observer);
void write_tables(const ImportMapletsResult& result, TableSink& tables);
Summary summarise(const ImportMapletsResult& result, const std::filesystem::path& folder);

struct ExportMapletsJob {
  std::filesystem::path database;
  std::optional<double> edge_m;
  std::string format = "ply";
  std::string unit = "m";
  bool spc = false;
  bool sum_lmk = false;
  ColmapWriting writing;
  bool flight_map = false;
};

struct ExportMapletsResult : JobResult {
  MapletDatabase database;  ///< With its surface refined.
  std::string format;
  std::string unit;
  bool spc = false;
  std::optional<EncodedModel> sum_lmk;
  std::optional<EncodedModel> colmap;
  std::vector<std::byte> flight_map;  ///< As map_block.hpp has it; empty unless it was asked for.

  /// A line for the mesh and one for each other kind of file, as they are written to the folder.
  std::string exported(const std::filesystem::path& folder) const;
};

Declaration declare(ExportMapletsJob& job);
ExportMapletsResult run(const ExportMapletsJob& job, Observer& observer);
/// The surface, and any MAP files with map_names.csv, SUM and LMK files, and COLMAP model.
void write(const ExportMapletsResult& result, const std::filesystem::path& folder,
           Observer& observer);
Summary summarise(const ExportMapletsResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
