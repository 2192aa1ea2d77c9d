// Frames through reading, cleaning, extraction and the star solver: what `stars` and `fit camera`
// share.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "cometnav/imaging/star_solver.hpp"

#include "program/command.hpp"
#include "report/html.hpp"

namespace cometnav::cli {

struct StarFrame {
  Frame frame;  ///< Without its pixels.
  std::vector<Source> sources;
  StarSolution solution;
  bool bad_input = false;
  report::Html picture;

  const char* status() const {
    return bad_input ? "bad_input" : solution.solved ? "solved" : "not_solved";
  }
  /// The astrometric direction of the image's centre.
  DirectionObservation centre() const;
};

/// FRAME..., and the options of frames, sources and stars.
std::vector<Parameter> star_batch_parameters();

struct StarBatch {
  std::size_t frames = 0;
  std::size_t solved = 0;
  std::string no_result_reason;  ///< If none is solved.
  Json json = Json::array();
};

/// `take` is given each frame in turn, solved or not. Throws InputError if none can be read.
StarBatch solve_frames(const Arguments& arguments, Console& console, bool with_pictures,
                       const std::function<void(const StarFrame&)>& take);

}  // namespace cometnav::cli
