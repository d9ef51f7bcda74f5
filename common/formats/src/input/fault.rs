//! Why a file is refused, and where.

use std::fmt::Display;
use std::io;

use dmkp_model::LimitError;

pub type Result<T> = std::result::Result<T, Fault>;

#[derive(Debug, PartialEq, Eq)]
pub struct Fault {
    /// From the widest to the narrowest, as in sheet, row, column.
    place: Vec<String>,
    cause: String,
}

impl Fault {
    pub fn new(cause: impl Display) -> Self {
        Self { place: Vec::new(), cause: cause.to_string() }
    }

    pub fn on_line(line: u64, cause: impl Display) -> Self {
        Self::new(cause).within(format_args!("line {line}"))
    }

    pub fn within(mut self, wider: impl Display) -> Self {
        self.place.insert(0, wider.to_string());
        self
    }

    pub fn mentions(&self, words: &str) -> bool {
        self.cause.contains(words)
    }

    pub fn in_file(self, name: &str) -> String {
        let Self { place, cause } = self.within(name);
        format!("{}: {cause}", place.join(", "))
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::new(error)
    }
}

/// The limit, with the option that gets around it if there is one.
pub fn describe_limit(limit: &LimitError) -> String {
    match limit {
        LimitError::TotalTooLarge { places: places @ 1.., .. } => {
            format!("{limit}, as with --round {}", (places - 1).min(6))
        }
        _ => limit.to_string(),
    }
}

/// A user's text for a message: in quotes, on one line, and cut short.
pub fn quoted(text: &str) -> String {
    let end = text.char_indices().nth(40).map_or(text.len(), |(end, _)| end);
    let cut = if end < text.len() { "…" } else { "" };
    format!("\"{}{cut}\"", dmkp_model::text::printable(&text[..end]))
}

/// The first dozen of `texts`, each [`quoted`].
pub fn listed<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
    let mut texts = texts.into_iter();
    let shown = texts.by_ref().take(12).map(quoted).collect::<Vec<_>>().join(", ");
    match texts.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// A user's text as it would be typed after an option.
pub fn argument(text: &str) -> String {
    if text.chars().all(|c| c.is_alphanumeric() || c == '_') {
        text.to_owned()
    } else {
        quoted(text)
    }
}
