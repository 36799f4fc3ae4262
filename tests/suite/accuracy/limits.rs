//! What `solve` does when the machine, the folder or the launcher is not as it should be.

use crate::common::{Output, command, phasecheck, project};
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

fn listing(folder: &Path) -> BTreeSet<String> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

#[test]
fn a_reused_folder_holds_one_run_and_the_users_own_files() {
    let folder = tempfile::tempdir().unwrap();
    let (out, [packet, gas]) = (
        folder.path().join("out"),
        ["exact-comb", "gas-one-step"].map(|name| project(&format!("tests/inputs/cases/{name}.toml"))),
    );
    let solve = |case: &str, out: &str, more: &[&str]| {
        phasecheck(folder.path(), &[&["solve", case, "--out", out], more].concat())
    };
    solve(&gas, "fresh", &[]).expect(0, &[]);
    // Summaries of format 1 may lack the list of files.
    for is_listed in [true, false] {
        solve(&packet, "out", &["--set", "output.times=[1,2]"]).expect(0, &[]);
        if !is_listed {
            let summary = fs::read_to_string(out.join("summary.json")).unwrap();
            fs::write(out.join("summary.json"), summary.replace("\"files\"", "\"other\"")).unwrap();
            // Runs that wrote such a summary made no film and no ledger.
            ["film.png", ".phasecheck-files"].iter().for_each(|name| fs::remove_file(out.join(name)).unwrap());
        }
        let mine = ["notes.txt", "fields-0007.csv", "wigner_mine.npy"];
        mine.iter().for_each(|name| fs::write(out.join(name), "mine").unwrap());
        let before = listing(&out);
        let unstable = "method={solver='moments',cells=[50],order=5,closure='grad',cfl=30}";
        solve(&gas, "out", &["--set", unstable, "--set", "problem.end_time=50"]).expect(1, &["diverged"]);
        assert_eq!(listing(&out), before);
        solve(&gas, "out", &[]).expect(0, &[]);
        assert_eq!(
            listing(&out),
            listing(&folder.path().join("fresh")).into_iter().chain(mine.map(str::to_owned)).collect()
        );
    }
    let ledger = fs::read_to_string(out.join(".phasecheck-files")).unwrap();
    let line = ledger.lines().find(|line| line.contains("\"fields.csv")).unwrap();
    let outside = line.replace("fields.csv", "../fresh/fields.csv");
    fs::write(out.join(".phasecheck-files"), ledger.replace(line, &format!("{line}{outside}"))).unwrap();
    solve(&gas, "out", &[]).expect(0, &[]);
    assert!(folder.path().join("fresh/fields.csv").exists());
}

#[cfg(unix)]
#[test]
fn a_folder_takes_one_run_at_a_time() {
    let folder = tempfile::tempdir().unwrap();
    let held = fs::File::open(folder.path()).unwrap();
    held.lock().unwrap();
    phasecheck(folder.path(), &["solve", &project("examples/smooth-gas.toml"), "--out", "."])
        .expect(2, &["another run"]);
}

