#include "locate/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace cometnav {
inline namespace lander {
namespace {

constexpr double kept_particle_share = 0.5;
constexpr int most_temperatures = 60;
// After a resampling, the particles are swept until each has moved this often on average.
constexpr double wanted_moves = 1.5;
constexpr int most_sweeps = 12;
constexpr double sought_acceptance = 0.25;
constexpr int draws_for_a_hop = 4;
constexpr std::size_t most_paths_kept = 250;

class Sampler {
 public:
  Sampler(const PathModel& model, const Settling& settling, int particles, std::uint64_t seed)
      : model_(model),
        settling_(settling),
        random_(seed),
        count_(particles),
        paths_(particles),
        strides_(model.hops(), 0.3) {}

  SamplerRun run() {
    for (BouncePath& path : paths_) {
      path.first_errors = random_.normal_vector();
      model_.start(path);
    }
    SamplerRun result;
    for (stage_ = 0; stage_ <= model_.hops(); ++stage_) {
      extend();
      if (is_on_ground()) result.of_flight = weights_of_paths();
      if (!temper()) return result;
    }
    result.log_evidence = log_evidence_;
    result.of_all = weights_of_paths();
    const std::size_t kept = std::min(most_paths_kept, paths_.size());
    for (std::size_t k = 0; k < kept; ++k) result.paths.push_back(paths_[k * paths_.size() / kept]);
    return result;
  }

 private:
  bool is_on_ground() const { return stage_ == model_.hops(); }
  double stage_fit(const BouncePath& path) const {
    return is_on_ground() ? path.log_ground : path.contacts[stage_].log_fit;
  }
  std::size_t any_of(std::size_t count) {
    return std::min(count - 1,
                    static_cast<std::size_t>(random_.uniform() * static_cast<double>(count)));
  }
  std::uint64_t any_seed() { return any_of(std::size_t{1} << 52); }

  Settling::Weights weights_of_paths() const {
    Settling::Weights weights;
    for (const BouncePath& path : paths_)
      weights[settling_.key_of(path.last)] += 1.0 / static_cast<double>(paths_.size());
    return weights;
  }

  bool fly_from(BouncePath& path, int hop) const {
    if (!model_.fly(path, hop, std::min(stage_, model_.hops() - 1))) return false;
    if (!is_on_ground()) return true;
    if (!model_.finish(path)) return false;
    path.log_ground = std::log(settling_.likelihood(settling_.key_of(path.last)));
    return true;
  }

  // Each particle tries several draws from the prior, and those that are possible go on.
  void extend() {
    const int tries = is_on_ground() && !model_.bounces_on() ? 1 : draws_for_a_hop;
    std::vector<BouncePath> extended;
    for (BouncePath& path : paths_) {
      for (int draw = 0; draw < tries; ++draw) {
        if (is_on_ground()) path.onward_seed = any_seed();
        if (!is_on_ground())
          path.contacts[stage_].velocity_out_m_s =
              model_.law_at(path.contacts[stage_]).draw(random_);
        if (fly_from(path, stage_)) extended.push_back(path);
      }
    }
    log_evidence_ +=
        std::log(static_cast<double>(extended.size()) / static_cast<double>(tries * paths_.size()));
    paths_ = std::move(extended);
  }

  bool temper() {
    power_ = 0;
    for (int step = 0; power_ < 1; ++step) {
      Eigen::ArrayXd fits(paths_.size());
      std::ranges::transform(paths_, fits.begin(),
                             [this](const BouncePath& path) { return stage_fit(path); });
      if (paths_.empty() || !std::isfinite(fits.maxCoeff())) return false;
      const double best = fits.maxCoeff();
      const double rise = step == most_temperatures ? 1 - power_ : next_rise(fits - best);
      const Eigen::ArrayXd weights = (rise * (fits - best)).exp();
      log_evidence_ += rise * best + std::log(weights.mean());
      power_ = rise == 1 - power_ ? 1 : power_ + rise;
      resample(weights);
      double moves = 0;
      for (int sweep = 0; sweep < most_sweeps && moves < wanted_moves; ++sweep)
        moves += sweep_once();
    }
    return true;
  }

  // By bisection of its logarithm, for the effective number of particles.
  double next_rise(const Eigen::ArrayXd& fits) const {
    const double wanted = kept_particle_share * static_cast<double>(std::min<Eigen::Index>(
                                                    count_, fits.isFinite().count()));
    const auto keeps_enough = [&](double rise) {
      const Eigen::ArrayXd weights = (rise * fits).exp();
      return weights.sum() * weights.sum() >= wanted * weights.square().sum();
    };
    double high = 1 - power_;
    if (keeps_enough(high)) return high;
    double low = 1e-15;
    while (high > 1.05 * low)
      (keeps_enough(std::sqrt(low * high)) ? low : high) = std::sqrt(low * high);
    return low;
  }

  void resample(const Eigen::ArrayXd& weights) {
    std::vector<BouncePath> drawn;
    const double spacing = weights.sum() / count_;
    double ahead = spacing * random_.uniform();
    for (std::size_t k = 0; k < paths_.size(); ++k) {
      for (ahead -= weights(static_cast<Eigen::Index>(k)); ahead < 0; ahead += spacing)
        drawn.push_back(paths_[k]);
    }
    paths_ = std::move(drawn);
  }

  double log_target(const BouncePath& path) const {
    double sum = power_ * stage_fit(path) + (is_on_ground() ? 0 : path.contacts[stage_].log_prior);
    for (int hop = 0; hop < stage_; ++hop)
      sum += path.contacts[hop].log_prior + path.contacts[hop].log_fit;
    return sum;
  }

  // Returns the share that moved. A velocity steps along the difference of two others, as they were
  // before the sweep, and so follows the shape of the population (ter Braak 2006).
  double sweep_once() {
    const int newest = std::min(stage_, model_.hops() - 1);
    std::vector<Eigen::Vector3d> velocities_m_s;
    for (const BouncePath& path : paths_) {
      for (int hop = 0; hop <= newest; ++hop)
        velocities_m_s.push_back(path.contacts[hop].velocity_out_m_s);
    }
    const auto any_velocity = [&](int hop) {
      return velocities_m_s[any_of(paths_.size()) * (newest + 1) + hop];
    };
    std::vector<double> tried(newest + 1);
    std::vector<double> taken(newest + 1);
    double moved = 0;
    BouncePath trial;
    for (BouncePath& path : paths_) {
      trial = path;
      const double choice = random_.uniform();
      int hop = choice < 0.6 ? newest : static_cast<int>(any_of(newest + 1));
      const bool is_stride = choice > 0.15 && (choice < 0.95 || !model_.has_loose_start());
      if (is_stride) {
        const Eigen::Vector3d one_m_s = any_velocity(hop);
        const Eigen::Vector3d apart_m_s = one_m_s - any_velocity(hop);
        const Eigen::Vector3d jitter_m_s =
            (0.1 * apart_m_s.norm() + 1e-4 * one_m_s.norm()) * random_.normal_vector();
        trial.contacts[hop].velocity_out_m_s +=
            strides_[hop] * std::exp(random_.normal()) * (apart_m_s + jitter_m_s);
      } else if (choice > 0.5) {  // Crank and Nicolson's step, which keeps the Gaussian prior
        const double angle_rad = std::exp(-4 * random_.uniform());
        trial.first_errors = std::cos(angle_rad) * trial.first_errors +
                             std::sin(angle_rad) * random_.normal_vector();
        model_.start(trial);
        hop = 0;
      } else if (is_on_ground() && model_.bounces_on()) {
        trial.onward_seed = any_seed();
      } else {
        trial.contacts[hop].velocity_out_m_s = model_.law_at(trial.contacts[hop]).draw(random_);
      }
      // A draw from the prior is not to be judged by the prior again.
      const bool is_taken =
          fly_from(trial, hop) &&
          std::log(random_.uniform()) <
              log_target(trial) - log_target(path) -
                  (choice <= 0.15 ? trial.contacts[hop].log_prior - path.contacts[hop].log_prior
                                  : 0);
      tried[hop] += is_stride ? 1 : 0;
      if (!is_taken) continue;
      taken[hop] += is_stride ? 1 : 0;
      ++moved;
      std::swap(path, trial);
    }
    for (int hop = 0; hop <= newest; ++hop)
      strides_[hop] = std::clamp(
          strides_[hop] *
              std::exp(3 * (taken[hop] - sought_acceptance * tried[hop]) / (tried[hop] + 1)),
          1e-4, 1.0);
    return moved / static_cast<double>(paths_.size());
  }

  const PathModel& model_;
  const Settling& settling_;
  internal::Random random_;
  int count_;
  std::vector<BouncePath> paths_;
  std::vector<double> strides_;  // by hop
  int stage_ = 0;
  double power_ = 0;
  double log_evidence_ = 0;
};

}  // namespace

SamplerRun sample_paths(const PathModel& model, const Settling& settling, int particles,
                        std::uint64_t seed) {
  return Sampler(model, settling, particles, seed).run();
}

double log_posterior(const BouncePath& path) {
  double sum = path.log_ground;
  for (const PathContact& contact : path.contacts) sum += contact.log_prior + contact.log_fit;
  return sum;
}

}  // namespace lander
}  // namespace cometnav
