#include "cometnav/jobs/catalog.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/imaging/catalogue_files.hpp"
#include "cometnav/imaging/star_catalogue.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/jobs/work_folder.hpp"

#include "info/descriptions.hpp"

namespace cometnav::jobs {
namespace {

CatalogResult index_catalogues(const CatalogJob& job, Monitor& monitor) {
  CatalogResult result{.work = WorkFolder(job.work_folder)};
  StarIndexWriter index(result.work.path() / "stars.idx");
  std::size_t taken = 0;
  const auto take = [&](const Star& star) {
    if (!(star.magnitude <= job.faintest.value_or(INFINITY))) return;
    index.add(star);
    const auto last = static_cast<double>(result.counts.size() - 1);
    ++result.counts[static_cast<std::size_t>(std::clamp(2 * (star.magnitude + 2.0), 0.0, last))];
    ++taken;
  };
  Progress progress(monitor, "files", job.files.size());
  for (const std::filesystem::path& file : job.files) {
    result.files.emplace_back(file, read_catalogue(file, take, {job.epoch, job.magnitude_column}));
    for (const std::string& warning : result.files.back().second.warnings)
      monitor.warn(file.string() + ": " + warning);
    progress.advance();
  }
  if (taken == 0) {
    result.no_result_reason =
        job.faintest ? "no star is as bright as `faintest`" : "the files hold no stars";
    return result;
  }
  result.stars = index.commit();
  result.repeated = taken - result.stars;
  return result;
}

}  // namespace

Declaration declare(CatalogJob& job) {
  return {"catalog",
          "Make a sky index of star catalogues, such as Debian's astrometry-data-tycho2",
          {Option("files", &job.files, "",
                  "Hipparcos, Tycho-2, PPMXL or Gaia, as text, VOTable or FITS")
               .positional("FILE")
               .required(),
           {"faintest", &job.faintest, "MAGNITUDE", "Leave out fainter stars"},
           Option("epoch", &job.epoch, "YEAR", "Of the positions, if the files do not state it")
               .within(1800, 2200),
           {"magnitude_column", &job.magnitude_column, "NAME",
            "(default: the nearest to the visual band)"}}};
}

CatalogResult run(const CatalogJob& job, Observer& observer) {
  return monitored(job, observer, index_catalogues);
}

void write(const CatalogResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  if (result.found()) result.work.copy_to(folder, "stars.idx");
}

Summary summarise(const CatalogResult& result, const std::filesystem::path& folder) {
  Summary summary{{{"stars", result.stars}}};
  if (result.found()) {
    summary.json.update(
        {{"repeated", result.repeated}, {"index", (folder / "stars.idx").string()}});
    summary.text = outline(summary.json);
  }
  for (const auto& [file, catalogue] : result.files) {
    Json described{{"file", file.string()}};
    described.update(describe_catalogue(catalogue));
    summary.json["files"].push_back(std::move(described));
  }
  return summary;
}

}  // namespace cometnav::jobs
