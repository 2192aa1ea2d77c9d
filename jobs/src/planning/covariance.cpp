#include "cometnav/jobs/covariance.hpp"

#include <algorithm>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/internal/landmark_finding.hpp"
#include "cometnav/internal/monitored.hpp"

#include "planning/expected_frames.hpp"
#include "planning/start.hpp"

namespace cometnav::jobs {
namespace {

constexpr double usual_prediction_s = day_s;

Epoch last_time_of(const std::vector<Schedule>& schedules) {
  std::vector<Epoch> ends;
  for (const Schedule& schedule : schedules) {
    for (const PlannedFrames& frames : schedule.frames) ends.push_back(frames.times.back());
    for (const PlannedSeries& series : schedule.series) ends.push_back(series.times.back());
    for (const MeasurementGroup& group : schedule.tracking)
      ends.push_back(group.tracking.front().points.back().time);
  }
  return std::ranges::max(ends);
}

double nearest_distance_m(const StartedPlan& plan, const Epoch& last) {
  constexpr int samples = 200;
  const Epoch first = start_of(plan.run);
  std::vector<Epoch> times;
  for (int k = 0; k <= samples; ++k) times.push_back(first + (last - first) * k / samples);
  double nearest_m = INFINITY;
  for (const DynamicState& state : nominal_states(plan.run, times, plan.surface))
    nearest_m = std::min(nearest_m, state.position_m.norm());
  return nearest_m;
}

void add_cautions_of(ScheduleForecast& each, const Schedule& schedule) {
  std::vector<std::string>& warnings = each.forecast.orbit.warnings;
  const ScheduleYield& yield = each.yield;
  const OrbitRun& run = each.run;
  const auto is_exact = [&run](const Estimate& estimate, std::string_view saved_name) {
    return estimate.role == Role::fixed &&
           !(run.apriori && std::ranges::count(run.apriori->names, saved_name) > 0);
  };
  if (const std::size_t used = yield.frames_with_landmarks + yield.frames_with_centre;
      used < yield.frames)
    warnings.push_back(fmt::format("{} of {} frames would show too little lit ground",
                                   yield.frames - used, yield.frames));
  if (yield.frames_with_landmarks > 0 && is_exact(run.unknowns.optical_scale, "optical_scale")) {
    warnings.emplace_back(
        "the sigmas leave out the errors of the shape's size and of the focal length; put "
        "optical_scale under consider");
  }
  if (!schedule.tracking.empty() && is_exact(run.unknowns.comet_position, "comet_position.x")) {
    warnings.emplace_back(
        "the sigmas take the body's own orbit as exact, so the tracking tells more than it would; "
        "put comet_position and comet_velocity under solve_for");
  }
}

class Forecaster {
 public:
  Forecaster(const StartedPlan& plan, Monitor& monitor)
      : plan_(plan),
        monitor_(monitor),
        last_(last_time_of(plan.schedules)),
        end_(plan.end_after(last_).value_or(last_ + usual_prediction_s)) {
    if (end_ < last_) throw InputError("the end comes before the last measurement");
    const bool has_frames = std::ranges::any_of(
        plan.schedules, [](const Schedule& each) { return !each.frames.empty(); });
    if (has_frames && plan.terrain && plan.run.dynamics.rotation)
      finder_.emplace(*plan.terrain, finder_options({}, plan.body));
  }

  ScheduleForecast forecast(const Schedule& schedule) const {
    ScheduleForecast each{.name = schedule.name, .run = plan_.run};
    OrbitRun& run = each.run;
    ExpectedFrames expected(plan_, finder_, monitor_);
    for (const PlannedFrames& frames : schedule.frames) expected.add(frames, run, each.yield);
    for (const PlannedSeries& series : schedule.series) {
      run.measurements.push_back(expected_measurements(
          series, nominal_states(plan_.run, series.times, plan_.surface), plan_.surface));
      each.yield.other_measurements += series.times.size();
    }
    for (const MeasurementGroup& group : schedule.tracking) {
      run.measurements.push_back(group);
      each.yield.other_measurements += group.tracking.front().points.size();
    }
    if (run.measurements.empty()) {
      each.forecast.orbit = {.status = OrbitStatus::undetermined,
                             .reason = "no frame would show the body"};
      return each;
    }
    each.forecast = plan_.states_unknowns ? forecast_covariance(run, end_)
                                          : forecast_as_navigated(expected.survey(), each);
    add_cautions_of(each, schedule);
    run.measurements.clear();
    return each;
  }

