//! The options that settle what a file leaves open.

use encoding_rs::Encoding;

use super::number::Mark;
use super::unit::Unit;

#[derive(Debug, Default, clap::Args)]
#[command(next_help_heading = "Reading (only where a file is not understood by itself)")]
pub struct ReadOptions {
    /// The column of the items' ids, by name or by number from 1
    #[arg(long, env = "DMKP_ID_COLUMN", value_name = "COLUMN")]
    pub id_column: Option<String>,
    /// The column of the items' weights
    #[arg(long, env = "DMKP_WEIGHT_COLUMN", value_name = "COLUMN")]
    pub weight_column: Option<String>,
    /// The column of the items' profits
    #[arg(long, env = "DMKP_PROFIT_COLUMN", value_name = "COLUMN")]
    pub profit_column: Option<String>,
    /// The column that says how many copies of an item there are
    #[arg(long, env = "DMKP_QUANTITY_COLUMN", value_name = "COLUMN")]
    pub quantity_column: Option<String>,
    /// The column of the knapsacks' names
    #[arg(long, env = "DMKP_NAME_COLUMN", value_name = "COLUMN")]
    pub name_column: Option<String>,
    /// The column of the knapsacks' capacities
    #[arg(long, env = "DMKP_CAPACITY_COLUMN", value_name = "COLUMN")]
    pub capacity_column: Option<String>,
    /// The workbook's sheet of items
    #[arg(long, env = "DMKP_SHEET", value_name = "NAME")]
    pub sheet: Option<String>,
    /// The workbook's sheet of knapsacks
    #[arg(long, env = "DMKP_KNAPSACK_SHEET", value_name = "NAME")]
    pub knapsack_sheet: Option<String>,
    /// What separates the cells: one character, or tab or space
    #[arg(long, env = "DMKP_DELIMITER", value_name = "CHARACTER", value_parser = delimiter)]
    pub delimiter: Option<u8>,
    /// The encoding of text without a byte-order mark, such as windows-1250 or shift_jis
    #[arg(long, env = "DMKP_ENCODING", value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
    /// Which of 1.234 and 1,234 is a little over one; the other is over a thousand
    #[arg(long, env = "DMKP_DECIMAL_MARK", value_name = "MARK")]
    pub decimal_mark: Option<Mark>,
    /// Convert weights and capacities to this unit, such as kg, g, GiB or cm
    #[arg(long, env = "DMKP_WEIGHT_UNIT", value_name = "UNIT", value_parser = weight_unit)]
    pub weight_unit: Option<Unit>,
    /// Take every number as it stands, whatever its unit or currency
    #[arg(long, env = "DMKP_IGNORE_UNITS", conflicts_with = "weight_unit")]
    #[arg(value_parser = clap::builder::BoolishValueParser::new())]
    pub ignore_units: bool,
    /// Round to this many decimal places: weights up, capacities down, profits to the nearest
    #[arg(long, env = "DMKP_ROUND", value_name = "PLACES")]
    pub round: Option<u8>,
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" | b"\t" => Ok(b'\t'),
        b"space" | b" " => Ok(b' '),
        &[byte] if byte.is_ascii_punctuation() && byte != b'"' => Ok(byte),
        _ => Err("expected one punctuation mark, such as ';', or tab or space"),
    }
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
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

fn weight_unit(name: &str) -> Result<Unit, &'static str> {
    Unit::known(name)
        .filter(Unit::is_convertible)
        .ok_or("expected a unit of mass, data, length, volume or time, such as kg, GiB, cm, l or s")
}
