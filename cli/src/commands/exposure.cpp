#include <map>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/kernels.hpp"

#include "commands/commands.hpp"
#include "photometry/plan_output.hpp"

namespace cometnav::cli {
namespace {

/// The geometry at any time, from --kernel.
std::function<GeometryRow(const Epoch&)> kernel_geometry_rows(const Arguments& arguments) {
  for (const Parameter& parameter : geometry_parameters()) {
    if (parameter.name != "--time" && arguments.has(parameter.name))
      throw InputError("give the geometry in kernels or in options, not both");
  }
  if (!arguments.has("--kernel-spacecraft") || !arguments.has("--kernel-body") ||
      (!arguments.has("--time") && !arguments.has("TABLE"))) {
    throw InputError(
        "--kernel needs --kernel-spacecraft, --kernel-body, and --time or a table of times");
  }
  const Kernels kernels(arguments.paths("--kernel"));
  const std::string body = arguments.text("--kernel-body");
  return [craft = kernels.trajectory(arguments.text("--kernel-spacecraft"), body),
          sun = kernels.trajectory("SUN", body)](const Epoch& time) {
    const Trajectory::State state = craft.at(time);
    return GeometryRow{time,
                       {.position_m = state.position_m,
                        .velocity_m_s = state.velocity_m_s,
                        .sun_position_m = sun.at(time).position_m}};
  };
}

std::vector<GeometryRow> geometries_of(const Table& table, const Arguments& arguments) {
  const auto from_kernels = arguments.has("--kernel") ? kernel_geometry_rows(arguments) : nullptr;
  std::vector<GeometryRow> geometries;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    geometries.push_back(
        from_kernels ? from_kernels(table.epoch(row, table.column("time_utc"), TimeScale::utc))
                     : geometry_from_table(table, row));
  }
  return geometries;
}

Result plan_one(const Arguments& arguments, Console& console) {
  const GeometryRow geometry =
      arguments.has("--kernel")
          ? kernel_geometry_rows(arguments)(Epoch::parse(arguments.text("--time"), TimeScale::utc))
          : geometry_from_options(arguments);
  const Planner planner(arguments, console);
  const PlannedRow row = planner.plan(geometry);
  for (const std::string& caution : row.cautions) console.warn(caution);
  if (arguments.has("--out"))
    write_plan(arguments.out_folder(), {&row, 1}, planner.camera(), console.warnings());
  return {json_of_plan(row), line_of_plan(row)};
}

std::vector<PlannedRow> plan_rows(const Table& table, const std::vector<GeometryRow>& geometries,
                                  const Planner& planner, Console& console) {
  std::vector<PlannedRow> rows(table.rows());
  std::vector<std::string> errors(table.rows());
  Progress progress(console, "rows", table.rows());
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

Result plan_table(const Arguments& arguments, Console& console) {
  if (has_geometry_options(arguments))
    throw InputError("give the geometry in a table or in options, not both");
  const Table table = Table::read(arguments.path("TABLE"));
  if (table.rows() == 0) throw InputError(table.file(), "the table has no rows");
  const Planner planner(arguments, console);
  const std::vector<PlannedRow> rows =
      plan_rows(table, geometries_of(table, arguments), planner, console);

  Result result;
  std::map<std::string, std::size_t> cautions;
  for (const PlannedRow& row : rows) {
    for (const std::string& caution : row.cautions) ++cautions[caution];
    result.json["exposures"].push_back(json_of_plan(row));
  }
  for (const auto& [caution, count] : cautions) {
    console.warn(fmt::format("{} of {} rows: {}", count, rows.size(), caution));
  }
  const std::filesystem::path folder = arguments.out_folder();
  write_plan(folder, rows, planner.camera(), console.warnings());
  result.json["out"] = folder.string();
  result.text =
      fmt::format("Exposures: {}, in {}\nFirst:     {}\nLast:      {}\nReport:    {}\n",
                  rows.size(), (folder / "exposures.csv").string(), line_of_plan(rows.front()),
                  line_of_plan(rows.back()), (folder / "report.html").string());
  return result;
}

}  // namespace

Command exposure_command() {
  const std::vector own{
      positional("TABLE", "A trajectory, to plan an exposure for each row").optional(),
      option("--kernel", "FILE", "SPICE kernels, for the geometry at --time or the table's times")
          .repeated(),
      option("--kernel-spacecraft", "NAME|ID", "Its name in them"),
      option("--kernel-body", "NAME|ID", "Its name in them")};
  return {.name = "exposure",
          .summary = "Compute the exposure time for one geometry or a whole trajectory",
          .example = "cometnav exposure --phase-deg 60 --sun-distance-au 3",
          .parameters = own + geometry_parameters() + planner_parameters(),
          .writes = true,
          .run = [](const Arguments& arguments, Console& console) {
            return arguments.has("TABLE") ? plan_table(arguments, console)
                                          : plan_one(arguments, console);
          }};
}

}  // namespace cometnav::cli
