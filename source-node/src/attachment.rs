//! What only the writers need of a detached job's input. It waits on the server beside the job.

use std::borrow::Cow;

use dmkp_formats::input::{Table, TableCell};
use dmkp_formats::output::Origin;
use serde::{Deserialize, Serialize};

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Attachment<'a> {
    title: Option<Cow<'a, str>>,
    profit_unit: Option<String>,
    cost_unit: Option<String>,
    header: Option<Vec<String>>,
    /// Each cell's text, and whether it is a number.
    rows: Vec<Vec<(Cow<'a, str>, bool)>>,
}

pub fn encode(title: &str, origin: &Origin) -> Vec<u8> {
    let rows = origin.rows.iter().flat_map(|table| {
        (0..table.len()).map(move |row| {
            let cells = (0..table.header.len()).map(|column| table.cell(row, column));
            cells.map(|cell| (cell.text.into(), cell.is_number)).collect()
        })
    });
    let attachment = Attachment {
        title: Some(title.into()),
        profit_unit: origin.profit_unit.clone(),
        cost_unit: origin.cost_unit.clone(),
        header: origin.rows.as_ref().map(|table| table.header.clone()),
        rows: rows.collect(),
    };
    serde_json::to_vec(&attachment).expect("texts and lists are valid JSON")
}

/// The title and the origin. What another kind of client has attached gives neither.
pub fn decode(bytes: &[u8]) -> (Option<String>, Origin) {
    let Attachment { title, profit_unit, cost_unit, header, rows } =
        serde_json::from_slice(bytes).unwrap_or_default();
    let rows = header.map(|header| {
        let mut table = Table::new(header);
        for row in &rows {
            table.push_row(
                row.iter().map(|(text, is_number)| TableCell { text, is_number: *is_number }),
            );
        }
        table
    });
    (title.map(Cow::into_owned), Origin { profit_unit, cost_unit, rows })
}
