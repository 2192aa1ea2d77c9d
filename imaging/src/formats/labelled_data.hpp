// The step from a PDS3 or PDS4 label to the file that holds its pixels.
#pragma once

#include <string_view>

#include "formats/formats.hpp"
#include "formats/raster.hpp"

namespace cometnav::imaging {

/// Reads the image from the file of that name beside the label. A FITS file is read as FITS. If
/// the file is missing, the frame has no pixels, and its first warning says so.
Frame read_labelled_data(const LabelSource& source, std::string_view data_name,
                         RasterLayout layout);

}  // namespace cometnav::imaging