 private:
  // `navigate` solves for the scale if the data fix it better than the shape does. Beside precise
  // measurements of other kinds, an error that is only considered would pull the fit apart.
  CovarianceForecast forecast_as_navigated(internal::ImageSurvey survey,
                                           ScheduleForecast& each) const {
    OrbitRun& run = each.run;
    survey.nearest_m = nearest_distance_m(plan_, end_);
    internal::NavigationPlan(plan_.body, survey, {}).assume_unknowns(run);
    Unknowns& unknowns = run.unknowns;
    if (each.yield.frames_with_landmarks == 0) return forecast_covariance(run, end_);
    unknowns.optical_scale.role = Role::solved;
    if (each.yield.other_measurements > 0) {
      unknowns.optical_shift.role = unknowns.optical_turn.role = unknowns.alignment.role =
          Role::solved;
      return forecast_covariance(run, end_);
    }
    CovarianceForecast with_scale = forecast_covariance(run, end_);
    const std::vector<ParameterEstimate>& parameters = with_scale.orbit.parameters;
    const auto scale = std::ranges::find(parameters, "optical_scale", &ParameterEstimate::name);
    if (scale != parameters.end() &&
        std::numbers::sqrt2 * scale->filter_sigma < scale->apriori_sigma)
      return with_scale;
    unknowns.optical_scale.role = Role::considered;
    return forecast_covariance(run, end_);
  }

  const StartedPlan& plan_;
  Monitor& monitor_;
  Epoch last_;
  Epoch end_;
  std::optional<LandmarkFinder> finder_;
};

// What holds for every schedule is said once.
void warn_of_schedules(const std::vector<ScheduleForecast>& schedules, Monitor& monitor) {
  for (const ScheduleForecast& each : schedules) {
    const OrbitSolution& orbit = each.forecast.orbit;
    if (!orbit.found() && schedules.size() > 1) monitor.warn(each.name + ": " + orbit.reason);
    for (const std::string& warning : orbit.warnings) {
      const bool is_shared =
          std::ranges::all_of(schedules, [&warning](const ScheduleForecast& other) {
            return std::ranges::count(other.forecast.orbit.warnings, warning) > 0;
          });
      monitor.warn_once(is_shared ? warning : each.name + ": " + warning);
    }
  }
}

CovarianceResult forecast_schedules(const CovarianceJob& job, Monitor& monitor) {
  const StartedPlan plan = start_plan(job.start, "schedules", monitor);
  CovarianceResult result{.assumes_unknowns = !plan.states_unknowns,
                          .kernel_ids = job.start.kernel_ids};
  naming_run_file(job.start, [&] {
    if (plan.schedules.empty())
      throw InputError("expected the key \"schedules\", with one or more");
    const Forecaster forecaster(plan, monitor);
    for (const Schedule& schedule : plan.schedules) {
      monitor.throw_if_cancelled();
      result.schedules.push_back(forecaster.forecast(schedule));
    }
  });
  warn_of_schedules(result.schedules, monitor);
  if (std::ranges::none_of(result.schedules, [](const ScheduleForecast& each) {
        return each.forecast.orbit.found();
      })) {
    result.no_result_reason = result.schedules.size() == 1
                                  ? result.schedules.front().forecast.orbit.reason
                                  : "no schedule determines the orbit";
  }
  return result;
}

}  // namespace

Declaration declare(CovarianceJob& job) {
  return {"covariance",
          "Predict the accuracy that schedules of frames and tracking would give",
          options_of(job.start, "A run file with a state to start from, and schedules",
                     "Or how far to go on past the last measurement (default 24)"),
          {"schedule_*"}};
}

CovarianceResult run(const CovarianceJob& job, Observer& observer) {
  return monitored(job, observer, forecast_schedules);
}

}  // namespace cometnav::jobs
