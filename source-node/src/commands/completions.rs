//! `completions`: a script that teaches a shell the commands and options.

use std::io::Write;

use clap_complete::Shell;

use crate::failure::Failure;
use crate::output::destination::Destination;

const EXAMPLES: &str = "\
Examples:
  source <(source-node completions bash)
  source-node completions zsh > ~/.zfunc/_source-node
  source-node completions fish > ~/.config/fish/completions/source-node.fish";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    shell: Shell,
}

pub fn run(args: &Args, mut program: clap::Command) -> Result<(), Failure> {
    // The generator panics on a closed pipe, so it writes to memory.
    let (name, mut script) = (program.get_name().to_owned(), Vec::new());
    clap_complete::generate(args.shell, &mut program, name, &mut script);
    Destination::write_whole(None, |out| out.write_all(&script))
}
