#include "cli/run_cometnav.hpp"

#include <csignal>

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/scratch.hpp"

namespace cometnav::test {
namespace {

void interrupt_when_due(const Interruption& interruption, pid_t child) {
  for (siginfo_t ended{}; !interruption.is_due(); usleep(1000)) {
    if (waitid(P_PID, child, &ended, WEXITED | WNOHANG | WNOWAIT) != 0 || ended.si_pid != 0) return;
  }
  kill(child, interruption.signal);
}

}  // namespace

ProgramRun run_cometnav(std::vector<std::string> words, const std::filesystem::path& folder,
                        const Interruption& interruption) {
  words.insert(words.begin(), COMETNAV_PROGRAM);
  std::vector<char*> argv(words.size() + 1, nullptr);
  for (std::size_t k = 0; k < words.size(); ++k) argv[k] = words[k].data();

  const Scratch streams;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  constexpr int create = O_WRONLY | O_CREAT;
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, (streams / "out").c_str(), create,
                                   0600);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, (streams / "err").c_str(), create,
                                   0600);
  if (!folder.empty()) posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  pid_t child = 0;
  const int error = posix_spawn(&child, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error == 0 && interruption.is_due) interrupt_when_due(interruption, child);
  int status = 0;
  if (error != 0 || waitpid(child, &status, 0) != child)
    throw std::runtime_error("cannot run " + words[0]);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), streams.read("out"),
          streams.read("err")};
}

}  // namespace cometnav::test
