//! Every number of a table is judged, or is left out for a reason that its numbers show.

use super::{run, run_on};

#[test]
fn a_wrong_study_fails_wherever_it_hides() {
    for (line, cause) in [
        ("two-line-header.csv --expect 2", "energy error: wrong order"),
        ("hash-row.csv --expect 2", "stalled at h = 0.05"),
        ("rate-in-name.csv --expect 2", "err_growth_rate: wrong order"),
        ("ratio-in-name.csv --expect 2", "L2(mixing ratio): wrong order"),
        ("nx-and-dofs.csv --dimension 2 --expect 2", "the order is 1.000"),
        ("two-schemes.csv --expect 2", "upwind: error: wrong order"),
        ("stacked-studies.txt --ratio 2 --columns error --expect 3", "lines 1-4: error: wrong order"),
        ("cancellation.csv --expect 2", "a term of order 1.00"),
        ("near-reference.csv --at-least 2", "a term of order 1.00"),
        ("scatter.csv --expect 2", "the values scatter"),
        ("max-diff.csv --expect 2", "max_diff: stalled"),
        ("tiny-units.csv --expect 2", "stalled at h = 0.0125"),
        ("vector-log.txt --expect 2", "L2 [2]: wrong order"),
        ("auxdata.dat --expect 2", "stalled at h = 0.05"),
    ] {
        run(&format!("order {line}")).expect(1, &[cause]);
    }
    run_on("cells,dofs,L2\n16,256,.4\n32,1024,.2\n64,4096,.1\n", "order t --dimension 2 --expect 2")
        .expect(1, &["one side"]);
    run_on("h,L2,Linf\n.8,1e12,.3\n.4,.16,.31\n.2,.04,.31\n.1,.01,.31\n", "order t --expect 2")
        .expect(1, &["Linf: stalled"]);
    run_on("h,error\n.4,.16\n.2,.04\n.1,-.01\n", "order t --expect 2").expect(1, &["changes its sign"]);
    run_on("h,error\n.8,.64\n.4,0\n.2,.04\n.1,.01\n", "order t --expect 2").expect(1, &["the error is zero"]);
}

#[test]
fn what_cannot_be_read_rightly_names_its_place() {
    for (line, cause) in [
        (
            "uncomputed.xlsx",
            "line 2: column `mass error` needs a finite number, but has a formula that was never computed",
        ),
        ("formula-row.xlsx", "line 5: column `h` needs a finite number, but has a formula"),
        ("misread-qty.tex", "line 5: column `dt` needs a finite number, but has `\\qty"),
        ("variables-as-rows.txt --ratio 2", "its rows may be quantities"),
        ("hidden-sheet.xlsx", "the sheet `old` is hidden"),
    ] {
        run(&format!("order {line} --expect 2")).expect(2, &[cause]);
    }
    for (text, cause) in [
        ("run,h,error\na,.4,.16\nb,.2,.04\nc,.1,.01\n#4,.05,.009\n", "line 5: this may be a comment or a row"),
        ("run,h,error\na,.4,.16\n\"b,.2,.04\n\"c\",.1,.01\nd,.05,.0025\n", "line 3: a quote opens here"),
        ("dt = 2 ms\nerror = 16\ndt = 1 ms\nerror = 4\ndt = 500 us\nerror = 1\n", "line 5: `dt` changes its unit"),
        ("h,error,lift\n.4,.16,~0.4\n.2,.04,~0.2\n.1,.01,~0.1\n", "line 2: column `lift`"),
        ("h,error\n.4,.16\n.2,.04\n.1,.01\n.05,<0.02\n", "line 5"),
        ("scheme,h,error\na,.8,.8\nb,.4,.16\nb,.2,.04\nb,.1,.01\n", "--group 'scheme'"),
        ("h,err_E,err_rho\n.1,4e5,1e-4\n.05,1e5,1.3e-4\n.025,2.5e4,2e-4\n", "the verdict depends on `err_rho`"),
        ("N,hmax,error\n8,.4,.64\n16,.1,.16\n32,.025,.04\n", "--spacing 'hmax'"),
        ("h,error,div u\n.4,.16,1\n.2,.04,4\n.1,.01,17\n", "the verdict depends on `div u`"),
        ("h,error,drag\n.4,.16,tensor(1.4)\n.2,.04,tensor(1.2)\n.1,.01,tensor(1.1)\n", "line 2: column `drag`"),
        ("h ... error\n.4 ... .16\n.2 ... .04\n.1 ... .01\n", "line 2: column `...`"),
        ("h error\n.8 nan\n.4 .16\n.2 .04\n.1 .01\n", "line 2: column `error`"),
        ("h,error,alpha\n.4,.16,.3\n.2,.04,.3\n.1,.01,.3\n", "--ignore 'alpha'"),
    ] {
        run_on(text, "order t --expect 2").expect(2, &[cause]);
    }
}

