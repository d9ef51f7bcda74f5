//! Text for people: notes and errors on standard error, and users' text made safe to show.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};

pub fn note(message: impl Display) {
    say("note", message);
}

pub fn error(message: impl Display) {
    say("error", message);
}

fn say(level: &str, message: impl Display) {
    let message = message.to_string();
    let lines: Vec<_> = message.split('\n').map(printable).collect();
    // A closed standard error is no reason to lose a result.
    let text = format!("{level}: {}\n", lines.join("\n  "));
    let _ = crate::progress::aside(|| io::stderr().write_all(text.as_bytes()));
}

/// Whether a terminal would obey `c` instead of showing it.
pub fn is_command(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with escape codes, line breaks and direction overrides spelled out.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_command) {
        return text.into();
    }
    let mut shown = String::new();
    for c in text.chars() {
        if is_command(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown.into()
}
