// The run's span, and its division into arcs.
#include "orbit/arc_layout.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "orbit/arc_matching.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double most_arcs = 10'000;
constexpr double most_seamless_batches = 100;
constexpr double batches_between_seams = 16;
/// An arc has the measurements after its start, so one beyond a gap starts this much earlier.
constexpr double lead_after_gap_s = 1;

std::vector<Span> spans_of(std::span<const Measurement> measurements) {
  std::vector<Span> spans;
  for (const Measurement& each : measurements) spans.push_back({each.start, each.time});
  return spans;
}

Epoch epoch_of(const OrbitRun& run, const Epoch& first_measured) {
  const std::optional<Epoch> saved = run.apriori ? run.apriori->epoch : std::nullopt;
  if (saved && run.initial_state && std::abs(*saved - run.initial_state->time) > same_time_s) {
    throw InputError(fmt::format("the a priori is at {} UTC, but the initial state at {} UTC",
                                 saved->iso(TimeScale::utc),
                                 run.initial_state->time.iso(TimeScale::utc)));
  }
  return saved.value_or(run.initial_state ? run.initial_state->time : first_measured);
}

Span gap_around(const Epoch& time, std::span<const Span> measured, const Epoch& epoch) {
  std::optional<Epoch> before;
  std::optional<Epoch> after;
  for (const Span& span : measured) {
    if (span.start <= time) before = std::max(before.value_or(span.end), span.end);
    if (span.start > time) after = std::min(after.value_or(span.start), span.start);
  }
  const std::string name = fmt::format("the gap at {} UTC", time.iso(TimeScale::utc));
  if (!before || !after || !(*after - *before > 2 * lead_after_gap_s))
    throw InputError(name + " needs measurements before and after it, and none at that time");
  if (epoch >= *before && epoch <= *after)
    throw InputError(name + " holds or adjoins the run's epoch, which must lie within an arc");
  return {*before, *after - lead_after_gap_s};
}

// Between two arcs a manoeuvre is linear in its components, however poor the first guess of them.
std::vector<Epoch> required_breaks(const OrbitModel& model, std::span<const Span> gaps) {
  const OrbitRun& run = model.run;
  std::vector<Epoch> times;
  for (const ArcBreak& given : run.arcs.breaks) {
    if (!given.is_gap) times.push_back(given.time);
  }
  for (const Manoeuvre& manoeuvre : run.manoeuvres) {
    const bool uncertain = !manoeuvre.direction || delay_sigma_of(manoeuvre, run) > 0;
    const bool matched = std::isfinite(run.arcs.length_s + run.arcs.velocity_sigma_m_s);
    if (uncertain && matched) times.push_back(manoeuvre.time);
  }
  std::erase_if(times, [&](const Epoch& time) {
    const auto holds_it = [&time](const Span& gap) { return time >= gap.start && time <= gap.end; };
    return time <= model.data.start || time >= model.data.end ||
           std::ranges::any_of(gaps, holds_it);
  });
  for (const Span& gap : gaps) times.push_back(gap.end);
  return times;
}

std::vector<Span> even_pieces(const Span& whole, double length_s) {
  const double duration_s = whole.end - whole.start;
  const int pieces = std::max(1, static_cast<int>(std::ceil(duration_s / length_s)));
  const auto boundary = [&](int piece) {
    return piece == pieces ? whole.end : whole.start + std::floor(duration_s * piece / pieces);
  };
  std::vector<Span> spans(pieces);
  for (int piece = 0; piece < pieces; ++piece)
    spans[piece] = {boundary(piece), boundary(piece + 1)};
  return spans;
}

// Each measurement depends on all the process noise before it in its arc, so the work of an arc
// goes with the cube of its batches. Seams, which always match tightly, keep it linear in the span.
double seam_interval_s(const OrbitRun& run, const Span& arc) {
  const auto& noise = run.unknowns.acceleration.batches;
  const bool is_long = noise && noise->breaks.empty() &&
                       run.unknowns.position.role == Role::solved &&
                       run.unknowns.velocity.role == Role::solved && !run.sequential &&
                       arc.end - arc.start > most_seamless_batches * noise->length_s;
  return is_long
             ? std::max(batches_between_seams * noise->length_s, (arc.end - arc.start) / most_arcs)
             : unconstrained;
}

