//! Text from users and from the network, written so that it stays text.

use std::borrow::Cow;
use std::fmt::{self, Write as _};
use std::io;

/// Whether a terminal would obey `c` instead of showing it: a control character, a line separator
/// or an override of the writing direction.
pub fn is_command(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Shows text so that it cannot start a line or steer a terminal.
#[derive(Clone, Copy, Debug)]
pub struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| {
            if is_command(c) { write!(f, "{}", c.escape_default()) } else { f.write_char(c) }
        })
    }
}

/// `text` with escape codes, line breaks and direction overrides spelled out.
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.contains(is_command) { Escaped(text).to_string().into() } else { text.into() }
}

/// Escapes more than JSON asks for, since JSON is often printed to a terminal.
pub fn write_json_string(out: &mut impl io::Write, mut text: &str) -> io::Result<()> {
    out.write_all(b"\"")?;
    let is_plain = text.bytes().all(|byte| matches!(byte, b' '..=b'~') && !b"\"\\".contains(&byte));
    while !is_plain
        && let Some((at, c)) =
            text.char_indices().find(|&(_, c)| matches!(c, '"' | '\\') || is_command(c))
    {
        out.write_all(&text.as_bytes()[..at])?;
        match c {
            '"' | '\\' | '\n' | '\r' | '\t' => write!(out, "{}", c.escape_default())?,
            _ => write!(out, "\\u{:04x}", u32::from(c))?,
        }
        text = &text[at + c.len_utf8()..];
    }
    out.write_all(text.as_bytes())?;
    out.write_all(b"\"")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_spelled_out() {
        assert_eq!(Escaped("é\n\x1b[2J\u{202e}").to_string(), r"é\n\u{1b}[2J\u{202e}");
    }

    #[test]
    fn a_json_string_reads_back_and_holds_no_command() {
        let (text, mut out) = ("a\"\\\n\u{9b}2J\u{202e}é", Vec::new());
        write_json_string(&mut out, text).unwrap();
        let written = String::from_utf8(out).unwrap();
        assert!(!written.contains(is_command));
        assert_eq!(serde_json::from_str::<String>(&written).unwrap(), text);
    }
}
