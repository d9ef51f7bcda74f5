//! The options that settle what a file leaves open.

use dmkp_formats::input::{
    Encoding, Mark, ReadOptions, Unit, parse_delimiter, parse_encoding, parse_unit,
};

#[derive(Debug, Default, clap::Args)]
#[command(next_help_heading = "Reading (only where a file is not understood by itself)")]
pub struct ReadingArgs {
    /// The column of the items' ids, by name or by number from 1
    #[arg(long, env = "DMKP_ID_COLUMN", value_name = "COLUMN")]
    id_column: Option<String>,
    /// The column of the items' weights
    #[arg(long, env = "DMKP_WEIGHT_COLUMN", value_name = "COLUMN")]
    weight_column: Option<String>,
    /// The column of the items' profits
    #[arg(long, env = "DMKP_PROFIT_COLUMN", value_name = "COLUMN")]
    profit_column: Option<String>,
    /// The column that says how many copies of an item there are
    #[arg(long, env = "DMKP_QUANTITY_COLUMN", value_name = "COLUMN")]
    quantity_column: Option<String>,
    /// The column of the knapsacks' names
    #[arg(long, env = "DMKP_NAME_COLUMN", value_name = "COLUMN")]
    name_column: Option<String>,
    /// The column of the knapsacks' capacities
    #[arg(long, env = "DMKP_CAPACITY_COLUMN", value_name = "COLUMN")]
    capacity_column: Option<String>,
    /// The workbook's sheet of items
    #[arg(long, env = "DMKP_SHEET", value_name = "NAME")]
    sheet: Option<String>,
    /// The workbook's sheet of knapsacks
    #[arg(long, env = "DMKP_KNAPSACK_SHEET", value_name = "NAME")]
    knapsack_sheet: Option<String>,
    /// What separates the cells: one character, or tab or space
    #[arg(long, env = "DMKP_DELIMITER", value_name = "CHARACTER", value_parser = parse_delimiter)]
    delimiter: Option<u8>,
    /// The encoding of text without a byte-order mark, such as windows-1250 or shift_jis
    #[arg(long, env = "DMKP_ENCODING", value_name = "NAME", value_parser = parse_encoding)]
    encoding: Option<&'static Encoding>,
    /// Which of 1.234 and 1,234 is a little over one; the other is over a thousand
    #[arg(long, env = "DMKP_DECIMAL_MARK", value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
    /// Convert weights and capacities to this unit, such as kg, g, GiB or cm
    #[arg(long, env = "DMKP_WEIGHT_UNIT", value_name = "UNIT", value_parser = parse_unit)]
    weight_unit: Option<Unit>,
    /// Take every number as it stands, whatever its unit or currency
    #[arg(long, env = "DMKP_IGNORE_UNITS", conflicts_with = "weight_unit")]
    #[arg(value_parser = clap::builder::BoolishValueParser::new())]
    ignore_units: bool,
    /// Round to this many decimal places: weights up, capacities down, profits to the nearest
    #[arg(long, env = "DMKP_ROUND", value_name = "PLACES")]
    round: Option<u8>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum DecimalMark {
    #[value(alias = ".", alias = "dot")]
    Point,
    #[value(alias = ",")]
    Comma,
}

impl ReadingArgs {
    pub fn options(&self) -> ReadOptions {
        let columns = [
            ("id", &self.id_column),
            ("weight", &self.weight_column),
            ("profit", &self.profit_column),
            ("quantity", &self.quantity_column),
            ("name", &self.name_column),
            ("capacity", &self.capacity_column),
        ];
        let named =
            |(field, column): (&str, &Option<String>)| Some((field.into(), column.clone()?));
        ReadOptions {
            columns: columns.into_iter().filter_map(named).collect(),
            sheet: self.sheet.clone(),
            knapsack_sheet: self.knapsack_sheet.clone(),
            delimiter: self.delimiter,
            encoding: self.encoding,
            decimal_mark: self.decimal_mark.map(|mark| match mark {
                DecimalMark::Point => Mark::Point,
                DecimalMark::Comma => Mark::Comma,
            }),
            weight_unit: self.weight_unit.clone(),
            ignore_units: self.ignore_units,
            round: self.round,
            ..ReadOptions::default()
        }
    }
}
