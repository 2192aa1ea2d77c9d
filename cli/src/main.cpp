#include <iostream>

#include <unistd.h>

#include "commands/commands.hpp"
#include "program/program.hpp"

int main(int argc, char** argv) {
  using namespace cometnav::cli;
  Console console(std::cerr, isatty(STDERR_FILENO) != 0);
  return run_program(all_commands(), {argv + 1, argv + argc}, std::cout, console);
}
