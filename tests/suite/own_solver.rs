//! The commands with which users verify solvers of their own.

use crate::common::{Output, phasecheck, project};
use approx::assert_abs_diff_eq;
use std::fs;
use tempfile::tempdir;

fn order(table: impl AsRef<[u8]>, flags: &[&str]) -> Output {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("table.csv"), table).unwrap();
    phasecheck(folder.path(), &[&["order", "table.csv"], flags].concat())
}

const ERRORS: &str = "dt,dx,L2 error,seconds\n1e-3,0.1,0.01,4\n1e-3,0.3,0.09,1\n1e-3,0.2,0.04,2\n";

#[test]
fn the_grid_study_gives_its_published_answers() {
    let text = fs::read_to_string(project("examples/grid-study.csv")).unwrap();
    let spreadsheet = format!("\u{feff}Étude\r\n{}", text.replace(',', ";").replace('.', ",").replace('\n', "\r\n"));
    for table in [text.into_bytes(), spreadsheet.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        let found = &order(table, &["--dimension", "2", "--json"]).expect(0, &["monotone"]).json()["columns"][0];
        for (key, published, digit) in [("order", 1.534, 1e-3), ("extrapolated", 6.1685, 1e-4), ("gci", 0.0217, 1e-4)] {
            assert_abs_diff_eq!(found[key].as_f64().unwrap(), published, epsilon = digit / 2.0);
        }
    }
}

#[test]
fn expect_sets_the_exit_status() {
    order(ERRORS, &["--expect", "2"]).expect(0, &["2.000"]);
    order(ERRORS, &["--expect", "1"]).expect(1, &["the order is 2.000"]);
    order(ERRORS, &["--expect", "2", "--values", "seconds"]).expect(1, &["diverging"]);
    order("n,error\n10,1\n20,4\n40,16\n", &["--expect", "2"]).expect(1, &["-2.000", "diverging"]);
    order("n,error\n10,16\n20,17\n40,1\n", &["--expect", "2"]).expect(1, &["oscillatory"]);
    order("n,error\n10,4\n20,1\n", &["--expect", "2"]).expect(1, &["too few levels"]);
    order("n,error\n10,16e-5\n20,4e-5\n40,1e-5\n1e7,1e-15\n", &["--expect", "2"]).expect(0, &["floor"]);
    order("n,error\n10,16\n20,4\n40,nan\n", &["--expect", "2"]).expect(2, &["table.csv, line 4"]);
}

#[test]
fn flags_settle_what_a_table_leaves_open() {
    let table = "dx,dt,error\n0.4,0.16,16\n0.2,0.04,4\n0.1,0.01,1\n";
    order(table, &[]).expect(2, &["either `dx` or `dt`"]);
    order(table, &["--spacing", "dt", "--expect", "1"]).expect(0, &[]);
    order("10 16\n20 4\n40 1\n", &[]).expect(2, &["--spacing"]);
    order("10 16\n20 4\n40 1\n", &["--count", "1", "--errors", "2", "--expect", "2"]).expect(0, &[]);
    order("n,error\n10,16\n10,4\n40,1\n", &[]).expect(2, &["lines 2 and 3"]);
}

#[test]
fn users_text_stays_text() {
    let table = ERRORS.replace("L2 error", "<b>|error_%&\\input{x}");
    order(&table, &["--format", "markdown"]).expect(0, &[r"\<b>\|error\_%\&\\input{x}"]);
    order(&table, &["--format", "latex"]).expect(0, &[r"$<$b$>$$|$error\_\%\&\textbackslash{}input\{x\}"]);
    let plot = tempdir().unwrap();
    let path = plot.path().join("plot.svg");
    order(&table, &["--plot", path.to_str().unwrap()]).expect(0, &[]);
    assert!(fs::read_to_string(path).unwrap().contains("&lt;b&gt;|error_%&amp;"));
}

