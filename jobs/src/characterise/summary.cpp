#include "cometnav/jobs/summary.hpp"

#include <array>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"
#include "cometnav/jobs/characterise.hpp"

#include "maplets/building.hpp"

namespace cometnav::jobs {
namespace {

void add_rotation(const CharacteriseResult& result, Summary& summary) {
  const SpinEstimate& spin = result.body.spin;
  const IauElements& elements = spin.elements;
  const Eigen::Vector3d sigmas = spin.covariance.diagonal().cwiseSqrt();
  summary.json.update(
      {{"rotation",
        {{"pole_ra_deg", degrees(elements.pole_ra_rad)},
         {"pole_dec_deg", degrees(elements.pole_dec_rad)},
         {"w_deg", degrees(elements.prime_meridian_rad)},
         {"wdot_deg_per_day", degrees(elements.spin_rate_rad_s) * day_s}}},
       {"epoch_utc", spin.epoch.iso(TimeScale::utc)},
       {"pole_sigma_deg", degrees(spin.pole_sigma_rad())},
       {"pole_sigma_east_north_deg", {degrees(sigmas(0)), degrees(sigmas(1))}},
       {"period_h", spin.period_s() / hour_s},
       {"period_sigma_h", spin.period_sigma_s() / hour_s},
       {"steady_spin", spin.is_steady},
       {"departure_deg", degrees(spin.departure_rad)},
       {"alignment_deg", json_of(degrees(1) * spin.alignment_rad)},
       {"mirror_resolved_by",
        result.body.motion.mirror_resolved_by_perspective ? "perspective" : "near_side"}});
  summary.text += fmt::format(
      "Pole:           RA {:.3f}, Dec {:.3f} deg, +- {:.2g}\n"
      "Period:         {:.5f} +- {:.2g} h\n"
      "Spin:           {}\n",
      degrees(elements.pole_ra_rad), degrees(elements.pole_dec_rad), degrees(spin.pole_sigma_rad()),
      spin.period_s() / hour_s, spin.period_sigma_s() / hour_s,
      spin.is_steady ? result.steadiness() : "not steady; see the warning");
}

void add_figure(const CharacteriseResult& result, Summary& summary) {
  const BodyFigure& figure = result.body.figure;
  summary.json.update({{"faces", figure.shape.faces.size()},
                       {"mapped_share", figure.share(Coverage::mapped)},
                       {"never_seen_share", figure.share(Coverage::never_seen)},
                       {"volume_m3", figure.mass.volume_m3},
                       {"volume_sigma_m3", figure.volume_sigma_m3},
                       {"centroid_m", json_of(figure.mass.centroid_m)},
                       {"centroid_sigma_m", json_of(figure.centroid_sigma_m)},
                       {"principal_moments_m2", json_of(figure.mass.principal_moments_m2)},
                       {"principal_moments_sigma_m2", json_of(figure.principal_moments_sigma_m2)},
                       {"scale_from", result.scale_is_from_orbit ? "orbit" : "stated_ranges"},
                       {"scale_sigma", figure.scale_sigma},
                       {"origin_sigma_m", json_of(result.origin_sigma_m)}});
  summary.text += fmt::format(
      "Shape:          {} faces; {:.0f} % mapped by {} maplets, {:.0f} % never seen\n"
      "Volume:         {} +- {} km3\n"
      "Scale:          from {}, +- {:.2g} %\n",
      figure.shape.faces.size(), 100 * figure.share(Coverage::mapped),
      result.body.maplets.database.maplets.size(), 100 * figure.share(Coverage::never_seen),
      internal::significant(figure.mass.volume_m3 / 1e9, 4),
      internal::significant(figure.volume_sigma_m3 / 1e9, 2), result.scale_source(),
      100 * figure.scale_sigma);
}

void add_orbit(const CharacteriseResult& result, const NavigateResult& navigation,
               const std::filesystem::path& folder, Summary& summary) {
  summary.json["orbit"] = summarise(navigation, folder).json;
  if (navigation.found()) {
    const Eigen::Vector3d& shift_m = result.origin_shift_m;
    const Eigen::Vector3d& sigma_m = result.origin_sigma_m;
    summary.json["origin_shift_m"] = json_of(shift_m);
    summary.text += fmt::format(
        "Centre of mass: the origin, +- ({:.0f}, {:.0f}, {:.0f}) m; the orbit moved it by {:.0f} "
        "m\n",
        sigma_m.x(), sigma_m.y(), sigma_m.z(), shift_m.norm());
  }
  if (const auto& mass = result.mass) {
    summary.json.update({{"gm_m3_s2", mass->gm_m3_s2}, {"gm_sigma_m3_s2", mass->sigma_m3_s2}});
    summary.text +=
        fmt::format("GM:             {} +- {} m3/s2\n", internal::significant(mass->gm_m3_s2, 4),
                    internal::significant(mass->sigma_m3_s2, 2));
  }
  summary.text += fmt::format("Orbit report:   {}\n", (folder / "report.html").string());
}

}  // namespace

Summary summarise(const CharacteriseResult& result, const std::filesystem::path& folder) {
  const BodyMotion& motion = result.body.motion;
  const std::size_t used = result.found() ? result.body.maplets.database.frames.size() : 0;
  Summary summary{{{"frames_used", used}, {"out", folder.string()}, {"resumed", result.resumed}},
                  fmt::format("Frames used:    {} of {}\n", used, result.frames_given)};
  summary.text += list_unused(result.unused, summary.json);
  if (result.found()) {
    summary.json.update({{"points", motion.network.points.size()},
                         {"loop_closures", motion.loop_closures},
                         {"maplets", result.body.maplets.database.maplets.size()}});
    add_rotation(result, summary);
    add_figure(result, summary);
    if (result.navigation) add_orbit(result, *result.navigation, folder / "orbit", summary);
    summary.text += fmt::format("Body file:      {}\n", (folder / "body.yaml").string());
  } else {
    constexpr std::array shortages{"nothing", "texture", "overlap", "turn"};
    summary.json["missing"] = shortages.at(static_cast<std::size_t>(motion.shortage));
  }
  summary.text += fmt::format("Report:         {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
