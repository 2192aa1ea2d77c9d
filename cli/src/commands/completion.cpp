#include <algorithm>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

#include "commands/commands.hpp"
#include "program/command_line.hpp"

namespace cometnav::cli {
namespace {

/// What a parameter takes, from its value's name: "DIR", "CSV", or "earth|none|CSV".
struct CompletedValue {
  bool is_flag = false;
  std::string paths = "none";  ///< Or "files" or "folders".
  std::string choices;         ///< With blanks between.

  explicit CompletedValue(const Parameter& parameter) {
    std::string name = parameter.value_name;
    is_flag = name.empty() && parameter.name.starts_with('-');
    if (name.empty() && !is_flag) paths = "files";
    std::ranges::replace(name, '|', ' ');
    for (const std::string_view word : internal::split_words(name)) {
      if (word == "DIR") paths = "folders";
      if (word == "FILE" || word == "CSV" || word == "YAML" || word == "FITS" || word == "FRAME")
        paths = "files";
      if (word == internal::lower_case(word))
        choices.append(choices.empty() ? "" : " ").append(word);
    }
  }
};

/// By family, each member's summary. The family "" has the first words.
std::map<std::string, std::map<std::string, std::string>> command_words() {
  std::map<std::string, std::map<std::string, std::string>> words;
  for (const Command& command : all_commands()) {
    const std::size_t blank = command.name.find(' ');
    const std::string family = blank == std::string::npos ? "" : command.name.substr(0, blank);
    const std::string leaf = command.name.substr(blank + 1);
    words[family][leaf] = command.summary;
    if (family.empty()) continue;
    std::string& members = words[""][family];
    members += (members.empty() ? "" : ", ") + leaf;
  }
  return words;
}

std::vector<Parameter> completed_parameters(const Command& command) {
  std::vector<Parameter> parameters = all_parameters(command);
  parameters.push_back({"--help", "", "Give the options and an example"});
  return parameters;
}

/// One word to all three shells.
std::string shell_word(std::string_view text) {
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? "'\\''" : std::string(1, c);
  return word + "'";
}

// bash and zsh share two functions. The first lists what may follow a command, as WORD:HELP.
std::string shell_offers() {
  std::string script = "_cometnav_offers() {\n  case $1 in\n";
  const auto add = [&script](const std::string& name, const std::vector<std::string>& offers) {
    script += fmt::format("    {}) offers=(\n      {}) ;;\n", shell_word(name),
                          fmt::join(offers, "\n      "));
  };
  for (const auto& [family, members] : command_words()) {
    std::vector<std::string> offers{"'--help:List the commands'"};
    if (family.empty()) offers.emplace_back("'--version:Give the version'");
    for (const auto& [word, help] : members)
      offers.push_back(shell_word(fmt::format("{}:{}", word, help)));
    add(family, offers);
  }
  for (const Command& command : all_commands()) {
    std::vector<std::string> offers;
    for (const Parameter& one : completed_parameters(command)) {
      if (one.name.starts_with('-')) offers.push_back(shell_word(one.name + ":" + one.help));
    }
    add(command.name, offers);
  }
  return script + "    *) offers=() ;;\n  esac\n}\n\n";
}

// The second says what follows COMMAND/OPTION, and COMMAND/ anything else. It fails for a family.
std::string shell_values() {
  std::map<std::string, std::vector<std::string>> patterns;  // by what they set
  std::string otherwise;
  const auto settings = [](const CompletedValue& value) {
    return fmt::format("paths={} choices='{}'", value.paths, value.choices);
  };
  for (const Command& command : all_commands()) {
    // A positional, or else an option that takes several values.
    const auto loose = std::ranges::find_if(command.parameters, [](const Parameter& one) {
      return !one.name.starts_with('-') || one.is_repeated;
    });
    const std::string rest = loose == command.parameters.end() ? "paths=none choices="
                                                               : settings(CompletedValue(*loose));
    otherwise += fmt::format("    '{}/'*) {} ;;\n", command.name, rest);
    for (const Parameter& one : all_parameters(command)) {
      if (const CompletedValue value(one); one.name.starts_with('-') && !value.is_flag)
        patterns[settings(value)].push_back(shell_word(command.name + "/" + one.name));
    }
  }
  std::string script = "_cometnav_values() {\n  case $1 in\n";
  for (const auto& [sets, cases] : patterns)
    script += fmt::format("    {}) {} ;;\n", fmt::join(cases, " | \\\n    "), sets);
  return script + otherwise + "    *) return 1 ;;\n  esac\n}\n\n";
}

constexpr std::string_view bash_driver = R"sh(_cometnav() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD-1]}
  local name= paths= choices= offers=() k line
  # bash makes three words of --option=value.
  if [[ $word == = ]]; then word=; elif [[ $before == = ]]; then before=${COMP_WORDS[COMP_CWORD-2]}; fi
  for ((k = 1; k < COMP_CWORD && k < 3; ++k)); do
    _cometnav_values "$name/" || name=${name:+$name }${COMP_WORDS[k]}
  done
  if [[ $word == -* ]] || ! _cometnav_values "$name/$before"; then
    _cometnav_offers "$name"
    paths=none choices=${offers[*]%%:*}
  fi
  COMPREPLY=()
  [[ $paths == none ]] || compopt -o filenames 2>/dev/null
  while IFS= read -r line; do
    [[ $line == -* && $word != -* && $paths == none ]] || COMPREPLY+=("$line")
  done < <(
    compgen -W "$choices" -- "$word"
    [[ $paths == files ]] && compgen -f -- "$word"
    [[ $paths == folders ]] && compgen -d -- "$word"
  )
}
complete -F _cometnav cometnav
)sh";

