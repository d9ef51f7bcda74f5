//! Titles and comments, and what they say about the numbers below them.

use crate::input::fault::quoted;

const SCALES: &str = "000 000s thousands millions billions lakhs crores tausend tsd mio teur keur \
                      kusd tchf milliers millones";

/// As `# notes` is, but not `#12`.
pub fn is_comment(line: &str) -> bool {
    let rest = line.trim_start().strip_prefix('#').map(|rest| rest.trim_start_matches('#'));
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
}

/// The warning for a text such as "All figures in £000".
pub fn on_scale(text: &str) -> Option<String> {
    let words: Vec<_> = text.split([' ', '\u{a0}', '(', ')', '[', ']']).take(100).collect();
    let is_scale = |(at, word): (usize, &&str)| {
        let bare = word.to_lowercase().replace(['$', '€', '£', '¥', '₹', '\'', '’'], "");
        let bare = bare.trim_end_matches(['.', ',', ':', ';']);
        let is_money = word.contains(['$', '€', '£', '¥', '₹']);
        // "200 000" and "2 Mio" are amounts.
        let is_amount = at > 0 && words[at - 1].ends_with(|c: char| c.is_ascii_digit());
        let is_short = is_money && matches!(bare, "k" | "t" | "m" | "mm" | "mn" | "bn");
        (is_short || SCALES.split(' ').any(|scale| scale == bare))
            && (!is_amount || (is_money && !is_short))
    };
    words.iter().enumerate().any(is_scale).then(|| {
        format!(
            "the numbers are read as they stand, despite {}; give the capacities on the same \
             scale, as in 200 for 200,000 if they are thousands",
            quoted(text)
        )
    })
}
