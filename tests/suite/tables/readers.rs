//! The readers of tables and expressions, on every dialect and on damaged input.

use phasecheck::Result;
use phasecheck::internals::columns::{DataTable, Decimal, Reading};
use phasecheck::internals::fields::{Sampling, TableFields};
use phasecheck::internals::{Case, Document, Expectation, Expression, ResolutionRole, Roles, tabulated};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use std::path::Path;
use std::sync::LazyLock;

fn parse(bytes: impl Into<Vec<u8>>) -> Result<Vec<DataTable>> {
    Reading::default().parse(Path::new("table"), bytes.into())
}

fn read(text: &str) -> Result<Vec<Vec<f64>>> {
    let table = parse(text)?.remove(0);
    ["cells", "l2_error"].iter().map(|name| Ok(table.numbers(table.find(name)?)?.to_vec())).collect()
}

#[test]
fn every_dialect_gives_the_same_numbers() {
    let forms = [
        "cells,l2_error\n1000,0.5\n2000,1.25e-3\n",
        "Cells\tL2 Error\n1000\t0.5\n2000\t0.00125\n",
        "  CELLS   L2 error\n   1000   5.0D-01\n\n   2000   1.25D-03  # finest\n",
        "cells;l2_error\n1000;0,5\n;\n2000;1,25E-3\n",
        "sep=;\ncells;l2_error;\n1.000;0,5;\n2.000;0,00125;\n",
        "cells;l2_error\n1 000;0,5\n2\u{a0}000;0,00125\n",
        "# made on 1 2 2020\n# cells l2_error\n# all in double precision\n1000 1/2\n2000 .00125\n",
        "Grid study 3, second try\n\ncells,l2_error (m)\n[-],[m]\n1000,0.5\n2000,0.00125\n",
        "\"cells\", \"l2_error\"\n\"1,000\", \"0.5\"\n\"2,000\", \"0.00125\"\n",
        "| cells | l2_error |\n|---|---|\n| 1000 | 0.5 |\n| 2000 | 0.00125 |\n",
        "cells l2_error order other\n1000 0.5 7\n2000 0.00125 8.6 7\n",
        "name,cells,l2_error,order\ncoarse,1000,0.5,\nfine,2000,0.00125,8.6\n",
        ",cells,l2_error\n0,1000,0.5\n1,2000,0.00125\n",
        "cells l2_error\n1000 0,5\n2000 0,00125\n",
        "cells L2 error\n1000 50 %\n2000 0.125 %\n",
        "cells,l2_error\n10^3,5×10⁻¹\n2 x 10^3,1.25(-3)\n",
        "cells l2_error\n1000 5.0e-1 (-)\n2000 1.25e-3 (8.64)\n",
        "cells l2_error\n1000 5.0e-1\n2000 1.25e-3 8.64\n",
        "cells,l2_error\n1000,5.0e-1 (--)\n2000,1.25e-3 (8.64)\n",
        "   cells  L2 error\n3   1000   0.50000\n7   2000   0.00125\n\n[2 rows x 2 columns]\n",
        "     cells l2_error\n[1,]  1000  0.50000\n[2,]  2000  0.00125\n",
        "   cells l2_error\n   <int>    <num>\n1:  1000  0.50000\n2:  2000  0.00125\n",
        "\"cells\",\"l2_error\"\n\"coarse\",1000,0.5\n\"fine\",2000,0.00125\n",
        " Row │ cells  l2_error\n     │ Int64  Float64\n─────┼────────────\n   1 │  1000  0.5\n   2 │  2000  0.00125\n",
        "┌───┬───┐\n│ cells ┆ l2_error │\n│ --- ┆ --- │\n│ i64 ┆ f64 │\n╞═══╪═══╡\n│ 1000 ┆ 0.5 │\n│ 2000 ┆ 0.00125 │\n",
        "# [1]=cells [2]=l2_error\n1000 0.5\n2000 0.00125\n",
        "# (1) cells (2) l2_error\n1000 0.5\n2000 0.00125\n",
        "# column 1: cells\n# column 2: L2 error\n1000 0.5\n2000 0.00125\n",
        "   cells  L2 error  rate\n0   1000   0.50000   NaN\n1   2000   0.00125   8.6\n",
        "       L2 error  rate\ncells\n1000    0.50000   NaN\n2000    0.00125   8.6\n",
        "cells l2_error h1_error\n1000 0.5 0.7\n2000 0.00125 8.6 0.1 2.8\n",
        "cells,l2_error\n1000x500,0.5\n2000×1000,0.00125\n",
        "\\multicolumn{2}{c}{cells} & \\multicolumn{2}{c}{$L^2$-error} \\\\\n0 & 1000 & 0.5 & - \\\\\n1 & 2000 & 0.00125 & 8.6 \\\\\n",
        "# cells l2_error\n1000 0.5\n2000 0.00125\n\n# cells l2_error rate\n1000 0.7 -\n2000 0.1 2.8\n",
        "\\begin{tabularx} {\\linewidth}{XX}\n{cells} & l2\\_error \\\\\n1000 & 0.5 \\\\\n2000 & 0.00125\n\\end{tabularx}",
        "scheme,flux,limiter,cells,l2_error\na,b,c,1000,0.5\na,b,c,2000,0.00125\n",
        "cells,l2_error\n1000,0.5\ncells,l2_error\n2000,0.00125\nmean order,8.6\n",
        "[info] cells=1000, L2 error=5.0e-01\n[info] cells=2000, L2 error=1.25e-03, rate=8.6\n",
        "degree = 2\nRun with cells: 1000\n  L2 error: 0.5\nRun with cells: 2000\n  L2 error: 0.00125\n",
        "VARIABLES = \"cells\"\n\"L2 error\"\nZONE T=\"a, b\"\n I=2, DATAPACKING=BLOCK\n1000 2000 0.5\n0.00125\n",
        "\\begin{table}\\caption{1 2}\n\\begin{tabular}{|r|c@{ }c|}\\hline\n\\# cells & \\multicolumn{2}{c}{$L^2$ error}\\\\ \\hline\n\
         1\\,000 & $5 \\cdot 10^{-1}$ & -- \\\\[2pt] % 1 & 2\n2000 &\n\\num{1.25e-3} & \\textbf{8.6}\n\\end{tabular}\\end{table}\n",
        "& \\multicolumn{2}{c}{$L_2$} \\\\ \\cline{2-3}\ncells & l2\\_error & order \\\\\n1000 & 50\\% & \\\\\n2000 & 0.125\\% & 8.6 \\\\\n",
    ];
    for form in forms {
        assert_eq!(
            read(form).map_err(|error| format!("{error} in {form:?}")).unwrap(),
            [[1000.0, 2000.0], [0.5, 0.00125]],
            "{form}"
        );
    }
    assert_eq!(Decimal::Point.parse("-1.5-120"), Some(-1.5e-120));
    assert_eq!(read("cells;l2_error\n18000;6,063\n8000;5,972").unwrap()[1], [6.063, 5.972]);
}

