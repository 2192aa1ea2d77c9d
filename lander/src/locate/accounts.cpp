#include "locate/accounts.hpp"

#include <algorithm>
#include <cmath>

#include <tbb/parallel_for.h>

#include "locate/regions.hpp"

namespace cometnav {
inline namespace lander {
namespace {

constexpr int runs_a_round = 4;
// An account that is less likely than this gets two runs with fewer particles, and no more.
constexpr double least_followed_chance = 0.03;
constexpr int fewer_particles = 4;
constexpr int most_widenings = 3;

double log_of_sum(const std::vector<double>& logs) {
  const double most = std::ranges::max(logs);
  double sum = 0;
  for (const double each : logs) sum += std::exp(each - most);
  return std::isfinite(most) ? most + std::log(sum) : most;
}

Eigen::ArrayXd summing_to_one(const Eigen::ArrayXd& values) {
  return values.sum() > 0 ? (values / values.sum()).eval() : values;
}

// Against what the region holds by its own account, which whole facets make more than `share`.
double held_by_region(const Eigen::ArrayXd& levels, const Eigen::ArrayXd& own,
                      const Eigen::ArrayXd& other, double share) {
  return share + (levels < share).select(other - own, 0).sum();
}

}  // namespace

double Accounts::Account::log_evidence(std::size_t first, std::size_t stride) const {
  std::vector<double> logs;
  for (std::size_t k = first; k < runs.size(); k += stride) logs.push_back(runs[k].log_evidence);
  return log_of_sum(logs) - std::log(logs.size());
}

Accounts::Accounts(const PathModel& model, const Settling& settling,
                   std::span<const Location::Facet> facets, const Eigen::ArrayXd& ground,
                   const LocateOptions& options)
    : settling_(settling),
      facets_(facets),
      ground_(ground),
      options_(options),
      accounts_{{model}},
      evenly_(facets.size()) {
  std::ranges::transform(facets, evenly_.begin(), &Location::Facet::area_m2);
  evenly_ /= evenly_.sum();
  const double log_odds = std::log(options.wrong_chance / (1 - options.wrong_chance));
  log_unknown_ = 2 * log_odds + std::log((evenly_ * ground).sum());
  for (std::size_t k = 0; k < model.entries().size(); ++k) {
    const double log_luck = std::log(model.entries()[k].chance_by_luck);
    accounts_.push_back({model.without(k), log_odds + log_luck});
    log_unknown_ += log_luck;
  }
}

void Accounts::run_more(int round) {
  struct Task {
    std::size_t account, run;
    int particles;
  };
  std::vector<Task> tasks;
  for (std::size_t k = 0; k < accounts_.size(); ++k) {
    Account& account = accounts_[k];
    const bool is_trial = round == 0 && k > 0;
    if (account.chance < least_followed_chance) continue;
    for (int run = 0; run < (is_trial ? 2 : runs_a_round); ++run) {
      tasks.push_back({k, account.runs.size(),
                       is_trial ? options_.particles / fewer_particles + 1 : options_.particles});
      account.runs.emplace_back();
    }
  }
  tbb::parallel_for(
      tbb::blocked_range<std::size_t>(0, tasks.size()),
      [&](const auto& one) {
        const auto [account, run, particles] = tasks[one.begin()];
        accounts_[account].runs[run] =
            sample_paths(accounts_[account].model, settling_, particles,
                         internal::derive_seed(internal::derive_seed(options_.seed, account), run));
        if (options_.on_run) options_.on_run();
      },
      tbb::simple_partitioner());

  std::vector<double> logs;
  logs.reserve(accounts_.size() + 1);
  for (const Account& account : accounts_)
    logs.push_back(account.log_prior + account.log_evidence());
  likeliest_ = std::ranges::max_element(logs) - logs.begin();
  logs.push_back(log_unknown_);
  const double log_total = log_of_sum(logs);
  for (std::size_t k = 0; k < accounts_.size(); ++k)
    accounts_[k].chance = std::exp(logs[k] - log_total);
  chance_unknown_ = std::exp(log_unknown_ - log_total);
}

// Each run counts by its evidence.
void Accounts::add_weights(const Account& account, std::size_t first, std::size_t stride,
                           double share, Settling::Weights SamplerRun::*which,
                           Settling::Weights& sum) const {
  const double log_total = account.log_evidence(first, stride) +
                           std::log((account.runs.size() - first + stride - 1) / stride);
  if (!std::isfinite(log_total) || share < 1e-4) return;
  for (std::size_t k = first; k < account.runs.size(); k += stride) {
    const double of_run = share * std::exp(account.runs[k].log_evidence - log_total);
    for (const auto& [key, weight] : account.runs[k].*which) sum[key] += of_run * weight;
  }
}

// The paths have already been drawn towards the likely ground, so that is taken out of their
// weights.
Eigen::ArrayXd Accounts::posterior_of(const Settling::Weights& weights) const {
  Settling::Weights of_flight;
  for (const auto& [key, weight] : weights) {
    const Settling::Key wide = Settling::widened(key, widenings_);
    of_flight[wide] += weight / settling_.likelihood(wide);
  }
  return settling_.spread(of_flight) * ground_;
}

Eigen::ArrayXd Accounts::posterior_of_half(std::size_t half) const {
  Settling::Weights weights;
  for (const Account& account : accounts_)
    add_weights(account, half, 2, account.chance, &SamplerRun::of_all, weights);
  return summing_to_one(posterior_of(weights) +
                        chance_unknown_ * summing_to_one(evenly_ * ground_));
}

Eigen::ArrayXd Accounts::compare_halves(Location::Agreement& agreement) const {
  const std::array halves{posterior_of_half(0), posterior_of_half(1)};
  agreement = {static_cast<int>(accounts_[likeliest_].runs.size()), 0, 0,
               std::pow(Settling::width_step, widenings_)};
  for (std::size_t half = 0; half < 2; ++half) {
    const Eigen::ArrayXd levels = levels_of(facets_, halves.at(half));
    agreement.held_by_50 += held_by_region(levels, halves.at(half), halves.at(1 - half), 0.5) / 2;
    agreement.held_by_95 += held_by_region(levels, halves.at(half), halves.at(1 - half), 0.95) / 2;
  }
  return summing_to_one(halves[0] + halves[1]);
}

// Too few paths make a map that is spotted, and too sure of its spots.
Eigen::ArrayXd Accounts::weigh(Location& location, Eigen::ArrayXd& of_flight) {
  Eigen::ArrayXd posterior;
  Location::Agreement& agreement = location.agreement;
  for (int round = 0; round < options_.most_rounds; ++round) {
    run_more(round);
    posterior = compare_halves(agreement);
    if (agreement.holds() && agreement.runs >= runs_a_round) break;
  }
  while (!agreement.holds() && widenings_ < most_widenings) {
    ++widenings_;
    posterior = compare_halves(agreement);
  }

  Settling::Weights flown;
  for (const Account& account : accounts_)
    add_weights(account, 0, 1, account.chance, &SamplerRun::of_flight, flown);
  of_flight = settling_.spread(flown) + chance_unknown_ * evenly_;
  location.share_outside_area = std::max(0.0, 1 - of_flight.sum());
  location.chance_flight_unknown = chance_unknown_;
  for (std::size_t k = 1; k < accounts_.size(); ++k) {
    Settling::Weights weights;
    add_weights(accounts_[k], 0, 1, 1, &SamplerRun::of_all, weights);
    location.entries.push_back({accounts_.front().model.entries()[k - 1].name, accounts_[k].chance,
                                area_of_95_m2(facets_, posterior_of(weights))});
  }
  return posterior;
}

std::vector<BouncePath> Accounts::paths() const {
  const Account& account = accounts_[likeliest_];
  const double log_best =
      std::ranges::max(account.runs, {}, &SamplerRun::log_evidence).log_evidence;
  std::vector<BouncePath> all;
  for (const SamplerRun& run : account.runs) {
    if (run.paths.empty()) continue;
    const auto kept = static_cast<std::size_t>(
        std::lround(static_cast<double>(run.paths.size()) * std::exp(run.log_evidence - log_best)));
    for (std::size_t k = 0; k < kept; ++k) all.push_back(run.paths[k * run.paths.size() / kept]);
  }
  return all;
}

}  // namespace lander

bool Location::Agreement::holds() const {
  return std::abs(held_by_50 - 0.5) < 0.03 && std::abs(held_by_95 - 0.95) < 0.01;
}

}  // namespace cometnav
