#include "orbit/diagnosis.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "orbit/probes.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

// A fault's size is not known beforehand, so a ladder of a priori sigmas is tried: from its probe's
// unit up to 3^8 times that.
constexpr int ladder_rungs = 9;
// Beyond this the model is far from linear in the scale, and the finder would not have matched.
constexpr double largest_scale_error = 0.15;

// A rival within this much of the best, or this share of it, cannot be told from it.
constexpr double rival_log_odds = 3;
constexpr double rival_log_odds_share = 0.01;

constexpr int steps_between_nodes = 32;
// With landmarks solved for, the test has to factorise a dense block of this many parameters.
constexpr Eigen::Index most_dense_parameters = 4000;

struct Verdict {
  Suspect suspect;
  double explained = 0;
};

// The best odds over the ladder, less the price of trying every rung.
double log_odds_of(const Evidence& evidence) {
  double best = -std::numeric_limits<double>::infinity();
  for (int rung = 0; rung < ladder_rungs; ++rung)
    best = std::max(best, evidence.fit(std::pow(3, rung)).log_odds);
  return best - std::log(ladder_rungs);
}

// The odds are those beyond what the run allows the suspect itself; its size is the data's alone.
Verdict weigh(const FaultProbe& probe, const Evidence& evidence) {
  const double widest = std::pow(3, ladder_rungs - 1);
  const Evidence::Fit fit = evidence.fit(widest);
  const Evidence beyond = evidence.allowing(probe.stated_sigmas);
  Verdict verdict{probe.suspect, beyond.fit(widest).explained};
  verdict.suspect.log_odds = log_odds_of(beyond);
  verdict.suspect.size = probe.unit * fit.value;
  verdict.suspect.sigma = probe.unit * fit.sigma;
  return verdict;
}

Eigen::MatrixXd components_of(const FaultProbe& probe, Eigen::Index all) {
  return Eigen::MatrixXd::Identity(all, all).middleCols(probe.first, std::ssize(probe.parameters));
}

Verdict weigh_impulse(const Prober& prober, const Evidence& evidence) {
  Verdict best{{.kind = Suspect::Kind::impulse, .log_odds = -INFINITY}};
  for (std::size_t k = 0; k + 1 < prober.nodes.size(); ++k) {
    const FaultProbe& node = prober.nodes[k];
    const Evidence pair = evidence.along(
        Eigen::MatrixXd::Identity(prober.components, prober.components).middleCols(node.first, 6));
    const Epoch start = node.suspect.time.value_or(Epoch());
    const double gap_s = prober.nodes[k + 1].suspect.time.value_or(Epoch()) - start;
    for (int step = 0; step < steps_between_nodes; ++step) {
      const double share = (step + 0.5) / steps_between_nodes;
      Eigen::MatrixXd shares(6, 3);
      shares << (1 - share) * Eigen::Matrix3d::Identity(), share * Eigen::Matrix3d::Identity();
      Verdict verdict = weigh(node, pair.along(shares));
      // A whole second, so that the time in a remedy is the very same.
      verdict.suspect.time =
          Epoch::parse((start + share * gap_s).iso(TimeScale::utc, 0), TimeScale::utc);
      verdict.suspect.time_sigma_s = gap_s / 2;
      if (verdict.suspect.log_odds > best.suspect.log_odds) best = std::move(verdict);
    }
  }
  best.suspect.log_odds -= std::log(prober.nodes.size());
  return best;
}

std::vector<Verdict> weigh_all(const Prober& prober, const Evidence& evidence) {
  std::vector<Verdict> verdicts;
  Eigen::VectorXd stated = Eigen::VectorXd::Zero(prober.components);
  for (const FaultProbe& probe : prober.probes)
    stated.segment(probe.first, probe.stated_sigmas.size()) = probe.stated_sigmas;
  for (const FaultProbe& probe : prober.probes) {
    Eigen::VectorXd of_others = stated;
    of_others.segment(probe.first, probe.stated_sigmas.size()).setZero();
    verdicts.push_back(
        weigh(probe, evidence.allowing(of_others).along(components_of(probe, prober.components))));
  }
  if (!prober.nodes.empty()) verdicts.push_back(weigh_impulse(prober, evidence.allowing(stated)));
  std::erase_if(verdicts, [](const Verdict& verdict) {
    const Suspect& suspect = verdict.suspect;
    if (!std::isfinite(suspect.log_odds + suspect.size.sum() + suspect.sigma.sum())) return true;
    return suspect.kind == Suspect::Kind::scale && suspect.log_odds > 0 &&
           std::abs(suspect.size(0)) > largest_scale_error;
  });
  std::ranges::stable_sort(verdicts, std::greater{},
                           [](const Verdict& verdict) { return verdict.suspect.log_odds; });
  return verdicts;
}

std::string warning_of(const std::vector<Suspect>& suspects) {
  const Suspect& best = suspects.front();
  std::string text = fmt::format(
      "the residuals show a pattern, so the sigmas may not hold. Most likely, {}. To solve for it, "
      "put "
      "\"{}\" under {}",
      best.description, best.remedy,
      best.kind == Suspect::Kind::impulse ? "manoeuvres" : "solve_for");
  for (const Suspect& rival : std::span(suspects).subspan(1)) {
    if (rival.is_evident)
      text += fmt::format(". It fits as well that {} (\"{}\")", rival.description, rival.remedy);
  }
  return text;
}

}  // namespace

void diagnose(const BatchProblem& fitted, double cost, OrbitSolution& solution) {
  if (fitted.model.parameters[fitted.model.arcs.front().state].about.role != Role::solved) return;
  if (fitted.model.solves_landmarks() && fitted.model.parameters.solved() > most_dense_parameters) {
    solution.warnings.push_back(
        fmt::format("the model is not tested for faults, since over {} parameters are solved for "
                    "with the landmarks",
                    most_dense_parameters));
    return;
  }
  Prober prober;
  const OrbitModel model(fitted.model.run, [&prober](OrbitModel& plain) { prober.amend(plain); });
  if (prober.components == 0) return;
  Evidence evidence = prober.evidence(BatchProblem(model, fitted));
  std::vector<Verdict> verdicts = weigh_all(prober, evidence);
  if (verdicts.empty()) return;
  // Where even the best leaves the residuals too large, any pattern in them would seem certain.
  const double variance_factor =
      (cost - verdicts.front().explained) / static_cast<double>(model.residuals);
  if (variance_factor > 1) {
    evidence.discount(variance_factor);
    verdicts = weigh_all(prober, evidence);
  }

  for (Verdict& verdict : verdicts) {
    const double best = verdicts.front().suspect.log_odds;
    Suspect& suspect = solution.suspects.emplace_back(verdict.suspect);
    suspect.is_evident =
        best >= evident_log_odds &&
        best - suspect.log_odds <= std::max(rival_log_odds, rival_log_odds_share * best);
    put_into_words(suspect);
  }
  if (!verdicts.empty() && solution.suspects.front().is_evident)
    solution.warnings.insert(solution.warnings.begin(), warning_of(solution.suspects));
}

}  // namespace odcore
}  // namespace cometnav
