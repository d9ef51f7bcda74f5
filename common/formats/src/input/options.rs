//! The options that state a problem, and those that settle what a file leaves open.

use dmkp_model::Objective;
use encoding_rs::Encoding;

use super::numbers::number::Mark;
use super::numbers::unit::Unit;

/// Each is the command line's option of the same name.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub objective: Option<Objective>,
    pub unlimited: bool,
    /// As it was typed, since it may have a unit.
    pub kerf: Option<String>,
    pub items_per_knapsack: Option<u64>,
    /// Each is `column`, or `items' column=knapsacks' column`.
    pub resources: Vec<String>,
    pub rules: bool,
    /// Fields, each with the name or number of its column.
    pub columns: Vec<(String, String)>,
    pub keep: bool,
    pub sheet: Option<String>,
    pub knapsack_sheet: Option<String>,
    pub delimiter: Option<u8>,
    pub encoding: Option<&'static Encoding>,
    pub decimal_mark: Option<Mark>,
    pub weight_unit: Option<Unit>,
    pub ignore_units: bool,
    pub round: Option<u8>,
    /// Whether to hand back the items' rows with all their columns.
    pub keep_rows: bool,
}

impl ReadOptions {
    /// Empty for a single resource that has no name.
    pub(super) fn resource_name(&self, resource: usize) -> &str {
        let given = self.resources.get(resource).map_or("", String::as_str);
        given.split_once('=').map_or(given, |(name, _)| name).trim()
    }

    /// The column that the user has named for a field.
    pub(super) fn column(&self, field: &str) -> Option<&str> {
        self.columns.iter().rev().find(|(named, _)| named == field).map(|(_, column)| &**column)
    }
}

pub fn parse_delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" | b"\t" => Ok(b'\t'),
        b"space" | b" " => Ok(b' '),
        &[byte] if byte.is_ascii_punctuation() && byte != b'"' => Ok(byte),
        _ => Err("expected one punctuation mark, such as ';', or tab or space"),
    }
}

pub fn parse_encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    // Windows' own numbers for the code pages that the web knows by other names.
    let label = match label.to_ascii_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" => "windows-1252",
        _ => label,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("expected a name such as utf-8, utf-16le, windows-1252, gbk or shift_jis")
}

pub fn parse_unit(name: &str) -> Result<Unit, &'static str> {
    Unit::known(name)
        .filter(Unit::is_convertible)
        .ok_or("expected a unit of mass, data, length, volume or time, such as kg, GiB, cm, l or s")
}
