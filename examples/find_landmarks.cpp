// Landmark observations from raw frames, on the ground: find_landmarks BODY.yaml FRAME...
#include <cstdio>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/landmarks/finder.hpp"
#include "cometnav/shape/check.hpp"

int main(int argc, char** argv) try {
  if (argc < 3) throw cometnav::InputError("usage: find_landmarks BODY.yaml FRAME...");
  const cometnav::Body body = cometnav::read_body(argv[1]);
  const cometnav::LandmarkFinder finder{cometnav::Terrain(cometnav::load_shape(body).mesh)};

  std::size_t total = 0;
  for (int k = 2; k < argc; ++k) {
    cometnav::Frame frame = cometnav::read_frame(argv[k]);
    cometnav::clean_frame(frame);
    const cometnav::FinderSummary found =
        finder.find(frame, cometnav::predicted_view(frame, body.required_rotation()));
    std::printf("%s: %zu landmarks\n", frame.name.c_str(), found.sightings.size());
    total += found.sightings.size();
  }
  return total > 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
