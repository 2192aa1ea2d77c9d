#include "cometnav/internal/arrival.hpp"

#include <fmt/format.h>

#include "cometnav/internal/rotation.hpp"

#include "characterise/characterise.hpp"
#include "demo/parts.hpp"

namespace cometnav::jobs {

ArrivalDemo run_arrival_demo(const GeneratedComet& comet, std::uint64_t seed,
                             const std::filesystem::path& folder, Monitor& monitor) {
  const GeneratedArrival arrival(comet,
                                 {.seed = seed, .side_px = 1024, .binning = 1, .field_m = 22'000});
  arrival.write(folder);
  const CharacteriseJob job{.frames = {folder}};
  const Monitor::Hush hush(monitor);  // its report shows what was never seen
  ArrivalDemo demo{characterise(job, monitor), arrival.period_s(),
                   mass_properties(comet.model()).volume_m3};
  const IauElements& found = demo.found.body.spin.elements;
  demo.pole_error_rad =
      (internal::direction_at(found.pole_ra_rad, found.pole_dec_rad) - arrival.pole()).norm();
  return demo;
}

std::string ArrivalDemo::outcome() const {
  const Characterisation& body = found.body;
  return fmt::format(
      "pole {:.2f} deg off (stated: {:.2f}); period {:.1f} s off ({:.1f}); volume {:.0f} % off "
      "({:.0f})",
      degrees(pole_error_rad), degrees(body.spin.pole_sigma_rad()),
      std::abs(body.spin.period_s() - true_period_s), body.spin.period_sigma_s(),
      100 * std::abs(body.figure.mass.volume_m3 / true_volume_m3 - 1),
      100 * body.figure.volume_sigma_m3 / true_volume_m3);
}

}  // namespace cometnav::jobs