#[test]
fn ranks_do_not_run_as_lone_copies() {
    let (folder, case) = (tempfile::tempdir().unwrap(), project("tests/inputs/cases/gas-one-step.toml"));
    let run = |variables: &[(&str, &str)], arguments: &[&str]| -> Output {
        command(folder.path(), arguments).envs(variables.iter().copied()).output().unwrap().into()
    };
    let (solve, step) = (["solve", &case, "--out", "out"], [("SLURM_STEP_NUM_TASKS", "4"), ("SLURM_PROCID", "0")]);
    if !cfg!(feature = "mpi") {
        run(&[("PMIX_RANK", "0")], &solve).expect(2, &["PMIx", "without MPI"]);
        run(&step, &solve).expect(2, &["Slurm", "--alone"]);
    }
    run(&step, &["report", "--out", "out"]).expect(2, &["only `solve`"]);
    assert!(listing(folder.path()).is_empty());
    run(&step, &[&solve[..], &["--alone"]].concat()).expect(0, &[]);
    run(&[("SLURM_NTASKS", "4"), ("SLURM_PROCID", "0")], &solve).expect(0, &[]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_limit_on_the_address_space_refuses_a_large_case_and_not_a_small_one() {
    let folder = tempfile::tempdir().unwrap();
    let limited = |cells: &str| -> Output {
        let solve = [
            env!("CARGO_BIN_EXE_phasecheck"),
            "solve",
            &project("examples/oscillator-speed.toml"),
            "--out",
            "out",
            "--threads",
            "2",
        ];
        let settings = ["--set", &format!("method.cells=[{cells}]"), "--set", "problem.end_time=0.001"];
        let mut shell = Command::new("sh");
        shell.current_dir(folder.path()).args(["-c", "ulimit -v 600000; exec \"$@\"", "sh"]).args(solve).args(settings);
        shell.output().unwrap().into()
    };
    limited("400000").expect(2, &["ulimit -v"]);
    limited("256").expect(0, &[]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_behind_the_output_is_an_error_and_a_closed_pipe_is_not() {
    for arguments in [&["list"][..], &["new", "case"], &["--help"]] {
        let into = |out: Stdio| -> Output { command(Path::new("."), arguments).stdout(out).output().unwrap().into() };
        into(fs::File::options().write(true).open("/dev/full").unwrap().into())
            .expect(2, &["standard output", "No space"]);
        assert!(into(std::io::pipe().unwrap().1.into()).expect(0, &[]).stderr.is_empty());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn checkpoints_of_many_outputs_stay_within_the_plan() {
    let folder = tempfile::tempdir().unwrap();
    let case = project("tests/inputs/cases/coarse-mesh.toml");
    let settings = ["--set", "method.cells=[1024]", "--set", "problem.end_time=0.4", "--set", "output.every=0.02"];
    let solve = |more: &[&str]| {
        phasecheck(folder.path(), &[&["solve", &case, "--json"], &settings[..], more].concat()).expect(0, &[]).json()
    };
    let planned = solve(&["--dry-run"])["planned_bytes"].as_f64().unwrap();
    let peak = solve(&["--out", "out", "--checkpoint-every", "0"])["peak_bytes"].as_f64().unwrap();
    assert!(peak < 1.25 * planned, "{peak} of {planned}");
}

#[test]
fn a_sweep_over_a_programs_spacing_has_a_positive_order() {
    let folder = tempfile::tempdir().unwrap();
    let spec = |values: &str, finer: &str| {
        let problem = super::closed_forms::wave(1.0, 0.0, 1.0, 0.3).problem.replace("[problem]", "[case.problem]");
        fs::write(
            folder.path().join("case.toml"),
            format!("{}[method]\nsolver = 'exact'", problem.replace("case.", "")),
        )
        .unwrap();
        let method = "solver = 'velocity-grid', transport = 'upwind', velocities = 24, range = [-6, 6]";
        let inner = format!("\"method={{{{ {method}, dx = '{{h}}/{}' }}\"", if finer.is_empty() { 1 } else { 100 });
        let text = format!(
            "title = 'A program'\n{problem}[case.method]\nsolver = 'program'\ncells = [10]\ncommand = [{:?}, 'solve', 'case.toml', '--out', '{{folder}}', '--set', {inner}]\n\
             [[study]]\nname = 'mesh'\ntitle = 'Its own spacing'\nsweep = [{{ name = 'h', key = 'method.parameters.h', values = {values}{finer} }}]\n\
             reference = {{ method = {{ solver = 'velocity-grid', transport = 'spectral', cells = [256], velocities = 24, range = [-6, 6] }} }}\n\
             measure = {{ error = {{ of = 'density', error = 'points', take = 'l1', order = 'h' }} }}\n\
             [[claim]]\nplace = 'ours'\nsays = 'First order.'\nvalue = {{ study = 'mesh', column = 'error', take = 'order' }}\nexpect = [0.9, 1.1]\nwhy = 'upwind'",
            env!("CARGO_BIN_EXE_phasecheck")
        );
        fs::write(folder.path().join("spec.toml"), text).unwrap();
        phasecheck(folder.path(), &["run", "spec.toml"])
    };
    spec("[0.04, 0.02, 0.01]", "").expect(0, &["1 reproduced"]);
    spec("[4, 2, 1]", ", finer = 'smaller'").expect(0, &["1 reproduced"]);
}
