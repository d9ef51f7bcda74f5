//! The encoding of text that has no byte-order mark.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::input::fault::quoted;

const SAMPLE_BYTES: usize = 1 << 16;

/// In UTF-16, every other byte of Latin text is zero.
pub fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=0x7f, 0, 1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0, 1..=0x7f, 0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// For `bytes` that are not all ASCII. A guess comes with a note that shows its effect.
pub fn detect(bytes: &[u8], is_whole: bool) -> (&'static Encoding, Option<String>) {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    // Text that is mostly UTF-8 is damaged UTF-8, or was cut in the middle of a letter.
    if valid > invalid || (valid == 1 && invalid == 1 && !is_whole) {
        return (UTF_8, None);
    }
    let first = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or_default();
    let before_word = bytes[..first].iter().rposition(|byte| !byte.is_ascii_alphanumeric());
    let sample = &bytes[before_word.map_or(0, |before| before + 1)..];
    let sample = &sample[..sample.len().min(SAMPLE_BYTES)];
    let encoding = code_page(sample);
    let (sample, _) = encoding.decode_without_bom_handling(sample);
    let example = sample.split([',', ';', '\t', '"', '\r', '\n']).next().unwrap_or_default();
    let note = format!(
        "it is not UTF-8, and is read as {}; if {} looks wrong, name its --encoding",
        encoding.name(),
        quoted(example),
    );
    (encoding, Some(note))
}

/// The detector is made for web pages. A table gives it few letters and many signs to go by.
fn code_page(sample: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    let guess = detector.guess(None, Utf8Detection::Deny);
    let has_only_lone_bytes =
        sample.windows(2).all(|pair| pair[0].is_ascii() || pair[1].is_ascii());
    let has_pounds =
        sample.windows(2).any(|pair| matches!(pair, [0xa3, b'0'..=b'9' | b' ' | b')']));
    let is_western = match guess.name().starts_with("windows-") {
        true => has_pounds,
        false => has_only_lone_bytes && (guess.is_single_byte() || has_pounds),
    };
    if is_western { WINDOWS_1252 } else { guess }
}