#[test]
fn compare_finds_the_order_of_fields_on_their_own_meshes() {
    let folder = tempdir().unwrap();
    let run = |arguments: &str| phasecheck(folder.path(), &arguments.split(' ').collect::<Vec<_>>());
    run("new case gas.toml").expect(0, &[]);
    run("new case gas.toml").expect(2, &["exists already"]);
    for cells in [50, 100, 200] {
        let method = format!("method={{solver='moments',cells=[{cells}],order=5,closure='linearized'}}");
        run(&format!("solve gas.toml --out {cells} --set problem.end_time=0.1 --set {method}")).expect(0, &[]);
    }
    let compare =
        "compare gas.toml 200/fields.csv 50/fields.csv 100/fields.csv --expect 2 --tolerance 0.3 --field density";
    let found = run(&format!("{compare} --set problem.end_time=0.1 --json")).expect(0, &["velocity-grid"]).json();
    let errors = &found["meshes"][2]["errors"]["density"];
    assert!(errors["reference_l1"].as_f64().unwrap() < errors["l1"].as_f64().unwrap() / 100.0);
    run(&format!("{compare} --set problem.end_time=0.11")).expect(1, &["FAILED"]);
    run("compare gas.toml 50/fields.csv --set problem.x=[[0,1]]").expect(2, &["outside the case's domain"]);

    run("new wigner packet.toml").expect(0, &[]);
    run("solve packet.toml --out packet --set method.solver=characteristics").expect(0, &[]);
    let found = run("compare packet.toml packet/fields.csv --json").expect(0, &["Schrödinger"]).json();
    let errors = &found["meshes"][0]["errors"]["current"];
    assert!(errors["l1"].as_f64().unwrap() < 1e-3 && errors["reference_l1"].as_f64().unwrap() < 1e-5, "{errors}");
}

#[test]
fn a_spec_can_name_an_outside_program() {
    let folder = tempdir().unwrap();
    phasecheck(folder.path(), &["new", "spec", "spec.toml"]).expect(0, &[]);
    phasecheck(folder.path(), &["run", "spec.toml"]).expect(0, &["1 reproduced"]);
    let spec = fs::read_to_string(folder.path().join("spec.toml")).unwrap();
    let (case, studies) = spec[spec.find("[case.problem]").unwrap()..].split_once("# A study").unwrap();
    fs::write(folder.path().join("my case; $HOME.toml"), case.replace("[case.", "[")).unwrap();
    // The outside program is this one, which every machine that runs the tests has.
    let with = |arguments: &str, more: &str| {
        let method =
            format!("solver = 'program'\ncommand = [{:?}, {arguments}]\n{more}", env!("CARGO_BIN_EXE_phasecheck"));
        let text = format!(
            "title = 'Outside'\n{}[case.method]\n{method}\n#{studies}",
            case.split_once("[case.method]").unwrap().0
        );
        fs::write(folder.path().join("outside.toml"), text).unwrap();
        phasecheck(&std::env::temp_dir(), &["run", folder.path().join("outside.toml").to_str().unwrap()])
    };
    let solve = "'solve', 'my case; $HOME.toml', '--out', '{folder}', '--set'";
    with(&format!("{solve}, 'method.cells=[{{cells}}]'"), "").expect(0, &["1 reproduced"]);
    with(&format!("{solve}, 'method.order={{m}}'"), "parameters.m = 1")
        .expect(1, &["exit status: 2", "must be from 2"]);
    with(&format!("{solve}, 'problem.end_time=1e4'"), "time_limit = 0.2").expect(1, &["time limit"]);
    with(&format!("{solve}, '{{cell}}'"), "").expect(2, &["did you mean `cells`"]);
    with("'--version'", "").expect(1, &["no usable fields", "phasecheck 0."]);
}

#[test]
fn a_doubled_brace_is_one_brace_and_an_unclosed_one_is_refused() {
    let (folder, case) = (tempdir().unwrap(), project("tests/inputs/project/braces.toml"));
    let solve = |more: &[&str]| phasecheck(folder.path(), &[&["solve", &case, "--out", "out"], more].concat());
    solve(&[]).expect(2, &["method.command", "\"{cells\" is never closed"]);
    let command = "method.command=['sh', '-c', 'printf \"<%s>\" \"$@\"; exit 1', 'sh', '{{n: {cells}}}', '{{cells}}', '{{{cells}}', 'é}']";
    solve(&["--set", command]).expect(1, &["<{n: 40}><{cells}><{40}><é}>"]);
}
