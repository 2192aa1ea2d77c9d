#include "orbit/probes.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include "cometnav/internal/block_srif.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double least_share = 1e-4;  // of the scale, of GM, of the body's size, and of a radian
constexpr double least_delay_s = 1;
constexpr double least_impulse_m_s = 3e-4;
constexpr std::size_t most_impulse_nodes = 48;

}  // namespace

void Prober::amend(OrbitModel& model) {
  model_ = &model;
  if (!model.landmarks.empty()) add_optical_probes();
  const ParameterId gm = model.quantities.front().quantity.constant();
  add({.kind = Suspect::Kind::gm}, gm, 1, least_share * model.parameters[gm].about.value);
  add_impulse_nodes();
  for (ParameterId id = 0; id < model.parameters.size(); ++id) {
    Role& role = model.parameters[id].about.role;
    if (role == Role::considered) role = Role::solved;
  }
}

// What the run leaves free, or ties to a saved solution, is no suspect.
void Prober::add(const Suspect& suspect, ParameterId first, Eigen::Index count, double unit) {
  FaultProbe probe{suspect, {}, unit, Eigen::VectorXd::Zero(count), components};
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
  (suspect.kind == Suspect::Kind::impulse ? nodes : probes).push_back(std::move(probe));
}

void Prober::add_optical_probes() {
  double radius_m = 0;
  for (const ModelLandmark& landmark : model_->landmarks)
    radius_m = std::max(radius_m, landmark.apriori.position_m.norm());
  const ParameterId frame = model_->optical_frame;
  const ParameterId view = model_->view_corrections;
  const double span_s = std::max(1.0, model_->data.end - model_->data.start);
  add({.kind = Suspect::Kind::scale}, frame + optical_index::scale, 1, least_share);
  add({.kind = Suspect::Kind::origin}, frame + optical_index::shift, 3, least_share * radius_m);
  add({.kind = Suspect::Kind::pole}, view + view_index::pole, 2, least_share);
  add({.kind = Suspect::Kind::meridian}, view + view_index::meridian, 1, least_share);
  add({.kind = Suspect::Kind::spin_rate}, view + view_index::spin_rate, 1, least_share / span_s);
  add({.kind = Suspect::Kind::time_offset}, view + view_index::time, 1, least_delay_s);
  add({.kind = Suspect::Kind::axes}, view + view_index::turn, 3, least_share);
  for (std::size_t camera = 0; camera < model_->alignments.size(); ++camera) {
    add({.kind = Suspect::Kind::alignment, .camera = model_->cameras[camera]},
        model_->alignments[camera].constant(), 3, least_share);
  }
}

void Prober::add_impulse_nodes() {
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
    add({.kind = Suspect::Kind::impulse, .time = time}, impulse.components, 3, least_impulse_m_s);
  }
}

Evidence Prober::evidence(const BatchProblem& problem) const {
  const Parameters& parameters = problem.model.parameters;
  const LinearProblem equations = problem.linearise();
  const BlockSrif information(equations);
  std::vector<Eigen::Index> columns(components);
  Eigen::VectorXd estimate(components);
  Eigen::VectorXd per_unit(components);
  for (const auto* list : {&probes, &nodes}) {
    for (const FaultProbe& probe : *list) {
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

}  // namespace odcore
}  // namespace cometnav
