#include "cometnav/jobs/exposure.hpp"

#include <map>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/astro/kernels.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/astro/trajectory.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/photometry/exposure.hpp"

#include "photometry/geometry_rows.hpp"
#include "photometry/planner.hpp"
#include "photometry/response.hpp"

namespace cometnav::jobs {
namespace {

/// The geometry at any time, from the kernels.
std::function<GeometryRow(const Epoch&)> kernel_geometry_rows(const ExposureJob& job) {
  for (const std::string& name : changed_options(job.geometry, options_of)) {
    if (name != "time") throw InputError("give the geometry in kernels or in options, not both");
  }
  if (job.kernel_spacecraft.empty() || job.kernel_body.empty() ||
      (!job.geometry.time && job.table.empty())) {
    throw InputError(
        "`kernel` needs `kernel_spacecraft`, `kernel_body`, and `time` or a table of times");
  }
  const Kernels kernels(job.kernel);
  const std::string& body = job.kernel_body;
  return [craft = kernels.trajectory(job.kernel_spacecraft, body),
          sun = kernels.trajectory("SUN", body)](const Epoch& time) {
    const Trajectory::State state = craft.at(time);
    return GeometryRow{time,
                       {.position_m = state.position_m,
                        .velocity_m_s = state.velocity_m_s,
                        .sun_position_m = sun.at(time).position_m}};
  };
}

std::vector<GeometryRow> geometries_of(const Table& table, const ExposureJob& job) {
  const auto from_kernels = job.kernel.empty() ? nullptr : kernel_geometry_rows(job);
  std::vector<GeometryRow> geometries;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    geometries.push_back(
        from_kernels ? from_kernels(table.epoch(row, table.column("time_utc"), TimeScale::utc))
                     : geometry_from_table(table, row));
  }
  return geometries;
}

ExposureResult plan_one(const ExposureJob& job, Monitor& monitor) {
  const GeometryRow geometry = job.kernel.empty()
                                   ? geometry_from_options(job.geometry)
                                   : kernel_geometry_rows(job)(job.geometry.time.value_or(Epoch()));
  const Planner planner(job, monitor);
  ExposureResult result{.rows = {planner.plan(geometry)},
                        .camera = planner.camera(),
                        .scenes = planner.pictures_of({&geometry, 1})};
  for (const std::string& caution : result.rows.front().cautions) monitor.warn(caution);
  return result;
}

std::vector<PlannedRow> plan_rows(const Table& table, const std::vector<GeometryRow>& geometries,
                                  const Planner& planner, Monitor& monitor) {
  std::vector<PlannedRow> rows(table.rows());
  std::vector<std::string> errors(table.rows());
  Progress progress(monitor, "rows", table.rows());
  tbb::parallel_for(std::size_t{0}, table.rows(), [&](std::size_t row) {
    try {
      rows[row] = planner.plan(geometries[row]);
    } catch (const InputError& error) {
      errors[row] = error.what();
    }
    progress.advance();
  });
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (!errors[row].empty()) table.reject(row, errors[row]);
  }
  return rows;
}

ExposureResult plan_table(const ExposureJob& job, Monitor& monitor) {
  if (!changed_options(job.geometry, options_of).empty())
    throw InputError("give the geometry in a table or in options, not both");
  const Table table = Table::read(job.table);
  if (table.rows() == 0) throw InputError(table.file(), "the table has no rows");
  const Planner planner(job, monitor);
  const std::vector<GeometryRow> geometries = geometries_of(table, job);
  ExposureResult result{.rows = plan_rows(table, geometries, planner, monitor),
                        .is_of_table = true,
                        .camera = planner.camera(),
                        .scenes = planner.pictures_of(geometries)};
  std::map<std::string, std::size_t> cautions;
  for (const PlannedRow& row : result.rows) {
    for (const std::string& caution : row.cautions) ++cautions[monitor.reworded(caution)];
  }
  for (const auto& [caution, count] : cautions)
    monitor.warn(fmt::format("{} of {} rows: {}", count, result.rows.size(), caution));
  return result;
}

}  // namespace

Options exposure_options(ExposureJob& job) {
  const Options planning{
      Option("target_dn", &job.target_dn, "DN", "The level for the brightest pixels (default {})")
          .at_least(0),
      Option("method", &job.method, "model|table|render", "Default: render if it can, else model")
          .choice(),
      {"photometry", &job.photometry, "YAML", "Fitted parameters (default: those of 67P)"},
      {"body", &job.body, "YAML", "A body file, for its size, its spin and renderings"},
      Option("percentile", &job.percentile, "P",
             "Which of the lit pixels a rendering exposes for (default {})")
          .within(1, 100),
      {"radius_m", &job.radius_m, "M", "The body's radius, for its apparent size"},
      Option("absolute_magnitude", &job.absolute_magnitude, "H", "For a point source")
          .within(-30, 50),
      Option("slope", &job.slope, "G", "Its slope parameter (default {})").within(-0.5, 1),
      Option("zero_point_mag", &job.zero_point_mag, "MAG",
             "The magnitude that gives 1 DN/s (default: from the constant)")
          .within(-50, 100),
      Option("magnitude_margin", &job.magnitude_margin, "MAG", "For the bracket (default {})")
          .at_least(0),
      Option("calibration_margin", &job.calibration_margin, "MAG", "For the bracket (default {})")
          .at_least(0),
      Option("max_smear_px", &job.max_smear_px, "PX",
             "Shorten the exposure to keep smear below this")
          .at_least(1e-6)};
  const CameraResponse navcam = navcam_response(NavcamCover::attenuated, NavcamGain::high);
  const Options camera{
      {"camera", &job.camera, "navcam|osiris-nac|osiris-wac|YAML",
       "Any but {}, the default, needs `camera_constant`"},
      Option("background_dn", &job.background_dn, "DN", "Bias and stray light (NAVCAM: {})")
          .by_default(navcam.background_dn)
          .at_least(0),
      Option("noise_dn", &job.noise_dn, "DN", "For the limiting magnitude (NAVCAM: {})")
          .by_default(navcam.noise_dn)
          .at_least(1e-6),
      Option("peak_share", &job.peak_share, "SHARE",
             "Of a star's light, in its brightest pixel (default {})")
          .by_default(navcam.peak_share)
          .within(1e-3, 1),
      Option("shortest_s", &job.shortest_s, "S", "The camera's limit (NAVCAM: {})")
          .by_default(navcam.shortest_s)
          .at_least(0),
      Option("longest_s", &job.longest_s, "S", "The camera's limit (NAVCAM: {})")
          .by_default(navcam.longest_s)
          .at_least(1e-9)};
  return planning + camera + options_of(job.response);
}

Declaration declare(ExposureJob& job) {
  const Options sources{
      Option("table", &job.table, "", "A trajectory, to plan an exposure for each row")
          .positional("TABLE"),
      {"kernel", &job.kernel, "FILE",
       "SPICE kernels, for the geometry at `time` or the table's times"},
      {"kernel_spacecraft", &job.kernel_spacecraft, "NAME|ID", "Its name in them"},
      {"kernel_body", &job.kernel_body, "NAME|ID", "Its name in them"}};
  return {"exposure", "Compute the exposure time for one geometry or a whole trajectory",
          sources + options_of(job.geometry) + exposure_options(job)};
}

ExposureResult run(const ExposureJob& job, Observer& observer) {
  return monitored(job, observer, job.table.empty() ? plan_one : plan_table);
}

}  // namespace cometnav::jobs