#[test]
fn without_a_header_a_row_that_counts_the_columns_is_a_row() {
    let table = parse("1 2\n0.5 0.6\n").unwrap().remove(0);
    assert_eq!(table.numbers(1).unwrap(), [2.0, 0.6]);
}

#[test]
fn what_is_ambiguous_or_broken_says_why() {
    let cases = [
        ("cells\tl2_error\n100\t6,063\n200\t5,972", "line 2: the comma in `6,063`"),
        ("cells;l2_error\n100;0,5\n200;0.25", "decimal comma"),
        ("cells,l2_error\n100,0,5\n200,0,25", "decimal commas need another delimiter"),
        ("cells,l2_error\n100,0.5\n200,NaN", "line 3: column `l2_error` needs a finite number"),
        ("cells,l2_error\n100,\n200,0.5\n400,0.2", "line 2: column `l2_error` needs a finite number"),
        ("cells,l2_error\n100,****\n200,0.5\n400,0.2", "line 2"),
        ("cells,l2_error\n100,0.5\n200,0.2\ntotal", "line 4"),
        ("cells,l2_error\n#DIV/0!,1\n200,0.5\n400,0.2", "line 2"),
        ("cells,l2_error\nn/a,1\n200,0.5\n400,0.2", "line 2"),
        ("cells,l2_error\n", "no line has"),
        ("cells,l2_error\n100,\n200,\n", "line 2: column `l2_error` needs a finite number"),
        ("cells l2_error\nNaN NaN\n100 0.5\n200 0.2\n", "line 2"),
        ("cells l2_error\n100 0.5\n200 0.2\nSegmentation fault", "line 4"),
        ("cells l2_error\n100 0.5\n200 0.2\n400\n", "line 4"),
        ("cells  L2 error\n1 20 0.5\n2 40 0.2\n", "`--columns`"),
        ("cells = 10 l2_error = 0.5\ncells = 20\ncells = 40 l2_error = 0.1", "line 2"),
        ("cells = 10 l2_error = 0.5\ncells = 20 l2_error = failed", "`failed`"),
        ("cells & l2_error \\\\\n10 & $3\\frac{3}{4}$ \\\\\n20 & 0.1 \\\\\n", "line 2"),
        ("variables = cells, l2_error\nzone i=3\n10 0.5\n20 0.1\n", "each of 3 points"),
    ];
    for (text, cause) in cases {
        let message = read(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{text:?}: {message}");
    }
}

static SAMPLES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/inputs/tables")).unwrap();
    let mut samples: Vec<_> = folder.map(|entry| std::fs::read(entry.unwrap().path()).unwrap()).collect();
    samples.sort();
    samples
});

