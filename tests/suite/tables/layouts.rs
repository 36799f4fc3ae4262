//! Seeded studies in random formats, layouts, names and units. Set PROPTEST_CASES for a longer search.

use phasecheck::internals::columns::Reading;
use phasecheck::internals::{Expectation, Roles, tabulated};
use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};
use proptest::test_runner::RngSeed;
use std::io::{Cursor, Write};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Format {
    Csv,
    QuotedCsv,
    Semicolons,
    Tabs,
    Spaces,
    Markdown,
    Latex,
    Log,
    LongLog,
    Tecplot,
    TecplotBlock,
    Xlsx,
    Npz,
}

use Format::*;

const FORMATS: &[Format] =
    &[Csv, QuotedCsv, Semicolons, Tabs, Spaces, Markdown, Latex, Log, LongLog, Tecplot, TecplotBlock, Xlsx, Npz];
const RESOLUTIONS: &[&str] = &["h", "dx", "dt", "cells", "N", "nx", "elements"];
/// Names that must not excuse a result, beside those that are plainly a result's.
const RESULTS: &[&str] = &[
    "error",
    "L2",
    "err_u",
    "Linf error",
    "err_growth_rate",
    "L2(mixing ratio)",
    "max_diff",
    "e_p",
    "deviation",
    "Fehler",
    "drag",
    "growth_rate",
    "time error",
    "order_parameter",
    "cycle",
    "level",
    "notes",
    "cfl",
    "iterations",
];

/// A table as columns of text, with the resolution first and then two results.
#[derive(Debug, Clone)]
struct Study {
    columns: Vec<(String, Vec<String>)>,
    /// The errors of the second result, from coarse to fine.
    errors: Vec<f64>,
    format: Format,
    /// The column that is written first.
    rotation: usize,
    is_reversed: bool,
    is_decorated: bool,
}

fn cells(values: impl Iterator<Item = f64>) -> Vec<String> {
    values.map(|value| format!("{value:.8e}")).collect()
}

/// The first result is of order 2, and the second of this order.
fn study(order: i32) -> impl Strategy<Value = Study> {
    let names = (select(RESOLUTIONS), subsequence(RESULTS, 2).prop_shuffle(), subsequence(&[0, 1, 2, 3][..], 0..=4));
    let layout = (select(FORMATS), any::<Index>(), any::<[bool; 2]>());
    (3..=6_i32, 2..=3_i32, proptest::array::uniform3(-30.0..30.0), names, layout).prop_map(
        move |(
            levels,
            ratio,
            units,
            (resolution, results, extras),
            (format, rotation, [is_reversed, is_decorated]),
        )| {
            let counts = || (0..levels).map(|level| 8.0 * f64::from(ratio).powi(level));
            let [length, first, second] = units.map(|power: f64| 10f64.powf(power));
            let errors = |unit: f64, order: i32| counts().map(move |n| unit * n.powi(-order) * (1.0 + 0.3 / n));
            let own = if resolution.len() <= 2 && resolution.starts_with(['h', 'd']) {
                cells(counts().map(|n| length / n))
            } else {
                counts().map(|n| n.to_string()).collect()
            };
            let falls: Vec<f64> = errors(1.0, 2).collect();
            let rate = |level: usize| format!("{:.2}", (falls[level - 1] / falls[level]).ln() / f64::from(ratio).ln());
            let extra = |kind: &i32| match kind {
                0 => ("seconds", cells(counts().map(|n| 0.02 + 1e-3 * n * n))),
                1 => ("dofs", counts().map(|n| (3.0 * n + 3.0).to_string()).collect()),
                2 => ("gamma", counts().map(|_| "1.4".to_owned()).collect()),
                _ => ("EOC", ["NaN".to_owned()].into_iter().chain((1..falls.len()).map(rate)).collect()),
            };
            let main =
                [(resolution, own), (results[0], cells(errors(first, 2))), (results[1], cells(errors(second, order)))];
            let columns: Vec<_> = main
                .into_iter()
                .chain(extras.iter().map(extra))
                .map(|(name, cells)| (name.to_owned(), cells))
                .collect();
            let rotation = rotation.index(columns.len());
            Study { columns, errors: errors(second, order).collect(), format, rotation, is_reversed, is_decorated }
        },
    )
}

