// The options of every command that reads frames.
#pragma once

#include <vector>

#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/frame_reader.hpp"

#include "program/command.hpp"

namespace cometnav::cli {

/// --camera, --geometry, --kernel with its names, and --raw.
std::vector<Parameter> frame_parameters();
FrameReader frame_reader(const Arguments& arguments);
/// The files that FRAME stands for.
std::vector<std::filesystem::path> stated_frames(const Arguments& arguments);

/// --bias-dn, --dark, --flat, --bayer, --keep-spikes and --keep-smear; they go with
/// frame_parameters().
std::vector<Parameter> cleaning_parameters();
CleaningOptions cleaning_options(const Arguments& arguments);

/// Passes on what the readers and the cleaning noted.
void warn_about(const Frame& frame, Console& console);

}  // namespace cometnav::cli
