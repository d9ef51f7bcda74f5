//! Opens a file, and picks its reader by what it holds.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::benchmark;
use super::bytes::census;
use super::bytes::gzip::Unpacked;
use super::bytes::text::Text;
use super::columns::roles::{Role, Subject};
use super::contents::{Contents, Reading};
use super::fault::{Fault, Result};
use super::json;
use super::labelled;
use super::pasted;
use super::tables::delimited;
use super::workbooks;

pub fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    Ok(if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}

/// A whole file, or standard input, in whatever encoding a shell saved it.
pub fn read_to_string(path: &Path) -> io::Result<String> {
    io::read_to_string(Text::new(open(path)?, None))
}

/// What is known of a file besides its bytes.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub name: &'a Path,
    /// Whether the same bytes can be read again under that name.
    pub is_on_disk: bool,
}

/// A file that holds a single list is taken to list `subject`.
pub fn read_from(
    source: &mut dyn Read,
    origin: Origin,
    subject: Subject,
    reading: &mut Reading,
) -> Result<Contents> {
    let magic = first_bytes(source)?;
    let mut source = magic.as_slice().chain(source);
    if !magic.starts_with(b"\x1f\x8b") {
        return read_unpacked(&mut source, &magic, origin, subject, reading);
    }
    let mut source = Unpacked::new(source);
    let magic = first_bytes(&mut source)?;
    let origin =
        Origin { name: Path::new(origin.name.file_stem().unwrap_or_default()), is_on_disk: false };
    read_unpacked(&mut magic.as_slice().chain(source), &magic, origin, subject, reading)
}

fn first_bytes(source: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut magic = Vec::new();
    source.take(16).read_to_end(&mut magic)?;
    Ok(magic)
}

fn read_unpacked(
    source: &mut dyn Read,
    magic: &[u8],
    origin: Origin,
    subject: Subject,
    reading: &mut Reading,
) -> Result<Contents> {
    if let Some(cause) = unreadable(magic) {
        return Err(Fault::new(cause));
    } else if magic.starts_with(b"PK\x03\x04") || magic.starts_with(b"\xd0\xcf\x11\xe0") {
        return workbooks::read(source, subject, reading);
    }
    let mut text = Text::new(source, reading.options.encoding);
    let contents = read_text(&mut text, origin, subject, reading);
    reading.notes.extend(text.guess());
    contents
}

fn read_text(
    text: &mut Text,
    origin: Origin,
    subject: Subject,
    reading: &mut Reading,
) -> Result<Contents> {
    let extension = origin.name.extension().unwrap_or_default().to_ascii_lowercase();
    let is_named = |extensions: &[&str]| extensions.iter().any(|&name| extension == name);
    let on_disk = if origin.is_on_disk { origin.name } else { Path::new("-") };
    let is_blank = text.peek()?.trim_start().is_empty();
    if is_blank && is_named(&["jsonl", "ndjson"]) {
        // No lines are how this format writes no items.
        return json::read(&mut Text::new(&b"[]"[..], None), subject, reading);
    } else if is_blank && !text.is_malformed() {
        return Err(Fault::new("it is empty"));
    } else if text.looks_binary() {
        return Err(Fault::new("it is neither text nor a workbook; save it as CSV or xlsx"));
    }
    let start = text.peek()?;
    let options = &reading.options;
    let has_columns =
        options.column(Role::Size.field(subject)).is_some() || !options.resources.is_empty();
    // A benchmark text has knapsacks of its own, and two numbers for each item.
    let is_column =
        (reading.has_knapsacks || subject == Subject::Knapsacks) && benchmark::is_one_column(start);
    let pasted = pasted::shape(start).filter(|_| options.delimiter.is_none());
    if let Some(cause) = markup(start) {
        Err(Fault::new(cause))
    } else if json::is_start(start) {
        census::admit_json(on_disk).and_then(|()| json::read(text, subject, reading))
    } else if is_named(&["vbp"]) {
        benchmark::read_vbp(text, reading)
    } else if let Some(shape) = pasted.filter(|_| !has_columns) {
        pasted::read(text, shape, subject, reading)
    } else if let Some(shape) =
        labelled::shape(start).filter(|_| !has_columns && options.delimiter.is_none())
    {
        labelled::read(text, shape, subject, reading)
    } else if !(is_named(&["csv", "tsv"])
        || has_columns
        || is_column
        || delimited::has_commented_header(start))
        && benchmark::is_start(start)
    {
        benchmark::read(text, reading)
    } else if is_named(&["json", "jsonl", "ndjson"]) {
        json::read(text, subject, reading)
    } else {
        if pasted.is_some() && start.trim().lines().count() == 1 {
            reading.warnings.push(
                "it is read as one row; name no column if each number is an entry of its own"
                    .into(),
            );
        }
        reading.misfit = labelled::misfit(start).filter(|_| !has_columns);
        let contents =
            census::admit_lines(on_disk).and_then(|()| delimited::read(text, subject, reading));
        reading.misfit = None;
        contents
    }
}

fn unreadable(magic: &[u8]) -> Option<&'static str> {
    let is = |start: &[u8]| magic.starts_with(start);
    Some(if is(b"PAR1\x15") {
        "it is a Parquet file; save it as CSV, as pandas does with to_csv"
    } else if is(b"ARROW1\0") {
        "it is an Arrow file; save it as CSV"
    } else if is(b"%PDF-") {
        "it is a PDF document; export its table as CSV or xlsx"
    } else if is(b"SQLite format 3\0") {
        "it is an SQLite database; export the table as CSV"
    } else if is(b"\x1f\x8b")
        || is(b"\x28\xb5\x2f\xfd")
        || is(b"\xfd7z")
        || is(b"7z\xbc\xaf")
        || (is(b"BZh") && magic.get(4..7) == Some(b"1AY"))
    {
        "it is compressed, and not just by gzip; unpack it, or pipe it in with - as the file name"
    } else if is(b"\xff\xfe\0\0") || is(b"\0\0\xfe\xff") {
        "it is UTF-32; save it as UTF-8"
    } else {
        return None;
    })
}

fn markup(start: &str) -> Option<&'static str> {
    let start = start.trim_start();
    let head = start[..start.floor_char_boundary(1024)].to_ascii_lowercase();
    let is_tagged =
        |tags: &[&str]| head.starts_with('<') && tags.iter().any(|tag| head.contains(tag));
    if is_tagged(&["<!doctype html", "<html", "<table", "<head>", "<body"]) {
        Some(
            "it is HTML: a web page, perhaps saved in place of the file; download the file itself, \
             or open the page in a spreadsheet and save it as CSV or xlsx",
        )
    } else if is_tagged(&["<?xml"]) {
        Some("it is XML; open it in a spreadsheet and save it as CSV or xlsx")
    } else if head.starts_with("#extm3u") {
        Some(
            "it is an M3U playlist; list the tracks as CSV with the header title,duration (s), taking the seconds from each #EXTINF",
        )
    } else if head.lines().any(|line| line.starts_with("apiversion: ")) {
        Some("it is YAML; list the items as CSV or JSON, one row for each")
    } else {
        head.starts_with("{\\rtf").then_some("it is rich text; save it as plain text")
    }
}
