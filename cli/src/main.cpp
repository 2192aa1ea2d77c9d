#include <iostream>

#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <csignal>

#include "cometnav/odcore/blas_threads.hpp"

#include "commands/commands.hpp"
#include "program/program.hpp"

int main(int argc, char** argv) {
  using namespace cometnav::cli;
  cometnav::stop_blas_threads();
  StopSignals signals;
  signals.watch();
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));  // the write then fails, and is reported
#ifdef __GLIBC__
  // Keeps freed images for the next frame; faulting their pages in anew costs a fifth of the time.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
#endif
  Console console(std::cerr, isatty(STDERR_FILENO) != 0);
  return run_program(all_commands(), {argv + 1, argv + argc}, std::cout, console, signals);
}
