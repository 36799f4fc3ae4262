//! What passes, what fails, and what the output says of each column.

use super::{run, run_on};
use std::panic::catch_unwind;

#[test]
fn the_fine_end_decides() {
    run("order stall.csv --expect 2").expect(1, &["stalled at h = 0.00625", "0.26"]);
    run("order decay.csv --expect 2").expect(1, &["decay steadily through 2"]);
    run("order decay.csv --at-least 2").expect(1, &[]);
    run("order coarse-row.csv --expect 4").expect(0, &[]);
    run("order superconvergent.csv --at-least 2").expect(0, &[]);
    run("order superconvergent.csv --expect 2").expect(1, &["wrong order at dt = 0.025"]);
    run("order superconvergent.csv --at-least 4 --tolerance 0.5").expect(1, &["wrong order"]);
}

#[test]
fn assert_order_has_the_same_rule() {
    let holds = |errors: &[f64], order| {
        let levels: Vec<(f64, f64)> = (0..).zip(errors).map(|(level, &error)| (0.5f64.powi(level), error)).collect();
        catch_unwind(|| phasecheck::assert_order(&levels, order, 0.2)).is_ok()
    };
    assert!(holds(&[3e-2, 5e-3, 4.1e-4, 2.6e-5], 4.0) && holds(&[16e-30, 4e-30, 1e-30], 2.0));
    assert!(!holds(&[1.6e-1, 4e-2, 1e-2, 2.5e-3, 6.25e-4, 1.56e-4, 1.3e-4], 2.0));
    assert!(!holds(&[16e-30, 4e-30, 3.9e-30], 2.0) && !holds(&[16.0, 4.0, 1.0, f64::NAN], 2.0));
}

#[test]
fn a_floor_is_named() {
    let found = run("order all-round-off.csv --expect 2 --floor 1e-15 --json").expect(1, &["a lower floor"]).json();
    assert!(found["columns"][0]["order"].is_null());
    run("order all-round-off.csv --expect 2").expect(0, &[]);
    let plateau = "n,error\n1,1e-2\n10,1e-4\n100,1e-6\n1e3,1e-8\n1e4,1e-10\n1e5,9e-13\n1e6,8e-13\n";
    run_on(plateau, "order t --expect 2").expect(0, &["floor"]);
    run("compare packet.toml seven-digits-12.txt seven-digits-24.txt seven-digits-48.txt --reference exact --expect 4")
        .expect(1, &["7 digits are the floor"]);
    run_on("n,drag\n10,1.0160\n20,1.0010\n40,1.0001\n80,1.0001\n", "order t --expect 4")
        .expect(1, &["5 digits are the floor"]);
    run_on("n,error\n10,0.0640\n20,0.0040\n40,0.0003\n80,0.0000\n", "order t --at-least 3.5").expect(0, &[]);
}

#[test]
fn zeros_are_exact_but_show_no_order() {
    run("order zero-column.csv --expect 4").expect(0, &["it is exact"]);
    run("order zero-column.csv --expect 4 --errors 3").expect(1, &["no other column shows an order"]);
    run_on("n,error\n10,1.6e-1\n20,4e-2\n40,1e-2\n80,0\n", "order t --expect 2").expect(1, &["leaps"]);
}

#[test]
fn a_column_without_its_numbers_fails() {
    run("order blank-column.csv --expect 2").expect(2, &["`p error`", "nothing"]);
    run("order windows-nan.csv --expect 2").expect(2, &["`p error`", "-nan(ind)"]);
    run("order fortran-stars.txt --expect 2").expect(2, &["`p_error`", "********"]);
    for mark in ["", "NA", "1.#QNAN", "NaN", "-", "#DIV/0!", "Infinity"] {
        let table = format!("n,lift,drag\n10,1.16,{mark}\n20,1.04,{mark}\n40,1.01,{mark}\n");
        run_on(&table, "order t --expect 2").expect(2, &["`drag`"]);
        run_on(&table, "order t --expect 2 --values lift").expect(0, &["not named by"]);
    }
}

#[test]
fn every_column_has_a_role() {
    run("order norm-plateau.csv --expect 2").expect(1, &["FAILED L2: stalled"]);
    let found = run("order norm-names.txt --dimension 2 --json").expect(0, &[]).json();
    let roles: Vec<_> = found["usage"].as_array().unwrap().iter().map(|each| each["role"].as_str().unwrap()).collect();
    assert_eq!(roles, ["left-out", "resolution", "left-out", "judged"]);
    assert_eq!(found["columns"][0]["kind"], "error");
    let table = "scheme,n,iterations,CPU time (s),notes,mass,second order error\na,10,5,1,,1,16\na,20,9,3,,1,4\na,40,17,9,,1,1\n";
    run_on(table, "order t --expect 2").expect(0, &["labels", "a counter", "a setting", "it is empty"]);
}

#[test]
fn four_values_get_the_least_squares_estimate_too() {
    let table = "h,drag\n0.16,1.064\n0.09,1.027\n0.04,1.008\n0.01,1.001\n";
    let found = run_on(table, "order t --json").json();
    assert!((found["columns"][0]["least_squares"]["uncertainty"].as_f64().unwrap() - 1.25e-3).abs() < 1e-8);
    run_on(table, "order t").expect(0, &["Eça and Hoekstra"]);
}

#[test]
fn a_claim_of_order_has_the_same_rule() {
    let claim = |error: &str| {
        let case = std::fs::read_to_string(super::project("tests/inputs/tables/tube.toml")).unwrap();
        let spec = format!(
            "title = 'Orders'\n{}[[study]]\nname = 'mesh'\ntitle = 'Made-up errors'\n\
             sweep = [{{ name = 'N', key = 'method.cells', values = [[4], [8], [16], [32], [64], [128], [256]] }}]\n\
             measure.e = {{ formula = '{error}', order = 'N' }}\n\
             [[claim]]\nplace = 'ours'\nsays = 'Second order.'\nwhy = 'a test'\nexpect = [1.8, 2.2]\n\
             value = {{ study = 'mesh', column = 'e', take = 'order' }}\n",
            case.replace("[problem]", "[case.problem]").replace("[method]", "[case.method]")
        );
        super::run_with(&[("spec.toml", spec.as_bytes())], "run spec.toml")
    };
    claim("max(1 / N^2, 5e-5)").expect(1, &["stalled at N = 256"]);
    claim("1 / (N^2 + 100)").expect(0, &["1 reproduced"]);
}