void set_matching(OrbitModel& model, const std::set<std::size_t>& seams) {
  ArcOptions usual = model.run.arcs;
  usual.breaks.clear();
  for (std::size_t index = 1; index < model.arcs.size(); ++index) {
    Arc& arc = model.arcs[index];
    const Epoch& earlier_end = model.arcs[index - 1].span.end;
    arc.follows_gap = earlier_end < arc.span.start;
    if (arc.follows_gap) {
      model.warnings.push_back(
          fmt::format("the trajectory has a gap from {} to {} UTC; do not interpolate across it",
                      earlier_end.iso(TimeScale::utc, 0), arc.span.start.iso(TimeScale::utc, 0)));
      continue;
    }
    const auto given = std::ranges::find(model.run.arcs.breaks, arc.span.start, &ArcBreak::time);
    arc.matching_sigmas = matching_sigmas(seams.contains(index) ? ArcOptions()
                                          : given == model.run.arcs.breaks.end()
                                              ? usual
                                              : with_matching(usual, given->matching));
  }
}

}  // namespace

double delay_sigma_of(const Manoeuvre& manoeuvre, const OrbitRun& run) {
  return manoeuvre.delay_sigma_s.value_or(run.unknowns.manoeuvres.delay_sigma_s);
}

bool lies_in_gap(const OrbitModel& model, const Epoch& time) {
  const auto later = std::ranges::upper_bound(model.arcs, time, std::less(),
                                              [](const Arc& arc) { return arc.span.start; });
  return later != model.arcs.end() && later->follows_gap && time >= std::prev(later)->span.end;
}

void lay_out_arcs(OrbitModel& model, std::span<const Measurement> measurements) {
  const OrbitRun& run = model.run;
  std::vector<Span> measured = spans_of(measurements);
  if (model.planned_span) measured.push_back(*model.planned_span);
  if (measured.empty()) throw InputError("there are no measurements");
  const Epoch first = std::ranges::min(measured, std::less(), &Span::start).start;
  const Epoch last = std::ranges::max(measured, std::less(), &Span::end).end;
  model.epoch = epoch_of(run, first);
  model.data = {std::min(first, model.epoch), std::max(last, model.epoch)};
  model.prediction_end = model.data.end + run.prediction_s;

  // With nothing to match them, or one measurement at a time, there is no use in arcs.
  const bool divided = !run.sequential && (run.unknowns.position.role == Role::solved ||
                                           run.unknowns.velocity.role == Role::solved);
  const double length_s = divided ? run.arcs.length_s : unconstrained;
  if (!(length_s > 0) || (model.data.end - model.data.start) / length_s > most_arcs) {
    throw InputError(
        fmt::format("arcs of {} s; expected a length that gives at most {}", length_s, most_arcs));
  }
  std::vector<Span> gaps;
  for (const ArcBreak& given : run.arcs.breaks) {
    if (given.is_gap) gaps.push_back(gap_around(given.time, measured, model.epoch));
  }
  if (!divided && !gaps.empty())
    throw InputError("a gap needs the batch filter, and a state that is solved for");
  std::vector<Epoch> starts = divided ? required_breaks(model, gaps) : std::vector<Epoch>();
  starts.insert(starts.end(), {model.data.start, model.epoch});
  std::sort(starts.begin(), starts.end());
  starts.erase(std::unique(starts.begin(), starts.end()), starts.end());

  std::set<std::size_t> seams;
  for (std::size_t k = 0; k < starts.size(); ++k) {
    if (starts[k] == model.epoch) model.epoch_arc = model.arcs.size();
    Epoch end = k + 1 < starts.size() ? starts[k + 1] : model.data.end;
    if (const auto gap = std::ranges::find(gaps, end, &Span::end); gap != gaps.end())
      end = gap->start;
    for (const Span& arc : even_pieces({starts[k], end}, length_s)) {
      for (const Span& piece : even_pieces(arc, seam_interval_s(run, arc))) {
        if (piece.start != arc.start) seams.insert(model.arcs.size());
        model.arcs.push_back({.span = piece});
      }
    }
  }
  set_matching(model, seams);
}

}  // namespace odcore
}  // namespace cometnav
