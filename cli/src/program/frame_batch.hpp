// Many frames through one job, a few at a time, with the results taken in the order given.
#pragma once

#include <filesystem>
#include <functional>
#include <vector>

#include "program/console.hpp"

namespace cometnav::cli {

/// The frames that the user means: a folder stands for the frames in it, and a label and its data
/// file count once.
std::vector<std::filesystem::path> list_frames(const std::vector<std::filesystem::path>& given);

/// `work` runs on many threads. What it returns runs on one at a time, in the order of `files`.
void for_each_frame(const std::vector<std::filesystem::path>& files, Console& console,
                    const std::function<std::function<void()>(const std::filesystem::path&)>& work);

}  // namespace cometnav::cli
