//! A flag beats the environment, also where a variable stands for an option that excludes it.

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command, Parser};

use crate::invocation;

/// As [`Parser::parse`], but without the variables of options that a given flag excludes.
pub fn parse<P: Parser>() -> P {
    parse_with(P::command())
}

/// The same, with a `command` that the caller has adjusted.
pub fn parse_with<P: Parser>(mut command: Command) -> P {
    let words = invocation::words();
    // The second pass takes a noticeable share of a small job's time.
    if std::env::vars_os().any(|(name, _)| name.as_encoded_bytes().starts_with(b"DMKP_"))
        && let Ok(given) = command.clone().ignore_errors(true).try_get_matches_from(words)
    {
        command = without_rivals(command, &given);
    }
    let mut matches = command.try_get_matches_from_mut(words).unwrap_or_else(|error| error.exit());
    P::from_arg_matches_mut(&mut matches).unwrap_or_else(|error| error.format(&mut command).exit())
}

fn without_rivals(command: Command, given: &ArgMatches) -> Command {
    if let Some((name, given)) =
        given.subcommand().filter(|(name, _)| command.find_subcommand(name).is_some())
    {
        return command.mut_subcommand(name, |inner| without_rivals(inner, given));
    }
    // Groups are known only to a command that is built.
    let mut built = command.clone();
    built.build();
    let is_flag = |arg: &&Arg| {
        given.ids().any(|id| id == arg.get_id())
            && given.value_source(arg.get_id().as_str()) == Some(ValueSource::CommandLine)
    };
    let flags: Vec<_> = built.get_arguments().filter(is_flag).collect();
    let excludes = |one: &Arg, other: &Arg| {
        let shares_a_choice = |group: &clap::ArgGroup| {
            let has = |arg: &Arg| group.get_args().any(|id| id == arg.get_id());
            one != other && has(one) && has(other) && !group.clone().is_multiple()
        };
        built.get_arg_conflicts_with(one).contains(&other)
            || built.get_groups().any(shares_a_choice)
    };
    let is_rival = |arg: &&Arg| flags.iter().any(|flag| excludes(flag, arg) || excludes(arg, flag));
    let rivals: Vec<_> = built.get_arguments().filter(is_rival).map(Arg::get_id).collect();
    command.mut_args(|arg| if rivals.contains(&arg.get_id()) { arg.env(None) } else { arg })
}
