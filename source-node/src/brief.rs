//! `-h`: the options that most jobs need, on one screen. `--help` has the rest.

use clap::error::ErrorKind;
use clap::{Arg, Command};
use dmkp_runtime::invocation;

/// Long names, each with a line of help that leaves the details to `--help`.
const OPTIONS: [(&str, &str); 9] = [
    ("capacities", "The knapsacks, as in 90,100,4x50"),
    ("knapsacks", "The knapsacks, from a file"),
    ("objective", "profit (the default), fewest or cost"),
    ("kerf", "What each cut loses"),
    ("resources", "Columns that must all fit: cpu,memory"),
    ("rules", "Obey columns such as allowed and apart"),
    ("time-limit", "How long to search; 10s by default"),
    ("output", "Write the result, in the form its name says"),
    ("report", "Write a page with pictures and load lists"),
];

/// Prints the brief help and exits, if `-h` asks for that of a command that reads a problem.
pub fn answer(program: fn() -> Command) {
    if !invocation::words().iter().any(|argument| argument == "-h") {
        return;
    }
    let brief = program().mut_args(|arg| arg.hide(true)).mut_subcommands(shortened);
    match brief.try_get_matches_from(invocation::words()) {
        Err(help) if help.kind() == ErrorKind::DisplayHelp => help.exit(),
        _ => {}
    }
}

fn shortened(command: Command) -> Command {
    if !command.get_arguments().any(|arg| arg.get_long() == Some("weight-column")) {
        return command;
    }
    let examples = command.get_after_help().map(|text| format!("{text}\n\n")).unwrap_or_default();
    let shorten = |arg: Arg| {
        let line = OPTIONS.iter().find(|(name, _)| arg.get_long() == Some(name));
        let arg = arg.help_heading(None).hide_env(true);
        match line {
            Some((_, line)) if arg.get_action().takes_values() => {
                arg.help(line).hide_default_value(true).hide_possible_values(true)
            }
            Some((_, line)) => arg.help(line),
            None => arg.hide(true),
        }
    };
    command
        .mut_args(|arg| if arg.is_positional() { arg } else { shorten(arg) })
        .help_template("{usage-heading} {usage}\n\n{options}{after-help}")
        .after_help(format!("{examples}--help explains every option."))
}
