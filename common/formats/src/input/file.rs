//! Opens a file, and picks its reader by what it holds.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::columns::Subject;
use super::contents::{Contents, Reading};
use super::fault::{Fault, Result};
use super::text::Text;
use super::{benchmark, census, delimited, json, workbook};

pub fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    Ok(if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}

/// A file that holds a single list is taken to list `subject`.
pub fn read_from(
    mut source: impl Read,
    path: &Path,
    subject: Subject,
    reading: &mut Reading,
) -> Result<Contents> {
    let mut magic = Vec::new();
    source.by_ref().take(8).read_to_end(&mut magic)?;
    if let Some(cause) = unreadable(&magic) {
        return Err(Fault::new(cause));
    }
    let source = magic.as_slice().chain(source);
    if magic.starts_with(b"PK\x03\x04") {
        return workbook::read(source, subject, reading);
    }

    let mut text = Text::new(source, reading.options.encoding);
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_named = |extensions: &[&str]| extensions.iter().any(|&name| extension == name);
    let start = text.peek()?.trim_start();
    let contents = if start.is_empty() && is_named(&["jsonl", "ndjson"]) {
        // No lines are how this format writes no items.
        json::read(&mut Text::new(&b"[]"[..], None), subject, reading)
    } else if start.is_empty() && !text.is_malformed() {
        Err(Fault::new("it is empty"))
    } else if text.looks_binary() {
        Err(Fault::new("it is neither text nor an xlsx workbook"))
    } else if json::is_start(text.peek()?) {
        census::admit_json(path).and_then(|()| json::read(&mut text, subject, reading))
    } else if !is_named(&["csv", "tsv"])
        && reading.options.column("weight").is_none()
        && reading.options.column("capacity").is_none()
        && !delimited::has_commented_header(text.peek()?)
        && benchmark::is_start(text.peek()?)
    {
        benchmark::read(&mut text, reading)
    } else if is_named(&["json", "jsonl", "ndjson"]) {
        json::read(&mut text, subject, reading)
    } else {
        census::admit_lines(path).and_then(|()| delimited::read(&mut text, subject, reading))
    };
    reading.notes.extend(text.guess());
    contents
}

fn unreadable(magic: &[u8]) -> Option<&'static str> {
    match magic {
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            Some("it is an old .xls workbook or has a password; save it as plain xlsx or CSV")
        }
        [0x1f, 0x8b, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] | [0xfd, b'7', b'z', ..] => {
            Some("it is compressed; unpack it, or pipe it in with - as the file name")
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some("it is UTF-32; save it as UTF-8"),
        _ => None,
    }
}

/// A whole file, or standard input, in whatever encoding a shell saved it.
pub fn read_to_string(path: &Path) -> io::Result<String> {
    io::read_to_string(Text::new(open(path)?, None))
}
