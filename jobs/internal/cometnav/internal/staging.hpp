// A run writes into a hidden folder inside the one it was given, from which its files are published
// together. Users never see that folder's name.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace cometnav::jobs {

std::filesystem::path staging_folder_in(const std::filesystem::path& out_folder);

/// `text` with each path into the staging folder as it will be once published: in the folder
/// itself, or in its `subfolder`.
std::string as_published(std::string text, std::string_view subfolder = {});

}  // namespace cometnav::jobs
