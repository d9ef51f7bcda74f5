//! Logs on standard error, set up the same way in both programs.
//!
//! `info` is shown by default and is for what an operator must see, such as the address in use.
//! Detail that `-v` reveals is `debug`.

use std::fmt;
use std::io::{self, IsTerminal};
use std::sync::OnceLock;

use clap::{ArgAction, Args, ValueEnum};
use tracing::field::Field;
use tracing_subscriber::EnvFilter;
use tracing_subscriber::field::MakeExt;
use tracing_subscriber::fmt::format::{Writer, debug_fn};

use dmkp_model::text::Escaped;

#[derive(Args, Clone, Copy, Debug)]
#[command(next_help_heading = "Logging")]
pub struct LogArgs {
    /// Log more; -vv also logs every round. RUST_LOG overrides this
    #[arg(short, long, action = ArgAction::Count, global = true)]
    pub verbose: u8,

    /// How log lines are written to standard error
    #[arg(long, env = "DMKP_LOG_FORMAT", value_name = "FORMAT", default_value = "text")]
    #[arg(global = true)]
    pub log_format: LogFormat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

static FORMAT: OnceLock<LogFormat> = OnceLock::new();

impl LogFormat {
    /// The `--log-format` of this process.
    pub fn in_use() -> Self {
        FORMAT.get().copied().unwrap_or(Self::Text)
    }
}

impl LogArgs {
    /// Installs the logger for this process. `stderr` gives the way to standard error.
    pub fn init<W: io::Write + 'static>(&self, stderr: fn() -> W) {
        let level = ["info", "debug", "trace"][usize::from(self.verbose.min(2))];
        let filter = match std::env::var("RUST_LOG") {
            Ok(directives) if !directives.is_empty() => EnvFilter::new(directives),
            _ => EnvFilter::new(format!("warn,dmkp={level}")),
        };
        let logger = tracing_subscriber::fmt()
            .with_env_filter(filter)
            .with_writer(stderr)
            .log_internal_errors(false)
            .with_target(false);
        // A logger that is already there was chosen by the caller, and stays.
        let _ = match FORMAT.get_or_init(|| self.log_format) {
            LogFormat::Json => logger.json().flatten_event(true).try_init(),
            LogFormat::Text => logger
                .with_ansi(io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none())
                .fmt_fields(debug_fn(write_field).delimited(" "))
                .try_init(),
        };
    }
}

fn write_field(writer: &mut Writer<'_>, field: &Field, value: &dyn fmt::Debug) -> fmt::Result {
    if field.name() != "message" {
        write!(writer, "{field}=")?;
    }
    write!(writer, "{}", Escaped(&format!("{value:?}")))
}