fn archive(files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(
            name,
            zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored),
        )
        .unwrap();
        zip.write_all(&bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn workbook(rows: &[Vec<String>]) -> Vec<u8> {
    let cell = |text: &String| match text.parse::<f64>() {
        Ok(number) if number.is_finite() => format!("<c><v>{text}</v></c>"),
        _ => format!("<c t=\"inlineStr\"><is><t>{text}</t></is></c>"),
    };
    let rows: String =
        rows.iter().map(|row| format!("<row>{}</row>", row.iter().map(cell).collect::<String>())).collect();
    let link = |kind: &str, to: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!("<Relationships><Relationship Id=\"a\" Type=\"{kind}\" Target=\"{to}\"/></Relationships>")
    };
    let files = [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        ("xl/workbook.xml", "<workbook><sheets><sheet name=\"study\" r:id=\"a\"/></sheets></workbook>".to_owned()),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/sheet1.xml")),
        ("xl/worksheets/sheet1.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ];
    archive(files.map(|(name, text)| (name.to_owned(), text.into_bytes())))
}

fn array(cells: &[String]) -> Vec<u8> {
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({},)}}\n", cells.len());
    let numbers = cells.iter().flat_map(|cell| cell.parse().unwrap_or(f64::NAN).to_le_bytes());
    [&b"\x93NUMPY\x01\0"[..], &(header.len() as u16).to_le_bytes(), header.as_bytes()]
        .concat()
        .into_iter()
        .chain(numbers)
        .collect()
}

impl Study {
    fn bytes(&self) -> Vec<u8> {
        let mut columns = self.columns.clone();
        columns.rotate_left(self.rotation);
        columns.iter_mut().filter(|_| self.is_reversed).for_each(|(_, cells)| cells.reverse());
        let names: Vec<String> = columns.iter().map(|(name, _)| name.clone()).collect();
        let rows: Vec<Vec<String>> =
            (0..self.errors.len()).map(|row| columns.iter().map(|(_, cells)| cells[row].clone()).collect()).collect();
        let all = [vec![names.clone()], rows.clone()].concat();
        let lines = |rows: &[Vec<String>], [start, between, end]: [&str; 3]| -> String {
            rows.iter().map(|row| format!("{start}{}{end}\n", row.join(between))).collect()
        };
        let pairs = |row: &Vec<String>| {
            names.iter().zip(row).map(|(name, cell)| format!("{name} = {cell}")).collect::<Vec<_>>()
        };
        let variables = lines(&all[..1], ["VARIABLES = \"", "\", \"", "\""]);
        let text = match self.format {
            Csv => lines(&all, ["", ",", ""]),
            QuotedCsv => lines(&all, ["\"", "\",\"", "\"\r"]),
            Semicolons => lines(&all, ["", ";", ""]).replace('.', ","),
            Tabs => lines(&all, ["", "\t", ""]),
            Spaces => lines(&all[..1], ["# ", "   ", ""]) + &lines(&rows, ["  ", "   ", ""]),
            Markdown => lines(&all[..1], ["| ", " | ", " |\n|---|---|"]) + &lines(&rows, ["| ", " | ", " |"]),
            Latex => {
                format!("\\begin{{tabular}}{{c}}\n{}\\end{{tabular}}\n", lines(&all, ["$", "$ & $", "$ \\\\\n\\hline"]))
            }
            Log => lines(&rows.iter().map(pairs).collect::<Vec<_>>(), ["[info] ", ", ", ""]),
            LongLog => lines(&rows.iter().map(pairs).collect::<Vec<_>>(), ["", "\n", "\n"]),
            Tecplot => format!("{variables}ZONE I={}\n{}", rows.len(), lines(&rows, ["", " ", ""])),
            TecplotBlock => {
                let blocks: Vec<_> = columns.into_iter().map(|(_, cells)| cells).collect();
                format!("{variables}ZONE I={}, F=BLOCK\n{}", rows.len(), lines(&blocks, ["", " ", ""]))
            }
            Xlsx => return workbook(&all),
            Npz => return archive(columns.iter().map(|(name, cells)| (format!("{name}.npy"), array(cells)))),
        };
        let closing = if matches!(self.format, Tecplot | TecplotBlock) { "" } else { "\nOverall order: 2.0\n" };
        if self.is_decorated { format!("# A study of 2 results\n\n{text}{closing}") } else { text }.into_bytes()
    }

