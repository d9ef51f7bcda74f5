//! Bytes to text, a chunk at a time: the one place that decodes, and that finds line ends.

use std::io::{self, ErrorKind, Read};

use dmkp_model::LimitError;
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};

use super::encoding::{self, unmarked_utf16};
use crate::input::fault::{Fault, Result};

const CHUNK: usize = 1 << 18;
pub const MAX_LINE_BYTES: usize = 1 << 20;

pub struct Text<'a> {
    source: Box<dyn Read + 'a>,
    asked_for: Option<&'static Encoding>,
    /// `None` while all was ASCII, which leaves the encoding open.
    decoder: Option<Decoder>,
    raw: Vec<u8>,
    decoded: String,
    /// How much of `decoded` has been handed out.
    used: usize,
    state: State,
    line: u64,
    after_carriage_return: bool,
    guess: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unread,
    Open,
    Ended,
    /// What follows `decoded` is not valid in the encoding.
    Malformed,
}

impl<'a> Text<'a> {
    /// A byte-order mark outranks `encoding`.
    pub fn new(source: impl Read + 'a, encoding: Option<&'static Encoding>) -> Self {
        Self {
            source: Box::new(source),
            asked_for: encoding,
            decoder: None,
            raw: Vec::new(),
            decoded: String::new(),
            used: 0,
            state: State::Unread,
            line: 0,
            after_carriage_return: false,
            guess: None,
        }
    }

    /// The start of the text, without using it up. Only for before the first line is taken.
    pub fn peek(&mut self) -> Result<&str> {
        if self.state == State::Unread {
            self.fill()?;
        }
        Ok(&self.decoded[self.used..])
    }

    /// The same, but at least `bytes` of it if there are so many.
    pub fn look_ahead(&mut self, bytes: usize) -> Result<&str> {
        while self.decoded.len() < bytes && !self.is_malformed() && self.fill()? {
            let more = if self.state == State::Open { 8 * CHUNK } else { 0 };
            self.decoded
                .try_reserve(more)
                .map_err(|_| Fault::new(LimitError::OutOfMemory(self.decoded.len())))?;
        }
        Ok(&self.decoded[self.used..])
    }

    pub fn is_malformed(&self) -> bool {
        self.state == State::Malformed
    }

    /// Whether the [start](Self::peek) has more control codes than any text would.
    pub fn looks_binary(&self) -> bool {
        self.decoded.bytes().take(1024).filter(|byte| (1..9).contains(byte)).count() > 4
    }

    /// A note, if the encoding had to be guessed.
    pub fn guess(&mut self) -> Option<String> {
        self.guess.take()
    }

    /// The next line without its end, and its number from 1.
    pub fn next_line(&mut self) -> Result<Option<(u64, &str)>> {
        let end = loop {
            if self.after_carriage_return && self.used < self.decoded.len() {
                self.after_carriage_return = false;
                self.used += usize::from(self.decoded.as_bytes()[self.used] == b'\n');
            }
            let rest = &self.decoded.as_bytes()[self.used..];
            let length = memchr::memchr2(b'\n', b'\r', rest);
            if length.unwrap_or(rest.len()) > MAX_LINE_BYTES {
                return Err(Fault::on_line(self.line + 1, "it is longer than the limit of 1 MiB"));
            }
            if let Some(length) = length {
                self.after_carriage_return = rest[length] == b'\r';
                break self.used + length;
            }
            if !self.fill().map_err(|error| Fault::on_line(self.line + 1, error))? {
                if self.used == self.decoded.len() {
                    return Ok(None);
                }
                break self.decoded.len();
            }
        };
        let start = std::mem::replace(&mut self.used, self.decoded.len().min(end + 1));
        self.line += 1;
        Ok(Some((self.line, &self.decoded[start..end])))
    }

    /// Decodes another chunk, or returns `false` at the end.
    fn fill(&mut self) -> io::Result<bool> {
        match self.state {
            State::Ended => return Ok(false),
            State::Malformed => {
                let name = self.decoder.as_ref().map_or(UTF_8, Decoder::encoding).name();
                let cause = format!(
                    "it is not valid {name}; save the file as UTF-8, or name its --encoding"
                );
                return Err(io::Error::new(ErrorKind::InvalidData, cause));
            }
            State::Unread | State::Open => {}
        }
        self.decoded.drain(..self.decoded.floor_char_boundary(self.used));
        self.used = 0;
        self.raw.clear();
        let is_first = self.state == State::Unread;
        self.read_chunk()?;
        if is_first {
            let marked = Encoding::for_bom(&self.raw).map(|(encoding, _)| encoding);
            let encoding = marked.or(self.asked_for).or_else(|| unmarked_utf16(&self.raw));
            self.decoder = encoding.map(Encoding::new_decoder_with_bom_removal);
        }
        if self.decoder.is_none() && !self.raw.is_ascii() {
            // The first such byte may be the chunk's last, which is too little to go by.
            self.read_chunk()?;
            let detected;
            (detected, self.guess) = encoding::detect(&self.raw, self.state == State::Ended);
            self.decoder = Some(detected.new_decoder_without_bom_handling());
        }
        let mut ascii = UTF_8.new_decoder_without_bom_handling();
        let decoder = self.decoder.as_mut().unwrap_or(&mut ascii);
        let room = decoder.max_utf8_buffer_length_without_replacement(self.raw.len());
        self.decoded.reserve(room.unwrap_or_default());
        let is_last = self.state == State::Ended;
        let (result, _) =
            decoder.decode_to_string_without_replacement(&self.raw, &mut self.decoded, is_last);
        if result != DecoderResult::InputEmpty {
            self.state = State::Malformed;
        }
        Ok(true)
    }

    fn read_chunk(&mut self) -> io::Result<()> {
        if self.state != State::Ended {
            let read = self.source.by_ref().take(CHUNK as u64).read_to_end(&mut self.raw)?;
            self.state = if read < CHUNK { State::Ended } else { State::Open };
        }
        Ok(())
    }
}

/// The text as UTF-8, for a reader that has no use for lines.
impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.used == self.decoded.len() && self.fill()? {}
        let read = (&self.decoded.as_bytes()[self.used..]).read(buffer)?;
        self.used += read;
        Ok(read)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(bytes: &[u8]) -> Result<Vec<String>> {
        let (mut text, mut lines) = (Text::new(bytes, None), Vec::new());
        while let Some((_, line)) = text.next_line()? {
            lines.push(line.to_owned());
        }
        Ok(lines)
    }

    #[test]
    fn a_line_end_or_a_letter_may_straddle_two_chunks() {
        for tail in ["\r\nb", "é\nb", "€\rb"] {
            for padding in CHUNK - 3..=CHUNK {
                let text = "a".repeat(padding) + tail;
                let first = text.trim_end_matches(['\r', '\n', 'b']);
                assert!(lines(text.as_bytes()).unwrap() == [first, "b"], "{tail:?} at {padding}");
            }
        }
    }

    #[test]
    fn a_code_page_is_noticed_however_late_it_shows() {
        let bytes = [&b"plain\n".repeat(CHUNK)[..], b"caf\xe9 cr\xe8me\n"].concat();
        assert_eq!(lines(&bytes).unwrap().last().unwrap(), "café crème");
    }
}
