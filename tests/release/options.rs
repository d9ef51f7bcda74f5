//! Every flag, value and environment variable of each command.

use crate::support::{Folder, list, records, stdout_of, text};

/// Arguments are read in order, so `--help` is reached only if those before it are accepted.
#[test]
fn every_flag_and_value_is_accepted() {
    let folder = Folder::new();
    for wrong in ["--no-such-flag", "--algorithm none", "--time-limit soon"] {
        assert_eq!(folder.exit_code(&format!("source-node solve {wrong} --help")), Some(2));
    }
    for option in records("options") {
        let (command, values) = (text(&option["command"]), list(&option["values"]));
        for flag in list(&option["flags"]).iter().map(text) {
            for value in values.iter().map(text).chain(values.is_empty().then_some("")) {
                folder.run(&format!("{command} {flag} {value} --help"));
            }
        }
    }
}

/// The help shows the value that a flag has taken from the environment. That the values take
/// effect is tested with the results.
#[test]
fn every_environment_variable_feeds_its_flag() {
    let folder = Folder::new();
    for option in records("options") {
        let Some(variable) = option["variable"].as_str() else { continue };
        let (command, flag) = (text(&option["command"]), text(&option["flags"][0]));
        let value = option["values"][0].as_str().unwrap_or("true");
        let help = stdout_of(folder.command(&format!("{command} --help")).env(variable, value));
        let (before, _) = help
            .split_once(&format!("{variable}={value}]"))
            .unwrap_or_else(|| panic!("{command} does not read {variable}"));
        let entry =
            before.lines().rfind(|line| line.starts_with("  -") || line.starts_with("      --"));
        let mut names = entry.unwrap().split([' ', ',']);
        assert!(names.any(|name| name == flag), "{command}: {variable} is not for {flag}");
    }
}

#[test]
fn every_shell_gets_completions() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = Folder::new().run(&format!("source-node completions {shell}"));
        assert!(script.contains("time-limit"), "{shell}");
    }
}

#[test]
fn rust_log_and_the_log_format_shape_the_log() {
    let folder = Folder::new();
    let mut command = folder.command("source-node solve lists.json");
    let output = command.env("RUST_LOG", "debug").env("DMKP_LOG_FORMAT", "json").output().unwrap();
    assert!(String::from_utf8(output.stderr).unwrap().contains(r#""level":"DEBUG""#));
}
