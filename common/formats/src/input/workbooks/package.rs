//! The zip archive around a workbook, checked before any of it is held in memory.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use crate::input::fault::{Fault, Result};

/// Enough for a sheet of a few columns with all of its 1,048,576 rows.
const MAX_MIB: u64 = 256;
/// Spreadsheets pack to about a tenth.
const MAX_RATIO: u64 = 200;

#[derive(Clone, Copy)]
pub enum Format {
    Xlsx,
    Ods,
    Xls,
}

/// The workbook's bytes, if they unpack to a size that is safe to read.
pub fn load(source: impl Read) -> Result<(Format, Vec<u8>)> {
    let mut bytes = Vec::new();
    source.take((MAX_MIB << 20) + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_MIB << 20 {
        return Err(too_large(format!("{MAX_MIB} MiB")));
    }
    if !bytes.starts_with(b"PK") {
        return Ok((Format::Xls, bytes));
    }
    let mut archive = ZipArchive::new(Cursor::new(&bytes)).map_err(damaged)?;
    let (mut total, mut format) = (0u64, None);
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index).map_err(damaged)?;
        let (name, size) = (part.name_raw().to_ascii_lowercase(), part.size());
        // These two are held whole, at several times their size.
        let (kind, limit) = match &name[..] {
            name if name.ends_with(b"sharedstrings.xml") => (" of text", 64),
            name if name.ends_with(b"styles.xml") => (" of styles", 8),
            b"content.xml" => (" of OpenDocument", 128),
            b"xl/workbook.bin" => {
                return Err(Fault::new("it is an .xlsb workbook; save it as xlsx or CSV"));
            }
            _ => ("", MAX_MIB),
        };
        if name == b"content.xml" {
            format = Some(Format::Ods);
        } else if name.ends_with(b"workbook.xml") {
            format.get_or_insert(Format::Xlsx);
        }
        total = total.saturating_add(size);
        if size > limit << 20 {
            return Err(too_large(format!("{limit} MiB{kind}")));
        } else if total > MAX_MIB << 20 {
            return Err(too_large(format!("{MAX_MIB} MiB")));
        }
    }
    if total > (MAX_RATIO * bytes.len() as u64).max(4 << 20) {
        return Err(too_large(format!("{MAX_RATIO} times its size")));
    }
    // The sizes above are only what the archive claims.
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = part.size();
        if io::copy(&mut part.take(size + 1), &mut io::sink()).map_err(damaged)? != size {
            return Err(damaged("a part does not unpack to the size that it states"));
        }
    }
    let cause = "it is a zip archive, and not an xlsx workbook; unpack it and name the file inside";
    Ok((format.ok_or_else(|| Fault::new(cause))?, bytes))
}

/// The first 4 MiB of a part, or nothing.
pub fn start_of(bytes: &[u8], part: &str) -> String {
    let mut start = Vec::new();
    if let Ok(mut archive) = ZipArchive::new(Cursor::new(bytes))
        && let Ok(part) = archive.by_name(part)
    {
        let _ = part.take(4 << 20).read_to_end(&mut start);
    }
    String::from_utf8_lossy(&start).into_owned()
}

fn too_large(limit: String) -> Fault {
    Fault::new(format_args!("it unpacks to more than the limit of {limit}; save the sheet as CSV"))
}

pub fn damaged(error: impl std::fmt::Display) -> Fault {
    let error: String = error.to_string().chars().take(200).collect();
    Fault::new(format_args!(
        "it is damaged, or not a workbook ({error}); open it and save it again"
    ))
}
