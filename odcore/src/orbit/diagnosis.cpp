#include "orbit/diagnosis.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/block_srif.hpp"

#include "orbit/evidence.hpp"

namespace cometnav {
namespace {

using Kind = Suspect::Kind;

// A fault's size is not known beforehand, so a ladder of a priori sigmas is tried. Its foot is
// about where each kind begins to matter, and its top 3^8 times that.
constexpr int ladder_rungs = 9;
constexpr double least_share = 1e-4;  // of the scale, of GM, of the body's size, and of a radian
constexpr double least_delay_s = 1;
// Beyond this the model is far from linear in the scale, and the finder would not have matched.
constexpr double largest_scale_error = 0.15;
constexpr double least_impulse_m_s = 3e-4;

// A rival within this much of the best, or this share of it, cannot be told from it.
constexpr double rival_log_odds = 3;
constexpr double rival_log_odds_share = 0.01;

constexpr std::size_t most_impulse_nodes = 48;
constexpr int steps_between_nodes = 32;
// With landmarks solved for, the test has to factorise a dense block of this many parameters.
constexpr Eigen::Index most_dense_parameters = 4000;

// Some parameters of the probing model that stand for one suspect.
struct Probe {
  Suspect suspect;
  std::vector<ParameterId> parameters;
  double unit = 1;
  Eigen::VectorXd stated_sigmas;  // in units: what the run itself allows
  Eigen::Index first = 0;         // among the components of all the probes
};

class Prober {
 public:
  // Frees what is considered, and every suspect.
  void amend(OrbitModel& model) {
    model_ = &model;
    if (!model.landmarks.empty()) add_optical_probes();
    const ParameterId gm = model.quantities.front().quantity.constant();
    add({.kind = Kind::gm}, gm, 1, least_share * model.parameters[gm].about.value);
    add_impulse_nodes();
    for (ParameterId id = 0; id < model.parameters.size(); ++id) {
      Role& role = model.parameters[id].about.role;
      if (role == Role::considered) role = Role::solved;
    }
  }

  std::vector<Probe> probes;
  std::vector<Probe> nodes;  // impulses, in the order of time
  Eigen::Index components = 0;

 private:
  // What the run leaves free, or ties to a saved solution, is no suspect.
  void add(const Suspect& suspect, ParameterId first, Eigen::Index count, double unit) {
    Probe probe{suspect, {}, unit, Eigen::VectorXd::Zero(count), components};
    for (Eigen::Index k = 0; k < count; ++k) {
      const Parameter& parameter = model_->parameters[first + k];
      if (parameter.about.role != Role::fixed)
        probe.stated_sigmas(k) = parameter.about.apriori_sigma / unit;
      if (parameter.linked || !std::isfinite(probe.stated_sigmas(k))) return;
      probe.parameters.push_back(first + k);
    }
    for (const ParameterId id : probe.parameters) {
      model_->parameters[id].about.role = Role::solved;
      model_->parameters[id].about.apriori_sigma = unit;
    }
    components += count;
    (suspect.kind == Kind::impulse ? nodes : probes).push_back(std::move(probe));
  }

  void add_optical_probes() {
    double radius_m = 0;
    for (const ModelLandmark& landmark : model_->landmarks)
      radius_m = std::max(radius_m, landmark.apriori.position_m.norm());
    const ParameterId frame = model_->optical_frame;
    const ParameterId view = model_->view_corrections;
    const double span_s = std::max(1.0, model_->data.end - model_->data.start);
    add({.kind = Kind::scale}, frame + optical_index::scale, 1, least_share);
    add({.kind = Kind::origin}, frame + optical_index::shift, 3, least_share * radius_m);
    add({.kind = Kind::pole}, view + view_index::pole, 2, least_share);
    add({.kind = Kind::meridian}, view + view_index::meridian, 1, least_share);
    add({.kind = Kind::spin_rate}, view + view_index::spin_rate, 1, least_share / span_s);
    add({.kind = Kind::time_offset}, view + view_index::time, 1, least_delay_s);
    add({.kind = Kind::axes}, view + view_index::turn, 3, least_share);
    for (std::size_t camera = 0; camera < model_->alignments.size(); ++camera) {
      add({.kind = Kind::alignment, .camera = model_->cameras[camera]},
          model_->alignments[camera].constant(), 3, least_share);
    }
  }