#[test]
fn a_sound_study_passes_however_it_is_written() {
    let latex = "misread-sfrac misread-xhline misread-textsuper misread-tnote refused-addlinespace refused-endash \
                 refused-numopt refused-rulewidth refused-strut";
    let others = "hash-label.csv closing-line.txt padded.npy labels.npz repeats.dat continued-names.dat oblong.csv \
                  ratio-of-norms.dat round-off-column.csv key-twice.txt spaced-norm.txt rates-after.txt footer-fit.txt \
                  merged-header.xlsx one-line-header.dat geometry.dat total-row.csv no-packing.dat";
    let flagged =
        ["bracket-log.txt --dimension 2", "formula-spacing.csv --dimension 2", "hidden-sheet.xlsx --zone Sheet"];
    let plain = latex.split(' ').map(|name| format!("{name}.tex")).chain(others.split(' ').map(str::to_owned));
    for line in plain.chain(flagged.map(str::to_owned)) {
        let found = run(&format!("order {line} --expect 2 --json")).expect(0, &[]).json();
        let mut columns = found["columns"].as_array().unwrap().iter().filter(|column| column["exact"] == false);
        assert!(columns.all(|column| (column["order"].as_f64().unwrap() - 2.0).abs() < 0.03), "{line}");
    }
    run_on("Nx1 Nx3 L1 M2_L1\n8 1 16 0\n16 1 4 0\n32 1 1 0\n", "order t --expect 2").expect(0, &["it is exact"]);
    run_on(
        "N: 8\ntime = 0.1s\nerror: 16\nN: 16\ntime = 0.5s\nerror: 4\nN: 32\ntime = 2.1s\nerror: 1\n",
        "order t --expect 2",
    )
    .expect(0, &[]);
    run("order bound-log.txt --expect 4").expect(0, &["floor"]);
    let negative = run("order misread-textminus.tex --json").json();
    assert!((negative["columns"][0]["extrapolated"].as_f64().unwrap() + 1.0).abs() < 1e-9);
    assert!(run("order scan-edge.csv --json").json()["columns"][0]["least_squares"]["order"].is_null());
}

#[test]
fn what_is_left_out_is_listed_with_its_reason() {
    run("order total-row.csv").expect(0, &["line 6 is left out: a closing line"]);
    run("order rates-after.txt").expect(0, &["the rates of `error`"]);
    run("order ratio-of-norms.dat").expect(0, &["the quotient of an error"]);
    let table = "h,error,Laufzeit,log2(h),error/h^2,p\n.4,.16,1.1,-1.32,1,\n#.3,1,1,1,1,\n.2,.04,3.9,-2.32,1,2.0\n.1,.01,17,-3.32,1,2.0\n";
    let found = run_on(table, "order t --expect 2 --json");
    found.expect(0, &["it grows like a cost", "the logarithm of `h`", "the quotient", "the rates of `error`"]);
    assert_eq!(found.json()["notes"][0], "line 3 is left out: a comment");
    run("order max-diff.csv --expect 2 --ignore max_diff").expect(0, &["left out by `--ignore`"]);
    run("order max-diff.csv --ignore min_diff").expect(2, &["no column `min_diff`"]);
}

#[test]
fn labels_gaps_and_restarts_separate_studies() {
    for (table, flags, titles) in [
        ("s,n,error\na,10,16\n,20,4\n,40,1\nb,80,16\n,160,4\n,320,1\n", "", ["a", "b"]),
        ("s,n,error\na-10,10,16\na-20,20,4\na-40,40,1\nb-80,80,16\nb-160,160,4\nb-320,320,1\n", "", ["a-", "b-"]),
        ("p,n,error\n1,10,16\n2,10,32\n1,20,4\n2,20,8\n1,40,1\n2,40,2\n", "", ["p = 1", "p = 2"]),
        ("p,n,error\n1,10,16\n2,10,32\n1,20,4\n2,20,8\n1,40,1\n2,40,2\n", " --group p", ["p = 1", "p = 2"]),
        ("s = a\nn=1 err=16\nn=2 err=4\nn=4 err=1\ns = b\nn=8 err=16\nn=16 err=4\nn=32 err=1\n", "", ["a", "b"]),
        ("n,error\n10,16\n20,4\n40,1\n15,16\n30,4\n60,1\n", "", ["lines 2-4", "lines 5-7"]),
        ("n,error\n10,16\n20,4\n40,1\n\n80,16\n160,4\n320,1\n", "", ["lines 2-4", "lines 6-8"]),
    ] {
        let found = run_on(table, &format!("order t --expect 2 --json{flags}")).expect(0, &[]).json();
        assert_eq!([&found["studies"][0]["title"], &found["studies"][1]["title"]], titles, "{table}");
    }
}

#[test]
fn any_name_stays_text_in_latex_and_svg() {
    run("order greek.csv --format latex").expect(0, &["$\\Delta$x & L$\\infty$ error"]);
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("plot.svg");
    run(&format!("order noncharacter.csv --plot {}", plot.display())).expect(0, &[]);
    let text = std::fs::read_to_string(plot).unwrap();
    assert!(text.contains("&lt;script&gt;") && !text.contains(['\u{1b}', '\u{fffe}']));
}
