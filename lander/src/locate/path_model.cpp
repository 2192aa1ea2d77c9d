#include "locate/path_model.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>

#include "cometnav/astro/error.hpp"

namespace cometnav {
inline namespace lander {
namespace {

// These are in the body's time scale. No fit is tighter than the ground and the field allow.
constexpr double least_tolerance_time_scales = 0.002;
constexpr double longest_free_hop_time_scales = 12;
// A shorter hop is part of the settling.
constexpr double settling_hop_time_scales = 0.12;
constexpr int most_onward_bounces = 50;
// Beyond a hard limit the fit falls as a Gaussian of this share of it, which guides the search.
constexpr double hard_edge_share = 0.2;

double log_fit_of(const FlightEntry& entry, double miss) {
  const double sigmas = entry.is_soft
                            ? sigmas_in_tolerance * miss / entry.tolerance
                            : std::max(0.0, std::abs(miss) / entry.tolerance - 1) / hard_edge_share;
  return -sigmas * sigmas / 2;
}

}  // namespace

PathModel::PathModel(const NearField& field, std::span<const KnownContact> contacts,
                     std::span<const Fix> fixes)
    : field_(&field),
      contacts_(contacts.begin(), contacts.end()),
      fixes_(fixes.begin(), fixes.end()) {
  const KnownContact first = contacts_.front();
  if (!first.time || !first.position_m)
    throw InputError("the first contact needs a time and a place, or a release to fly there");
  epoch_ = *first.time;
  first_place_ = nearest_surface(field.surface(), *first.position_m);
  const double sigma_m =
      first.tolerance_m.value_or(0) / (first.is_place_soft ? sigmas_in_tolerance : 2);
  first_sigmas_ = {sigma_m, sigma_m,
                   first.tolerance_s.value_or(0) / (first.is_time_soft ? sigmas_in_tolerance : 2)};
  bounces_on_ =
      contacts_.size() == 1 || contacts_.back().bounces_on || contacts_.back().speed_out_m_s;
  if (bounces_on_) contacts_.emplace_back();
  std::erase_if(fixes_, [this](const Fix& fix) { return fix.time <= epoch_; });
  std::ranges::stable_sort(fixes_, {}, &Fix::time);
  add_entries();
}

// A wrong value might have been anywhere in a span of the body's own scale.
void PathModel::add_entries() {
  using Kind = FlightEntry::Kind;
  const double radius_m = field_->radius_m();
  const double scale_s = field_->time_scale_s();
  const double least_m = median_edge_length_m(field_->surface().mesh()) / 2;
  const auto add = [this](FlightEntry entry, double span, int dimensions) {
    entry.chance_by_luck =
        std::pow(std::min(1.0, (entry.is_soft ? 0.84 : 2.5) * entry.tolerance / span), dimensions);
    entries_.push_back(std::move(entry));
  };
  for (std::size_t k = 0; k < contacts_.size(); ++k) {
    const KnownContact& known = contacts_[k];
    if (k > 0 && known.time) {
      add({"time of " + known.name, Kind::time, k,
           std::max(known.tolerance_s.value_or(0), least_tolerance_time_scales * scale_s),
           known.is_time_soft},
          2 * scale_s, 1);
    }
    if (k > 0 && known.position_m)
      add({"place of " + known.name, Kind::place, k,
           std::max(known.tolerance_m.value_or(0), least_m), known.is_place_soft},
          2 * radius_m, 2);
    if (known.speed_out_m_s)
      add({"speed off " + known.name, Kind::speed, k,
           sigmas_in_tolerance * known.speed_out_sigma_m_s, true},
          2 * radius_m / scale_s, 1);
  }
  for (std::size_t k = 0; k < fixes_.size(); ++k) {
    const Fix& fix = fixes_[k];
    const double metres =
        fix.kind == Fix::Kind::direction ? (fix.origin_m - first_place_.position_m).norm() : 1;
    add({fix.name, Kind::fix, k, std::max(fix.tolerance, least_m / 4 / metres), fix.is_soft},
        2 * radius_m / metres, fix.kind == Fix::Kind::position ? 3 : 2);
  }
}

PathModel PathModel::without(std::size_t entry) const {
  PathModel other = *this;
  if (entries_[entry].kind == FlightEntry::Kind::time)
    other.contacts_[entries_[entry].index].time.reset();
  other.entries_.erase(other.entries_.begin() + static_cast<std::ptrdiff_t>(entry));
  return other;
}

// With no known arrival, it falls straight in from far away.
void PathModel::start(BouncePath& path) const {
  path.contacts.resize(contacts_.size());
  const Eigen::Vector3d errors = first_sigmas_.cwiseProduct(path.first_errors);
  const Eigen::Vector3d across = first_place_.normal.unitOrthogonal();
  const SurfaceContact place =
      first_sigmas_.x() == 0
          ? first_place_
          : nearest_surface(field_->surface(), first_place_.position_m + errors.x() * across +
                                                   errors.y() * first_place_.normal.cross(across));
  PathContact& first = path.contacts.front();
  first = {errors.z(), place.face, place.position_m,
           contacts_.front().velocity_in_m_s.value_or(
               -std::sqrt(2 * field_->gm_m3_s2() / place.position_m.norm()) * place.normal),
           first.velocity_out_m_s};
}

BounceLaw PathModel::law_at(const PathContact& contact) const {
  return {contact.velocity_in_m_s,
          field_->surface().mesh().area_vector_m2(contact.face).normalized()};
}

// Well past the next known time, so that a late hop is told from a very late one.
double PathModel::longest_hop_s(int hop, double start_s) const {
  const auto timed = std::find_if(contacts_.begin() + hop + 1, contacts_.end(),
                                  [](const KnownContact& each) { return each.time.has_value(); });
  if (timed == contacts_.end()) return longest_free_hop_time_scales * field_->time_scale_s();
  return 1.3 * std::max(0.0, timed->time.value_or(epoch_) - epoch_ - start_s) +
         2 * timed->tolerance_s.value_or(0) + 0.01 * field_->time_scale_s();
}

// A fix counts in the hop that it falls in; one after the last contact finds the lander there.
bool PathModel::fly_hop(int hop, PathContact& from, PathContact& to) const {
  from.log_prior = law_at(from).log_density(from.velocity_out_m_s);
  if (!std::isfinite(from.log_prior)) return false;
  std::vector<double> times_s(fixes_.size());
  std::vector<Eigen::Vector3d> seen_m(fixes_.size());
  std::ranges::transform(fixes_, times_s.begin(),
                         [&](const Fix& fix) { return fix.time - epoch_ - from.time_s; });
  const HopEnd end = field_->hop(from.position_m, from.velocity_out_m_s,
                                 longest_hop_s(hop, from.time_s), times_s, seen_m);
  if (!end.lands()) return false;
  to = {from.time_s + end.duration_s, end.face, end.position_m, end.velocity_m_s,
        to.velocity_out_m_s};

  const KnownContact& known = contacts_[hop + 1];
  from.log_fit = 0;
  for (const FlightEntry& entry : entries_) {
    const auto index = static_cast<int>(entry.index);
    if (entry.kind == FlightEntry::Kind::fix) {
      if ((times_s[index] > 0 || hop == 0) &&
          (times_s[index] <= end.duration_s || hop + 1 == hops()))
        from.log_fit += log_fit_of(entry, fixes_[index].miss(seen_m[index]));
    } else if (entry.kind == FlightEntry::Kind::speed) {
      if (index == hop)
        from.log_fit += log_fit_of(
            entry, from.velocity_out_m_s.norm() - contacts_[hop].speed_out_m_s.value_or(0));
    } else if (index == hop + 1) {
      from.log_fit += log_fit_of(
          entry, entry.kind == FlightEntry::Kind::time
                     ? to.time_s - (known.time.value_or(epoch_) - epoch_)
                     : (to.position_m - known.position_m.value_or(to.position_m)).norm());
    }
  }
  return true;
}

bool PathModel::fly(BouncePath& path, int first, int last) const {
  for (int hop = first; hop <= last; ++hop) {
    if (!fly_hop(hop, path.contacts[hop], path.contacts[hop + 1])) return false;
  }
  return true;
}

bool PathModel::finish(BouncePath& path) const {
  PathContact& last = path.last = path.contacts.back();
  if (!bounces_on_) return true;
  internal::Random random(path.onward_seed);
  for (int bounce = 0; bounce < most_onward_bounces; ++bounce) {
    const HopEnd end = field_->hop(last.position_m, law_at(last).draw(random),
                                   longest_free_hop_time_scales * field_->time_scale_s());
    if (!end.lands()) return false;
    if (end.duration_s < settling_hop_time_scales * field_->time_scale_s()) break;
    last = {last.time_s + end.duration_s, end.face, end.position_m, end.velocity_m_s};
  }
  return true;
}

}  // namespace lander
}  // namespace cometnav
