use super::*;
use crate::problem::Expression;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn read(text: &str) -> Result<Vec<Vec<f64>>> {
    let table = Columns::parse("table", text, Decimal::Detect)?;
    ["cells", "l2_error"].iter().map(|name| table.numbers(table.find(name)?)).collect()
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
    let table = Columns::parse("table", "1 2\n0.5 0.6\n", Decimal::Detect).unwrap();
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
    ];
    for (text, cause) in cases {
        let message = read(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{text:?}: {message}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    /// A table that is accepted is rectangular. Set PROPTEST_CASES for a longer search.
    #[test]
    fn no_text_breaks_the_table_reader(text in r##"(x|h|order|é|\(|\)|1|20|,5|\.25|e-3|D\+|-|−|/|nan|[ ,;|"#]|\t|\n|\n|\u{a0}){0,60}"##) {
        if let Ok(table) = Columns::parse("table", &text, Decimal::Detect) {
            prop_assert!(!table.rows.is_empty() && table.rows.iter().all(|(_, cells)| cells.len() == table.names.len()));
            for field in table.fields(&[crate::problem::Interval { low: -50.0, high: 50.0 }]).iter().flat_map(|fields| fields.values()) {
                prop_assert_eq!(field.values.len(), table.rows.len());
            }
        }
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
