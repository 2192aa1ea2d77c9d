// The accounts of the flight that are weighed against each other: that every entry is right, that
// one of them is wrong, or that the flight was not as the contacts tell it at all.
#pragma once

#include <array>
#include <vector>

#include "locate/sampler.hpp"

namespace cometnav {
inline namespace lander {

class Accounts {
 public:
  /// All must outlive it.
  Accounts(const PathModel& model, const Settling& settling,
           std::span<const Location::Facet> facets, const Eigen::ArrayXd& ground,
           const LocateOptions& options);

  /// Samples in rounds until the halves agree, and fills in all that rests on the flight. Returns
  /// the posterior, and sets `of_flight` to the same without the ground.
  Eigen::ArrayXd weigh(Location& location, Eigen::ArrayXd& of_flight);

  /// The account that is likeliest, and its paths from the posterior.
  const PathModel& likeliest_model() const { return accounts_[likeliest_].model; }
  std::vector<BouncePath> paths() const;

 private:
  struct Account {
    PathModel model;
    double log_prior = 0;
    std::vector<SamplerRun> runs;
    double chance = 1;

    /// Over every `stride`th run from `first`.
    double log_evidence(std::size_t first = 0, std::size_t stride = 1) const;
  };

  void run_more(int round);
  void add_weights(const Account& account, std::size_t first, std::size_t stride, double share,
                   Settling::Weights SamplerRun::*which, Settling::Weights& sum) const;
  Eigen::ArrayXd posterior_of(const Settling::Weights& weights) const;
  Eigen::ArrayXd compare_halves(Location::Agreement& agreement) const;
  Eigen::ArrayXd posterior_of_half(std::size_t half) const;

  const Settling& settling_;
  std::span<const Location::Facet> facets_;
  const Eigen::ArrayXd& ground_;
  const LocateOptions& options_;
  std::vector<Account> accounts_;  // the first has every entry, and each other lacks one
  Eigen::ArrayXd evenly_;          // each facet's share of the area
  double log_unknown_ = 0;
  double chance_unknown_ = 0;
  std::size_t likeliest_ = 0;
  int widenings_ = 0;
};

}  // namespace lander
}  // namespace cometnav
