// Keeps OpenBLAS from competing with the library's own threads.
#pragma once

namespace cometnav {

/// OpenBLAS may start a thread on every core as it is loaded, and each spins for a tenth of a
/// second. The suite never uses them. This ends them: call it first in main(), or not at all.
void stop_blas_threads();

}  // namespace cometnav