    /// The status of `order --expect 2`, and the reason if it is not 0.
    fn status(&self) -> (u8, String) {
        let tables = Reading::default().parse("study".as_ref(), self.bytes());
        match tables.and_then(|tables| tabulated::studies(&tables, &Roles::default())) {
            Err(error) => (2, error.to_string()),
            Ok(studies) => {
                let failures: String =
                    studies.iter().flat_map(|study| study.failures(Expectation::near(2.0, 0.2))).collect();
                (u8::from(!failures.is_empty()), failures)
            }
        }
    }
}

#[derive(Debug, Clone)]
enum Damage {
    /// A cell of the resolution or of a result becomes this text, in which `@` is what it held.
    Cell(Index, Index, &'static str),
    /// Every cell of a row becomes this text.
    Row(Index, &'static str),
    /// The finest error is that of the level before, and may be written as this text.
    Stall(&'static str),
    /// Every cell of a result becomes this text.
    Column(&'static str),
}

fn damage() -> impl Strategy<Value = Damage> {
    let text = || {
        select(
            &["", "NaN", "inf", "-", "NA", "*****", "#DIV/0!", "failed", "@x", "@?", "≈@", "@.1.1", "\\foo{@}", "@e"][..],
        )
    };
    prop_oneof![
        4 => (any::<Index>(), any::<Index>(), text()).prop_map(|(row, column, text)| Damage::Cell(row, column, text)),
        2 => (any::<Index>(), select(&["NaN", "*****", "failed", "@x", "\\foo{@}"][..])).prop_map(|(row, text)| Damage::Row(row, text)),
        1 => select(&["@", "-@"][..]).prop_map(Damage::Stall),
        2 => text().prop_map(Damage::Column),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(29),
        failure_persistence: None,
        cases: ProptestConfig::default().cases.max(1000),
        ..Default::default()
    })]

    /// These layouts are all unambiguous, so none of them may even be refused.
    #[test]
    fn no_layout_name_or_unit_changes_a_verdict((order, study) in (1..=3).prop_flat_map(|order| (Just(order), study(order)))) {
        let (status, reason) = study.status();
        prop_assert_eq!(status, u8::from(order != 2), "{}\n{}", reason, String::from_utf8_lossy(&study.bytes()));
    }

    #[test]
    fn no_spoilt_cell_row_or_column_passes(mut study in study(2), damage in damage()) {
        let (levels, spoil) = (study.errors.len(), |cell: &mut String, text: &str| *cell = text.replace('@', cell));
        match damage {
            Damage::Cell(row, column, text) => spoil(&mut study.columns[column.index(3)].1[row.index(levels)], text),
            Damage::Row(row, text) => study.columns.iter_mut().for_each(|(_, cells)| spoil(&mut cells[row.index(levels)], text)),
            Damage::Stall(text) => study.columns[2].1[levels - 1] = text.replace('@', &study.columns[2].1[levels - 2]),
            Damage::Column(text) => {
                // A column of notes or rates may be empty, and then holds no number to account for.
                study.columns[2].0 = if matches!(text, "" | "-") { "lift".to_owned() } else { study.columns[2].0.clone() };
                study.columns[2].1.iter_mut().for_each(|cell| spoil(cell, text));
            }
        }
        prop_assert_ne!(study.status().0, 0, "{}", String::from_utf8_lossy(&study.bytes()));
    }
}
