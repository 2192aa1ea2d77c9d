// A sky index of star catalogues; docs/reference/catalogues.md lists their formats.
#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "cometnav/imaging/catalogue_files.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/jobs/work_folder.hpp"

namespace cometnav::jobs {

struct CatalogJob {
  std::vector<std::filesystem::path> files;
  std::optional<double> faintest;
  std::optional<double> epoch;  ///< A Julian year.
  std::string magnitude_column;
  /// An index may be far larger than memory, so it is built here. By default, a temporary folder.
  std::filesystem::path work_folder;
};

struct CatalogResult : JobResult {
  WorkFolder work;  ///< Holds stars.idx.
  std::vector<std::pair<std::filesystem::path, CatalogueSummary>> files;
  std::size_t stars = 0;
  std::size_t repeated = 0;
  std::array<double, 60> counts{};  ///< Of the stars in each half magnitude, from -2 on.
};

Declaration declare(CatalogJob& job);
CatalogResult run(const CatalogJob& job, Observer& observer);
/// stars.idx, if there are stars.
void write(const CatalogResult& result, const std::filesystem::path& folder, Observer& observer);
Summary summarise(const CatalogResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
