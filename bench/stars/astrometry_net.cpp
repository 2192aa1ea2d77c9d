#include <array>
#include <cstdlib>
#include <fstream>
#include <stdexcept>

#include <fitsio.h>
#include <fmt/format.h>

#include "stars/parts.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

void write_xy_list(std::span<const Source> sources, const std::filesystem::path& file) {
  fitsfile* fits = nullptr;
  int status = 0;
  fits_create_diskfile(&fits, file.c_str(), &status);
  fits_create_tbl(fits, BINARY_TBL, 0, 0, nullptr, nullptr, nullptr, nullptr, &status);
  for (const int axis : {0, 1}) {
    std::vector<double> values;
    for (const Source& source : sources) values.push_back(source.pixel[axis] + 1);
    fits_insert_col(fits, axis + 1, std::string(axis == 0 ? "X" : "Y").data(),
                    std::string("1D").data(), &status);
    fits_write_col(fits, TDOUBLE, axis + 1, 1, 1, std::ssize(values), values.data(), &status);
  }
  if (fits_close_file(fits, &status) != 0)
    throw std::runtime_error("cannot write " + file.string());
}

}  // namespace

std::optional<PeerSolve> solve_with_astrometry_net(std::span<const Source> sources,
                                                   const Camera& camera, double least_width_deg,
                                                   double most_width_deg) {
  const WorkFolder folder;
  write_xy_list(sources, folder.path() / "field.xyls");
  const std::string command = fmt::format(
      "cd '{}' && solve-field field.xyls --width {} --height {} --scale-units degwidth --scale-low "
      "{} "
      "--scale-high {} --no-plots --no-remove-lines --uniformize 0 --no-tweak --cpulimit 5 "
      "--verbose >log 2>&1",
      folder.path().string(), camera.width, camera.height, least_width_deg, most_width_deg);
  if (std::system(command.c_str()) != 0) return std::nullopt;
  PeerSolve result{.solved = std::filesystem::exists(folder.path() / "field.solved")};
  std::ifstream log(folder.path() / "log");
  for (std::string line; std::getline(log, line);) {
    std::array<double, 2> seconds{};
    if (std::sscanf(line.c_str(), "Spent %lf s user, %lf s system", &seconds[0], &seconds[1]) ==
        2) {
      result.search_s += seconds[0] + seconds[1];
    }
  }
  return result;
}

}  // namespace cometnav::bench
