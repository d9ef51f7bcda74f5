//! Columns of text, lined up for a terminal.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

const GUTTER: usize = 2;

/// A column of names, columns of figures, and a last column of free text, which may span lines.
pub struct Grid {
    widths: Vec<usize>,
}

impl Grid {
    pub fn fitting<'a, R: AsRef<[String]> + 'a>(rows: impl IntoIterator<Item = &'a R>) -> Self {
        let mut widths = Vec::new();
        for row in rows.into_iter().map(R::as_ref) {
            widths.resize(row.len().max(widths.len()), 0);
            widths.iter_mut().zip(row).for_each(|(width, cell)| *width = cell.width().max(*width));
        }
        Self { widths }
    }

    /// Where the free text starts.
    pub fn width(&self) -> usize {
        self.widths.iter().map(|width| width + GUTTER).sum()
    }

    pub fn write(&self, out: &mut impl Write, row: &[String], text: &str) -> io::Result<()> {
        let mut line = String::new();
        for (column, (cell, width)) in row.iter().zip(&self.widths).enumerate() {
            let padding = " ".repeat(width - cell.width());
            line.extend(if column == 0 {
                [cell.as_str(), &padding]
            } else {
                [&padding, cell.as_str()]
            });
            line.push_str(&" ".repeat(GUTTER));
        }
        line.push_str(&text.replace('\n', &format!("\n{}", " ".repeat(self.width()))));
        writeln!(out, "{}", line.trim_end())
    }
}