/// A table that is accepted is rectangular, and its fields and its verdict come without a panic.
fn survive(bytes: Vec<u8>) {
    static CASE: LazyLock<Case> = LazyLock::new(|| {
        let document = Document::parse("case", include_str!("../../inputs/tables/packet.toml")).unwrap();
        Case::from_table(&document.table).unwrap()
    });
    for table in parse(bytes).into_iter().flatten() {
        assert!(table.rows() > 0 && table.columns.iter().all(|column| column.values.len() == table.rows()));
        for averages in [false, true] {
            let Ok(found) = TableFields::of(&table, &CASE.problem, &Sampling { averages, ..Sampling::default() })
            else {
                continue;
            };
            assert_eq!(found.usage.len(), table.columns.len());
            assert!(found.fields.values().all(|sampled| sampled.field.values.len() <= table.rows()));
        }
        for resolution in [None, Some(ResolutionRole::Ratio(2.0))] {
            let studies = tabulated::studies(std::slice::from_ref(&table), &Roles { resolution, ..Roles::default() });
            for study in studies.into_iter().flatten() {
                assert_eq!(study.usage.len(), table.columns.len());
                assert!([2.0, 9.0].iter().any(|&order| !study.failures(Expectation::near(order, 0.2)).is_empty()));
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    /// Set PROPTEST_CASES for a longer search.
    #[test]
    fn no_text_breaks_the_table_reader(text in r##"(x|h|error|order|é|\(|\)|\[|\]|1|20|,5|\.25|e-3|D\+|-|−|/|nan|[ ,;|"#%=:&^]|\\\\|\t|\n|\n|\u{a0}){0,60}"##) {
        survive(text.into_bytes());
    }

    #[test]
    fn no_damage_to_a_sample_breaks_its_reader(sample: Index, edits in vec(any::<(Index, Index, u8)>(), 1..5)) {
        let mut bytes = sample.get(&SAMPLES).clone();
        for (at, from, byte) in edits {
            let (at, from) = (at.index(bytes.len()), from.index(bytes.len()));
            let piece = bytes[from..bytes.len().min(from + 1 + usize::from(byte % 16))].to_vec();
            match byte % 5 {
                0 => bytes[at] = byte,
                1 => bytes[at] = bytes[from],
                2 => bytes.truncate(at + 1),
                3 => drop(bytes.splice(at..at, piece)),
                _ => drop(bytes.splice(at..bytes.len().min(at + piece.len()), [b' '])),
            }
        }
        survive(bytes);
    }

    /// An expression that is accepted has a series that starts with its value.
    #[test]
    fn no_text_breaks_the_expression_parser(text in r"(x|pi|é|2|\.5|1e|[-+*/^(),<=! ]|\*\*|exp\(|sqrt\(|if\(|min\(|abs\(){0,12}") {
        if let Some(function) = Expression::parse(&text).ok().and_then(|expression| expression.bind("key", &["x"]).ok()) {
            let (value, series) = (function.at(&[0.3]), function.taylor(0.3, 3));
            prop_assert!(!(value.is_finite() && series[0].is_finite()) || (value - series[0]).abs() <= 1e-9 * value.abs().max(1.0));
        }
    }
}
