// The readers whose results take more than a line to use.
#pragma once

#include <filesystem>

namespace cometnav::test::entry {

using File = const std::filesystem::path&;

void text(File file);
void table(File file);
void epoch(File file);
void body(File file);
void rotation(File file);
void track(File file);
void earth_orientation(File file);
void kernel(File file);
void dynamic_frames(File file);
void oem(File file);
void aem(File file);

void mesh(File file);
void large_mesh(File file);
void frame(File file);
void raw_frame(File file);
void camera(File file);
void instrument_kernel(File file);
void geometry(File file);
void catalogue(File file);
void tracking(File file);
void run(File file);
void map_block(File file);
void saved_loop(File file);

}  // namespace cometnav::test::entry
