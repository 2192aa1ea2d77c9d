#include "orbit/tables.hpp"

#include <cmath>

#include <fmt/compile.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/internal/orbit_figures.hpp"
#include "cometnav/internal/text.hpp"

#include "files/cells.hpp"

namespace cometnav::jobs {
namespace {

using internal::csv_cell;

bool is_of_landmark(const Residual& residual) {
  return residual.type == Residual::Type::landmark_x || residual.type == Residual::Type::landmark_y;
}

}  // namespace

void write_parameters_csv(const OrbitRun& /*run*/, const OrbitSolution& solution,
                          std::ostream& stream) {
  stream << "# cometnav parameters version 1\n"
            "name,apriori,value,sigma,unit,role,apriori_sigma,filter_sigma,time_utc\n";
  for (const ParameterEstimate& each : solution.parameters) {
    stream << fmt::format(
        "{},{},{},{},{},{},{},{},{}\n", csv_cell(each.name), each.apriori, each.value,
        number_or_blank(each.sigma), csv_cell(each.unit),
        each.kind == ParameterEstimate::Kind::derived ? "derived" : name_of(each.role),
        number_or_blank(each.apriori_sigma), number_or_blank(each.filter_sigma),
        each.time ? each.time->iso(TimeScale::utc) : "");
  }
}

// The rows of one measurement share its time and names, which are slow to spell.
void write_residuals_csv(const OrbitRun& run, const OrbitSolution& solution, std::ostream& stream) {
  stream << "# cometnav residuals version 1\n";
  if (!solution.found()) stream << "# Of the last estimate of a run that found no solution.\n";
  stream << "time_utc,type,residual,sigma,unit,edited,group,frame,landmark,station\n";
  const Residual* previous = nullptr;
  std::string stamp;
  std::string source;
  fmt::memory_buffer row;
  for (const Residual& residual : solution.residuals) {
    const bool of_landmark = is_of_landmark(residual);
    if (previous == nullptr || residual.time != previous->time ||
        residual.group != previous->group || residual.measurement != previous->measurement ||
        of_landmark != is_of_landmark(*previous)) {
      const MeasurementGroup& group = run.measurements.at(residual.group);
      stamp = residual.time.iso(TimeScale::utc);
      source = csv_cell(group.name) + "," +
               (of_landmark ? csv_cell(group.images.at(residual.measurement).name) : "");
    }
    previous = &residual;
    row.clear();
    fmt::format_to(fmt::appender(row), FMT_COMPILE("{},{},{},{},{},{:d},{},"), stamp,
                   name_of(solution, residual.group, residual.type),
                   static_cast<float>(residual.value), static_cast<float>(residual.sigma),
                   unit_of(solution, residual.group, residual.type), residual.edited, source);
    if (of_landmark) fmt::format_to(fmt::appender(row), FMT_COMPILE("{}"), residual.landmark);
    row.push_back(',');
    if (is_tracking(residual.type)) {
      row.append(
          csv_cell(run.measurements.at(residual.group).tracking.at(residual.measurement).receiver));
    }
    row.push_back('\n');
    stream.write(row.data(), std::ssize(row));
  }
}

void write_sensitivity_csv(const OrbitRun& /*run*/, const OrbitSolution& solution,
                           std::ostream& stream) {
  const Apriori& saved = solution.saved;
  const Eigen::Index solved = solution.sensitivity.rows();
  stream << "# cometnav sensitivity version 1\nsolved,considered,sensitivity,perturbation\n";
  for (Eigen::Index row = 0; row < solved; ++row) {
    for (Eigen::Index column = 0; column < solution.sensitivity.cols(); ++column) {
      const Eigen::Index considered = solved + column;
      const double slope = solution.sensitivity(row, column);
      stream << fmt::format("{},{},{:.9g},{:.6g}\n", csv_cell(saved.names.at(row)),
                            csv_cell(saved.names.at(considered)), slope,
                            slope * std::sqrt(saved.covariance(considered, considered)));
    }
  }
}

void write_landmarks_csv(const OrbitRun& /*run*/, const OrbitSolution& solution,
                         std::ostream& stream) {
  stream << "# cometnav landmarks version 1\n"
            "id,x_m,y_m,z_m,sigma_x_m,sigma_y_m,sigma_z_m,change_x_m,change_y_m,change_z_m\n";
  for (const auto& [landmark, change_m, sigma_m] : solution.landmarks) {
    stream << fmt::format("{},{:.4f},{:.4g},{:.4f}\n", landmark.id,
                          fmt::join(landmark.position_m, ","), fmt::join(sigma_m, ","),
                          fmt::join(change_m, ","));
  }
}

}  // namespace cometnav::jobs
