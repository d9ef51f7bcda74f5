//! OpenDocument spreadsheets.
//!
//! A few bytes of this format can repeat a cell a billion times, and calamine would spell them
//! out. This reader skips what is empty, and counts the rest against a limit.

use std::collections::HashSet;
use std::io::{BufReader, Cursor};

use quick_xml::escape::{resolve_predefined_entity, unescape};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::package::damaged;
use super::sheets::{Held, MAX_CELL_BYTES, MAX_COLUMNS, spell_time};
use crate::input::fault::{Fault, Result};
use crate::input::row::{Kind, Row};

pub fn open(bytes: &[u8]) -> Result<Held> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let content = BufReader::new(archive.by_name("content.xml").map_err(damaged)?);
    let (mut xml, mut buffer, mut state) =
        (quick_xml::Reader::from_reader(content), Vec::new(), State::default());
    xml.config_mut().expand_empty_elements = true;
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) => state.begin(&tag)?,
            Event::End(tag) => state.end(tag.name().into_inner())?,
            Event::Text(text) => state.write(&text),
            Event::GeneralRef(name) => match name.resolve_char_ref().map_err(damaged)? {
                Some(c) => state.write(c.encode_utf8(&mut [0; 4])),
                None => state.write(resolve_predefined_entity(&name).unwrap_or_default()),
            },
            Event::Eof if state.is_spreadsheet => return Ok(state.held),
            Event::Eof => {
                return Err(Fault::new(
                    "it is OpenDocument, but no spreadsheet; save it as xlsx or CSV",
                ));
            }
            _ => {}
        }
    }
}

#[derive(Default)]
struct State {
    held: Held,
    is_spreadsheet: bool,
    depth: usize,
    style: String,
    hidden_styles: HashSet<String>,
    row: Row,
    line: u64,
    row_repeats: u64,
    column: usize,
    column_repeats: u64,
    /// Of the cell in hand. It is `Text` while its paragraphs are to be read.
    kind: Kind,
    text: String,
    has_formula: bool,
    in_paragraph: bool,
    in_comment: bool,
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag
        .attributes()
        .with_checks(false)
        .map_while(|it| it.ok())
        .find(|it| it.key.into_inner() == name)?;
    Some(unescape(&found.value).ok()?.into_owned())
}

fn repeats(tag: &BytesStart, name: &str) -> u64 {
    attribute(tag, name).and_then(|count| count.parse().ok()).unwrap_or(1)
}

impl State {
    fn begin(&mut self, tag: &BytesStart) -> Result<()> {
        self.depth += 1;
        if self.depth > 256 {
            return Err(damaged("it is nested too deeply"));
        }
        match tag.name().into_inner() {
            "office:spreadsheet" => self.is_spreadsheet = true,
            "style:style" => self.style = attribute(tag, "style:name").unwrap_or_default(),
            "style:table-properties"
                if attribute(tag, "table:display").as_deref() == Some("false") =>
            {
                self.hidden_styles.insert(std::mem::take(&mut self.style));
            }
            "table:table" => {
                let is_hidden = attribute(tag, "table:style-name")
                    .is_some_and(|it| self.hidden_styles.contains(&it));
                self.held
                    .begin_sheet(attribute(tag, "table:name").unwrap_or_default(), !is_hidden)?;
                self.line = 0;
            }
            "table:table-row" => {
                self.row.clear(0);
                (self.column, self.row_repeats) = (0, repeats(tag, "table:number-rows-repeated"));
            }
            "table:table-cell" | "table:covered-table-cell" => self.begin_cell(tag),
            "office:annotation" => self.in_comment = true,
            "text:p" => {
                self.in_paragraph = true;
                self.write(if self.text.is_empty() { "" } else { "\n" });
            }
            "text:s" => self.write(&" ".repeat(repeats(tag, "text:c").min(64) as usize)),
            "text:tab" => self.write("\t"),
            "text:line-break" => self.write("\n"),
            _ => {}
        }
        Ok(())
    }

    fn begin_cell(&mut self, tag: &BytesStart) {
        self.column_repeats = repeats(tag, "table:number-columns-repeated");
        self.has_formula = attribute(tag, "table:formula").is_some()
            && attribute(tag, "office:value-type").is_none();
        self.text.clear();
        let is_error = attribute(tag, "calcext:value-type").as_deref() == Some("error");
        self.kind = if let Some(number) = attribute(tag, "office:value").filter(|_| !is_error) {
            self.text = number;
            Kind::Number
        } else if let Some(seconds) =
            attribute(tag, "office:time-value").and_then(|it| seconds(&it))
        {
            spell_time(seconds, &mut self.text)
        } else if let Some(value) =
            attribute(tag, "office:date-value").or_else(|| attribute(tag, "office:boolean-value"))
        {
            self.text = value;
            Kind::Verbatim
        } else {
            Kind::Text
        };
        self.text.truncate(self.text.floor_char_boundary(MAX_CELL_BYTES));
    }

    fn write(&mut self, text: &str) {
        if self.in_paragraph && !self.in_comment && self.kind == Kind::Text {
            let room = MAX_CELL_BYTES.saturating_sub(self.text.len());
            self.text.push_str(&text[..text.floor_char_boundary(room)]);
        }
    }

    fn end(&mut self, name: &str) -> Result<()> {
        self.depth = self.depth.saturating_sub(1);
        match name {
            "office:annotation" => self.in_comment = false,
            "text:p" => self.in_paragraph = false,
            "table:table-cell" | "table:covered-table-cell" => {
                if self.text.is_empty() && self.has_formula {
                    (self.text, self.kind) = ("=…".to_owned(), Kind::Uncomputed);
                }
                let end = self
                    .column
                    .saturating_add(self.column_repeats.try_into().unwrap_or(usize::MAX));
                if !self.text.is_empty() {
                    if end > MAX_COLUMNS {
                        return Err(damaged("a row has more than 16,384 cells"));
                    }
                    (self.column..end)
                        .for_each(|column| self.row.push_at(column, &self.text, self.kind));
                }
                self.column = end;
            }
            "table:table-row" => {
                let end = self.line.saturating_add(self.row_repeats);
                // Blank cells count too, or a row of them could be repeated for free.
                for line in
                    (self.line..end).take(if self.row.width() == 0 { 0 } else { usize::MAX })
                {
                    self.row.line = line + 1;
                    self.held.push(&self.row)?;
                }
                self.line = end;
            }
            _ => {}
        }
        Ok(())
    }
}

/// Of a duration such as PT07H55M00S.
fn seconds(duration: &str) -> Option<f64> {
    let (hours, rest) = duration.strip_prefix("PT")?.split_once('H')?;
    let (minutes, seconds) = rest.strip_suffix('S')?.split_once('M')?;
    let [hours, minutes, seconds] = [hours, minutes, seconds].map(|it| it.parse::<f64>().ok());
    Some(3600.0 * hours? + 60.0 * minutes? + seconds?).filter(|total| (0.0..1e11).contains(total))
}
