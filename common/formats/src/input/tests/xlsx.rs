//! Writes small workbooks for the tests.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// A cell that starts with `#` is stored as a number, and one with `<` is the cell's own XML.
pub fn sheet<C: AsRef<str>>(rows: &[impl AsRef<[C]>]) -> String {
    let cell = |cell: &C| match cell.as_ref() {
        "" => "<c/>".to_owned(),
        xml if xml.starts_with("<c") => xml.to_owned(),
        text => match text.strip_prefix('#').filter(|number| number.parse::<f64>().is_ok()) {
            Some(number) => format!("<c><v>{number}</v></c>"),
            None => {
                let text = text.replace('&', "&amp;").replace('<', "&lt;");
                format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#)
            }
        },
    };
    let row = |cells: &[C]| format!("<row>{}</row>", cells.iter().map(cell).collect::<String>());
    let rows: String = rows.iter().map(|cells| row(cells.as_ref())).collect();
    format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")
}

/// Names and contents. A sheet whose name starts with `.` is hidden.
pub fn parts(sheets: &[(&str, String)]) -> Vec<(String, Vec<u8>)> {
    const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut listed, mut links, mut parts) = (String::new(), String::new(), Vec::new());
    for (number, (name, xml)) in (1..).zip(sheets) {
        let state = if name.starts_with('.') { "hidden" } else { "visible" };
        let target = format!("worksheets/sheet{number}.xml");
        listed += &format!(r#"<sheet name="{name}" state="{state}" r:id="r{number}"/>"#);
        links += &format!(
            r#"<Relationship Id="r{number}" Type="{TYPES}/worksheet" Target="{target}"/>"#
        );
        parts.push((format!("xl/{target}"), xml.clone()));
    }
    let root =
        format!(r#"<Relationship Id="r" Type="{TYPES}/officeDocument" Target="xl/workbook.xml"/>"#);
    let fixed = [
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
        (
            "xl/workbook.xml",
            format!(r#"<workbook xmlns:r="{TYPES}"><sheets>{listed}</sheets></workbook>"#),
        ),
        ("xl/sharedStrings.xml", "<sst><si/><si><t>shared</t></si></sst>".to_owned()),
        (
            "xl/styles.xml",
            r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#
                .to_owned(),
        ),
    ];
    parts.extend(fixed.map(|(name, xml)| (name.to_owned(), xml)));
    parts.into_iter().map(|(name, xml)| (name, xml.into_bytes())).collect()
}

pub fn zipped(parts: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn workbook(sheets: &[(&str, String)]) -> Vec<u8> {
    zipped(&parts(sheets))
}

/// An OpenDocument sheet with a time, a comment, and a row that stands `repeats` times.
pub fn ods_parts(repeats: u64) -> Vec<(String, Vec<u8>)> {
    let text = |text| format!("<table:table-cell><text:p>{text}</text:p></table:table-cell>");
    let (header, id) = (text("id") + &text("weight"), text("a<text:s/>&amp;b"));
    let content = format!(
        r#"<office:spreadsheet><table:table table:name="S">
<table:table-row table:number-rows-repeated="3"><table:table-cell table:number-columns-repeated="16384"/></table:table-row>
<table:table-row>{header}</table:table-row>
<table:table-row table:number-rows-repeated="{repeats}">{id}<table:table-cell office:time-value="PT01H30M00S">
<office:annotation><text:p>note</text:p></office:annotation><text:p>1:30 AM</text:p></table:table-cell></table:table-row>
</table:table></office:spreadsheet>"#
    );
    vec![("content.xml".to_owned(), content.into_bytes())]
}