constexpr std::string_view zsh_driver = R"sh(_cometnav() {
  local before=${words[CURRENT-1]} name= paths= choices= k missed=1
  local -a offers
  for ((k = 2; k < CURRENT && k < 4; ++k)); do
    _cometnav_values "$name/" || name=${name:+$name }${words[k]}
  done
  if compset -P '--*='; then before=${IPREFIX%=}; fi
  if [[ $PREFIX == -* ]] || ! _cometnav_values "$name/$before"; then
    _cometnav_offers "$name"
    [[ $PREFIX == -* ]] || offers=(${offers:#-*})
    _describe cometnav offers
    return
  fi
  [[ -n $choices ]] && compadd -- ${=choices} && missed=0
  [[ $paths == files ]] && _files && missed=0
  [[ $paths == folders ]] && _files -/ && missed=0
  return missed
}

if [[ ${zsh_eval_context[-1]} == loadautofunc ]]; then
  _cometnav "$@"
else
  compdef _cometnav cometnav
fi
)sh";

constexpr std::string_view fish_head = R"sh(# Whether the words so far are just these.
function __cometnav_at
    set -l words (commandline -opc)
    test "$words[2..]" = "$argv"
end

# Whether they begin with these.
function __cometnav_in
    set -l words (commandline -opc)
    set -e words[1]
    string match -q -- "$argv *" "$words "
end

complete -c cometnav -f
complete -c cometnav -n __cometnav_at -l help -d 'List the commands'
complete -c cometnav -n __cometnav_at -l version -d 'Give the version'
)sh";

std::string fish_script() {
  std::string script(fish_head);
  for (const auto& [family, members] : command_words()) {
    for (const auto& [word, help] : members) {
      script += fmt::format("complete -c cometnav -n '__cometnav_at {}' -a {} -d {}\n", family,
                            word, shell_word(help));
    }
  }
  for (const Command& command : all_commands()) {
    for (const Parameter& one : completed_parameters(command)) {
      const CompletedValue value(one);
      script += fmt::format("complete -c cometnav -n '__cometnav_in {}'", command.name);
      if (one.name.starts_with('-')) {
        script += fmt::format(" -l {} -d {}{}", one.name.substr(2), shell_word(one.help),
                              value.is_flag ? "" : " -r");
      }
      script += value.paths == "files" ? " -F" : " -f";
      if (value.paths == "folders") script += " -a '(__fish_complete_directories)'";
      script += value.choices.empty() ? "\n" : " -a " + shell_word(value.choices) + "\n";
    }
  }
  return script;
}

Outcome run_completion(const Arguments& arguments, Console& /*console*/) {
  const std::string shell = internal::lower_case(arguments.text("SHELL"));
  if (shell != "bash" && shell != "zsh" && shell != "fish")
    throw InputError(fmt::format("SHELL: found {}, expected bash, zsh or fish",
                                 internal::quoted_excerpt(arguments.text("SHELL"))));
  std::string script = fmt::format("{}# Made by `cometnav completion {}`.\n",
                                   shell == "zsh" ? "#compdef cometnav\n" : "", shell);
  if (shell == "fish") {
    script += fish_script();
  } else {
    script += (shell_offers() + shell_values()).append(shell == "zsh" ? zsh_driver : bash_driver);
  }
  return {.summary = {{{"shell", shell}, {"script", script}}, script}};
}

}  // namespace

Command completion_command() {
  return {.name = "completion",
          .summary = "Print a script that completes commands, options and values in a shell",
          .example = "cometnav completion bash",
          .parameters = {{.name = "SHELL",
                          .value_name = "bash|zsh|fish",
                          .help = "Whose script",
                          .is_required = true}},
          .run = run_completion};
}

}  // namespace cometnav::cli