  // Outside the time between two nodes, an impulse within it acts as its shares at the two do.
  void add_impulse_nodes() {
    std::set<Epoch> measured;
    for (const Arc& arc : model_->arcs) {
      for (const Measurement& measurement : arc.measurements) measured.insert(measurement.time);
    }
    const std::vector<Epoch> times(measured.begin(), measured.end());
    const std::size_t count = std::min(times.size(), most_impulse_nodes);
    auto arc = model_->arcs.begin();
    for (std::size_t k = 0; k < count && count > 2; ++k) {
      const Epoch& time = times[k * (times.size() - 1) / (count - 1)];
      while (time >= arc->span.end && arc + 1 != model_->arcs.end()) ++arc;
      const Impulse& impulse = arc->impulses.emplace_back(
          add_impulse(*model_, {fmt::format("probe[{}]", k), "m/s", xyz_components}, time,
                      Eigen::Vector3d::Zero(), {}, 0));
      add({.kind = Kind::impulse, .time = time}, impulse.components, 3, least_impulse_m_s);
    }
  }

  OrbitModel* model_ = nullptr;
};

// In the probes' units.
Evidence evidence_of(const Prober& prober, const BatchProblem& problem) {
  const Parameters& parameters = problem.model.parameters;
  const LinearProblem equations = problem.linearise();
  const BlockSrif information(equations);
  std::vector<Eigen::Index> columns(prober.components);
  Eigen::VectorXd estimate(prober.components);
  Eigen::VectorXd per_unit(prober.components);
  for (const auto* list : {&prober.probes, &prober.nodes}) {
    for (const Probe& probe : *list) {
      for (Eigen::Index k = 0; k < std::ssize(probe.parameters); ++k) {
        const ParameterId id = probe.parameters[k];
        columns[probe.first + k] = parameters[id].column;
        estimate(probe.first + k) = problem.estimate.values(id) - parameters[id].about.apriori +
                                    information.correction()(parameters[id].column);
        per_unit(probe.first + k) = 1 / probe.unit;
      }
    }
  }
  return {per_unit.cwiseProduct(estimate),
          per_unit.asDiagonal() * information.covariance(columns).filter * per_unit.asDiagonal()};
}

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
Verdict weigh(const Probe& probe, const Evidence& evidence) {
  const double widest = std::pow(3, ladder_rungs - 1);
  const Evidence::Fit fit = evidence.fit(widest);
  const Evidence beyond = evidence.allowing(probe.stated_sigmas);
  Verdict verdict{probe.suspect, beyond.fit(widest).explained};
  verdict.suspect.log_odds = log_odds_of(beyond);
  verdict.suspect.size = probe.unit * fit.value;
  verdict.suspect.sigma = probe.unit * fit.sigma;
  return verdict;
}

Eigen::MatrixXd components_of(const Probe& probe, Eigen::Index all) {
  return Eigen::MatrixXd::Identity(all, all).middleCols(probe.first, std::ssize(probe.parameters));
}

Verdict weigh_impulse(const Prober& prober, const Evidence& evidence) {
  Verdict best{{.kind = Kind::impulse, .log_odds = -INFINITY}};
  for (std::size_t k = 0; k + 1 < prober.nodes.size(); ++k) {
    const Probe& node = prober.nodes[k];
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
  for (const Probe& probe : prober.probes)
    stated.segment(probe.first, probe.stated_sigmas.size()) = probe.stated_sigmas;
  for (const Probe& probe : prober.probes) {
    Eigen::VectorXd of_others = stated;
    of_others.segment(probe.first, probe.stated_sigmas.size()).setZero();
    verdicts.push_back(
        weigh(probe, evidence.allowing(of_others).along(components_of(probe, prober.components))));
  }
  if (!prober.nodes.empty()) verdicts.push_back(weigh_impulse(prober, evidence.allowing(stated)));
  std::erase_if(verdicts, [](const Verdict& verdict) {
    const Suspect& suspect = verdict.suspect;
    if (!std::isfinite(suspect.log_odds + suspect.size.sum() + suspect.sigma.sum())) return true;
    return suspect.kind == Kind::scale && suspect.log_odds > 0 &&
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
      best.description, best.remedy, best.kind == Kind::impulse ? "manoeuvres" : "solve_for");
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
  Evidence evidence = evidence_of(prober, BatchProblem(model, fitted));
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

}  // namespace cometnav
