#include "landmarks/inputs.hpp"

#include "cometnav/astro/error.hpp"
#include "cometnav/datasets/scene.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/internal/navcam_product.hpp"

namespace cometnav::bench {

LandmarkInputs landmark_inputs(const std::vector<std::string>& arguments,
                               const std::filesystem::path& folder) {
  if (arguments.size() == 1) throw InputError("expected BODY.yaml FRAME..., or no arguments");
  if (!arguments.empty()) return {arguments.front(), {arguments.begin() + 1, arguments.end()}};

  const GeneratedComet comet;
  LandmarkInputs inputs{comet.write_body(folder)};
  for (const Shot& shot : orbit_sequence({.frames = 12, .interval_s = 17 * 3600})) {
    Frame frame = comet.photograph(shot);
    spoil_geometry(frame, {}, inputs.frames.size());
    inputs.frames.push_back(folder / (frame.name + ".LBL"));
    write_navcam_product(frame, inputs.frames.back());
  }
  return inputs;
}

Frame read_and_clean(const std::filesystem::path& file) {
  Frame frame = read_frame(file);
  clean_frame(frame);
  return frame;
}

}  // namespace cometnav::bench
